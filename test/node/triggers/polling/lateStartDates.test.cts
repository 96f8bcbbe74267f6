// Start Dates that are set after an outage, a missing permission or a full duplicate list.
import { DAY, HOUR, letTimePass, skipPauses } from '../../../support/clock.cts';
import { forgetAllKeys, ids, PAID, pollThrice, salesOn, SHIPPED } from '../../../support/sales.cts';
import { useStand } from '../../../support/Stand.cts';

const stand = useStand({ maxAttempts: 1 });
beforeEach(() => skipPauses());
const { make, publish, pay, paySilently, setStatus } = salesOn(stand);
const daysAgo = (days) => ({ startDate: new Date(Date.now() - days * DAY).toISOString() });

const setOptions = (trigger, options) =>
	trigger.edit(({ parameters }) => (parameters.options = options));

test.each(['Orders: Read', 'catch-up'])(
	'a Start Date runs what was missed while the trigger lacked %s',
	async (lack) => {
		const before = await pay();
		if (lack === 'Orders: Read') stand.connect({ scopes: ['webhooks:manage'] });
		const trigger = await publish(
			'inkressTrigger',
			{ options: { catchUp: lack !== 'catch-up' } },
			{ version: 1.2 },
		);
		const missed = paySilently();
		letTimePass(HOUR);
		await trigger.poll();
		stand.connect({ id: trigger.credentialId });
		await setOptions(trigger, daysAgo(1));
		expect((await pollThrice(trigger)).sort()).toEqual([before, missed]);
	},
);

test('a Start Date does not repeat an invoice that was open at publishing, once the list is full', async () => {
	const invoice = stand.sim.orders.add();
	const trigger = await publish('inkressTrigger', {}, { version: 1.2 });
	await setStatus(invoice, PAID, SHIPPED);
	for (let week = 0; week < 5; week++) {
		letTimePass(7 * DAY);
		await trigger.poll();
	}
	await forgetAllKeys(trigger);
	await setOptions(trigger, daysAgo(60));
	expect(await pollThrice(trigger)).toEqual([invoice.id]);
});

test('a payment that is made while a Start Date is being set runs, once the list is full', async () => {
	const trigger = await publish('inkressTrigger', {}, { version: 1.2 });
	await forgetAllKeys(trigger);
	letTimePass(HOUR);
	let paid;
	await trigger.edit(
		({ parameters }) => (parameters.options = daysAgo(1)),
		() => (paid = paySilently()),
	);
	expect(await pollThrice(trigger)).toEqual([paid]);
});

test('a replacement does not repeat a new payment that a Start Date has just run', async () => {
	const first = await publish('inkressTrigger', {}, { version: 1.2 });
	const order = stand.sim.orders.add();
	await first.poll();
	await first.edit(
		({ parameters }) => (parameters.options = daysAgo(1)),
		() => paySilently(order),
	);
	await first.unpublish();
	const second = make('inkressPollTrigger', {}, { row: first.row });
	second.node.name = 'Another';
	await second.publish('update');
	expect([ids(first.ran), await pollThrice(second)]).toEqual([[order.id], []]);
});

test("a Poll Trigger's new Start Date does not drop earlier payments that are still due", async () => {
	const trigger = await publish('inkressPollTrigger', {}, { version: 1.1 });
	const invoice = stand.sim.orders.add();
	await trigger.poll();
	stand.sim.grants.disconnect();
	const early = await pay();
	letTimePass(2 * DAY);
	await setStatus(invoice, PAID, SHIPPED);
	const late = await pay();
	await trigger.poll().catch(() => {});
	await trigger.edit(
		({ parameters }) => (parameters.filters = daysAgo(1)),
		() => stand.connect({ id: trigger.credentialId }),
	);
	expect((await pollThrice(trigger)).sort((a, b) => a - b)).toEqual([invoice.id, early, late]);
});

describe.each(['inkressTrigger', 'inkressPollTrigger'])('after an %s was replaced', (type) => {
	test('a Start Date runs what it skipped, even if that has shipped since, and nothing that it ran', async () => {
		const [early, invoice] = [stand.sim.orders.add({ status: PAID }), stand.sim.orders.add()];
		letTimePass(HOUR);
		const first = await publish(type, { options: { resumeWithinDays: 0 } });
		await first.unpublish();
		letTimePass(DAY);
		await pay(invoice);
		letTimePass(DAY);
		await first.publish();
		letTimePass(HOUR);
		const watched = await pay();
		await pollThrice(first);
		for (const order of stand.rows('orders')) await setStatus(order, SHIPPED);
		expect(await pollThrice(first)).toEqual([watched]);

		await first.unpublish();
		const second = make('inkressTrigger', { options: daysAgo(3) }, { row: first.row });
		second.node.name = 'Another';
		await second.publish('update');
		expect((await pollThrice(second)).sort()).toEqual([early.id, invoice.id]);
	});
});
