import { processMemory } from '../../../../nodes/Inkress/host/processMemory';
import { DAY, letTimePass, skipPauses } from '../../../support/clock.cts';
import { warnings } from '../../../support/engine.cts';
import { byId } from '../../../support/parameters.cts';
import {
	forgetAllKeys,
	ids,
	PAID,
	pollThrice,
	PREPARED,
	salesOn,
	SHIPPED,
} from '../../../support/sales.cts';
import { useStand } from '../../../support/Stand.cts';

const stand = useStand({ maxAttempts: 1 });
beforeEach(() => skipPauses());
const { make, publish, pay, paySilently, setStatus } = salesOn(stand);
const daysAgo = (days) => ({ startDate: new Date(Date.now() - days * DAY).toISOString() });
const setOptions = (trigger, options) =>
	trigger.edit(({ parameters }) => (parameters.options = options));

test('it runs the payments since then, from before publishing too, each in an execution of its own', async () => {
	const invoice = stand.sim.orders.add();
	paySilently();
	letTimePass(2 * DAY);
	const since = [paySilently(), paySilently(invoice), stand.sim.orders.add({ status: SHIPPED }).id];
	paySilently(stand.sim.orders.add({ test: true }));
	const trigger = await publish('inkressTrigger', { options: daysAgo(1) });
	expect([(await pollThrice(trigger)).sort(), trigger.executions]).toEqual([since.sort(), 3]);
});

test('after a rebuild from an export it runs the gap, also a payment whose replay was dropped', async () => {
	const dead = await publish('inkressTrigger', {}, { isDown: true });
	const id = await pay();
	letTimePass(DAY);
	stand.triggers.length = 0;
	const rebuilt = await make('inkressTrigger', {}, { node: structuredClone(dead.node) }).publish();
	await stand.one('webhookDelivery.replay', {
		webhookDeliveryId: byId(stand.rows('webhook_deliveries')[0].id),
	});
	expect(rebuilt.ran).toEqual([]);
	await setOptions(rebuilt, daysAgo(2));
	expect(await pollThrice(rebuilt)).toEqual([id]);
});

test('it runs what a pause skipped, and repeats nothing under other dates or with its static data lost', async () => {
	const before = paySilently();
	const trigger = await publish('inkressTrigger');
	const live = await pay();
	await trigger.unpublish();
	const paused = await pay();
	letTimePass(DAY);
	await trigger.publish('activate');
	for (const days of [2, 3]) await setOptions(trigger, daysAgo(days));
	trigger.saved = {};
	await trigger.restart();
	expect(await pollThrice(trigger)).toEqual([live, before, paused]);
});

test('a date that it has read is not read again when its static data is lost', async () => {
	const trigger = await publish('inkressTrigger', {
		options: { ...daysAgo(1), resumeWithinDays: 0 },
	});
	await trigger.unpublish();
	letTimePass(DAY);
	await pay();
	letTimePass(DAY);
	await trigger.publish('activate');
	await pollThrice(trigger);
	trigger.saved = {};
	await trigger.restart();
	expect(await pollThrice(trigger)).toEqual([]);
});

test('a date that it has read is not read again, even one that moves', async () => {
	const first = { startDate: '={{ $now.minus({ days: 1 }) }}' };
	const trigger = await publish('inkressTrigger', { options: first });
	await setOptions(trigger, {});
	stand.traffic.reset();
	await setOptions(trigger, first);
	await pollThrice(trigger);
	expect(stand.traffic.log.filter(({ query }) => query.inserted_at_gte)).toEqual([]);
});

test.each([false, true])(
	'it repeats no payment that a full list has forgotten (static data lost: %s)',
	async (isLost) => {
		const trigger = await publish('inkressTrigger');
		const id = await pay();
		for (let week = 0; week < 5; week++) {
			letTimePass(7 * DAY);
			await trigger.poll();
		}
		await forgetAllKeys(trigger);
		await trigger.edit(
			({ parameters }) => (parameters.options = daysAgo(60)),
			() => isLost && ((trigger.saved = {}), processMemory.clear()),
		);
		expect(await pollThrice(trigger)).toEqual([id]);
	},
);

test('it repeats nothing that a replaced trigger ran', async () => {
	const [before, open] = [paySilently(), stand.sim.orders.add()];
	const first = await publish('inkressPollTrigger');
	await setStatus(open, PAID, SHIPPED);
	await first.poll();
	await first.unpublish();
	const second = await publish(
		'inkressTrigger',
		{ options: daysAgo(1) },
		{ row: first.row },
		'update',
	);
	expect([ids(first.ran), await pollThrice(second)]).toEqual([[open.id], [before]]);
});

test.each([
	['inkressTrigger', 'options'],
	['inkressPollTrigger', 'filters'],
])(
	'%s names an older order that has been prepared since, whose time of payment is unknown',
	async (type, collection) => {
		const invoice = stand.sim.orders.add();
		letTimePass(2 * DAY);
		await setStatus(invoice, PAID, PREPARED);
		const trigger = await publish(type, { [collection]: daysAgo(1) });
		expect(await pollThrice(trigger)).toEqual([]);
		expect(warnings()).toEqual([
			expect.stringMatching(`does not say when they were paid.*${invoice.id}`),
		]);
	},
);

test("it is refused without 'Orders: Read', and when it is no date", async () => {
	await expect(publish('inkressTrigger', { options: { startDate: 'soon' } })).rejects.toThrow(
		"'Start Date'",
	);
	stand.connect({ scopes: ['webhooks:manage'] });
	await expect(publish('inkressTrigger', { options: daysAgo(1) })).rejects.toThrow('Orders: Read');
});
