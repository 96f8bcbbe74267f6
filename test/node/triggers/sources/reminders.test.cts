import { DAY, HOUR, letTimePass, MINUTE, skipPauses } from '../../../support/clock.cts';
import { numbered, ORDER } from '../../../support/parameters.cts';
import { salesOn } from '../../../support/sales.cts';
import { useStand } from '../../../support/Stand.cts';

const stand = useStand();
const add = (values) => stand.sim.orders.add(values);
const publish = (more = {}) =>
	salesOn(stand).publish('inkressPollTrigger', { event: 'unpaid', afterHours: '72, 24', ...more });

async function after(trigger, hours) {
	letTimePass(hours * HOUR + 5000);
	return (await trigger.poll()).map(({ id, reminder }) => [id, reminder]);
}
beforeEach(() => skipPauses());

test('it fires once at each age, with the pay link and which reminder it is', async () => {
	const trigger = await publish();
	const { id, payment_url } = await stand.one('order.create', {
		...ORDER,
		options: { keepPayLink: true },
	});
	const fired = [];
	for (const hours of [23.9, 0.1, 0.1, 47, 1, 100]) fired.push(await after(trigger, hours));
	expect(fired).toEqual([[], [[id, 1]], [], [], [[id, 2]], []]);
	expect(trigger.ran).toMatchObject([
		{ payment_url, after_hours: 24 },
		{ payment_url, after_hours: 72 },
	]);
});

test('only orders that wait for the customer get one, unless statuses are chosen', async () => {
	const [usual, chosen] = [await publish(), await publish({ filters: { status: ['verifying'] } })];
	const orders = Object.fromEntries(
		[1, 2, 13, 3, 5, 11, 12, 14, 32].map((status) => [status, add({ status }).id]),
	);
	expect(await after(usual, 24)).toEqual([1, 2, 13].map((status) => [orders[status], 1]));
	expect(await after(chosen, 0)).toEqual([[orders[12], 1]]);
});

test('ages that had passed before publishing are ignored, even after the bookmark is lost', async () => {
	const { id } = add();
	letTimePass(30 * HOUR);
	const trigger = await publish();
	trigger.saved = {};
	await trigger.restart();
	expect([await after(trigger, 1), await after(trigger, 42), trigger.ran.length]).toEqual([
		[],
		[[id, 2]],
		1,
	]);
});

test('after an outage only the latest reminder is sent', async () => {
	const trigger = await publish();
	const { id } = add();
	expect([await after(trigger, 80), await after(trigger, 1)]).toEqual([[[id, 2]], []]);
});

test('an order that is paid between the poll and its run gets none', async () => {
	const trigger = await publish();
	const [paid, open] = [add(), add()];
	letTimePass(25 * HOUR);
	const items = await trigger.poll(() => !stand.sim.orders.pay(paid));
	expect(items).toMatchObject([{ id: open.id }]);
});

test('a new age starts when it is published, and the others go on', async () => {
	const trigger = await publish();
	const old = add();
	await after(trigger, 26);
	const young = add();
	letTimePass(24 * HOUR + MINUTE);
	await trigger.edit(({ parameters }) => (parameters.afterHours = '24, 48, 72'));
	await after(trigger, 1);
	expect(trigger.ran).toMatchObject([
		{ id: old.id, after_hours: 24 },
		{ id: young.id, after_hours: 24 },
	]);
});

test('1,200 orders that fall due together each get one, and then a poll costs a request an age', async () => {
	const trigger = await publish();
	const ids = numbered(1200).map(() => add().id);
	letTimePass(25 * HOUR);
	expect((await trigger.pollUntilIdle()).map(({ id }) => id)).toEqual(ids);
	stand.traffic.reset();
	await trigger.poll();
	expect(stand.traffic.log).toHaveLength(2);
});

test('a Start Date sends what fell due since then', async () => {
	add();
	letTimePass(10 * HOUR);
	const { id } = add();
	letTimePass(30 * HOUR);
	const { ran } = await publish({
		filters: { startDate: new Date(Date.now() - 10 * HOUR).toISOString() },
	});
	expect(ran).toMatchObject([{ id, reminder: 1 }]);
});

test('a run from the editor gives a recent unpaid order', async () => {
	const [{ id }] = [add(), add({ status: 3 })];
	expect(await (await publish()).pollInEditor()).toMatchObject([
		{ id, reminder: 1, after_hours: 24 },
	]);
});

test.each([24, '24h', '[24, 72]', '24 hours; 72 hours', '24,72'])(
	'%j is read',
	async (afterHours) => {
		const trigger = await publish({ afterHours });
		const { id } = add();
		expect(await after(trigger, 24)).toEqual([[id, 1]]);
	},
);

test.each(['0', '-1', '1 day', '1,5', '24 72', '9000'])('%j is refused', async (afterHours) => {
	await expect(publish({ afterHours })).rejects.toThrow(`'After Hours' is "${afterHours}"`);
});

describe('when the settings or Inkress change', () => {
	test('a paid order gets none when the last check fails', async () => {
		const trigger = await publish();
		const order = add();
		letTimePass(25 * HOUR);
		const whileQueued = () => {
			letTimePass(20 * MINUTE);
			stand.sim.orders.pay(order);
			stand.traffic.fail('GET /orders', 'html-502', 3);
			return true;
		};
		await expect(trigger.poll(whileQueued)).rejects.toMatchObject({
			message: expect.stringContaining('not available'),
		});
		expect(trigger.ran).toEqual([]);
	});

	test('one that was due is sent when a later age is added before the next poll', async () => {
		const trigger = await publish({ afterHours: '24' });
		const { id } = add();
		letTimePass(31 * HOUR);
		await trigger.edit(({ parameters }) => (parameters.afterHours = '24, 30'));
		await trigger.pollUntilIdle();
		expect(trigger.ran).toMatchObject([{ id }]);
	});

	test('with a Start Date, switching off and on sends none for an age that was added later', async () => {
		const trigger = await publish({
			afterHours: '24',
			filters: { startDate: new Date(Date.now() - HOUR).toISOString() },
		});
		add();
		letTimePass(25 * HOUR);
		await trigger.poll();
		letTimePass(20 * DAY);
		await trigger.poll();
		letTimePass(20 * DAY);
		await trigger.edit(({ parameters }) => (parameters.afterHours = '24, 72'));
		await trigger.poll();
		expect(trigger.ran).toHaveLength(1);
		await trigger.unpublish();
		await trigger.publish();
		expect(trigger.ran).toHaveLength(1);
	});
});

describe('orders that repeat a purchase', () => {
	const remind = (options = {}, version = 1.1) =>
		salesOn(stand).publish(
			'inkressPollTrigger',
			{ event: 'unpaid', afterHours: '24', options },
			{ version },
		);
	const mugs = (quantity) => [{ variant_id: 7, quantity }];
	const remindedIds = async (trigger) => (await after(trigger, 50)).map(([id]) => id);

	test.each([
		[0, 3],
		[1, 3],
		[1, 7],
		[1, 12],
	])('get no reminder when order %i has the status %i', async (which, status) => {
		const trigger = await remind();
		[add(), add()][which].status = status;
		expect(await remindedIds(trigger)).toEqual([]);
	});

	test('get one reminder, for the latest that is open, though they fall due in different polls', async () => {
		const trigger = await remind();
		const orders = [1, 1, 1, 5].map(
			(status) => (letTimePass(HOUR), add({ status, lines: mugs(2) })),
		);
		for (const hours of [21, 1, 1, 1]) await after(trigger, hours);
		expect(trigger.ran).toMatchObject([{ id: orders[2].id }]);
	});

	test('get none when one is paid between the poll and its run', async () => {
		const trigger = await remind();
		const [first] = [add(), add()];
		letTimePass(25 * HOUR);
		expect(await trigger.poll(() => !stand.sim.orders.pay(first))).toEqual([]);
	});

	test.each([
		['another customer', { customer: { email: 'bob@example.test' } }, 0],
		['another total', { total: 999 }, 0],
		['another currency', { currency_code: 'USD' }, 0],
		['other goods', { lines: mugs(1) }, 0],
		['another title', { title: 'Second lesson' }, 0],
		['no money', { test: true }, 0],
		['a day between them', {}, 25 * HOUR],
	])('do not include one with %s', async (_what, values, ms) => {
		const trigger = await remind();
		const { id } = add();
		letTimePass(ms);
		add({ ...values, status: 3 });
		expect(await remindedIds(trigger)).toEqual([id]);
	});

	test.each([
		[{ remindEachOrder: true }, 1.1, 2],
		[{}, 1, 2],
		[{ remindEachOrder: false }, 1, 1],
	])('with the options %j in version %d get %i', async (options, version, count) => {
		const trigger = await remind(options, version);
		numbered(2).forEach(() => add());
		expect(await remindedIds(trigger)).toHaveLength(count);
	});
});

test.each([
	[['pending'], [1, 2]],
	[['cancelled'], [5, 5, 5]],
])(
	'with the Status filter %j, a purchase in the statuses %j gets one reminder',
	async (status, statuses) => {
		const parameters = { event: 'unpaid', afterHours: '24', filters: { status } };
		const trigger = await salesOn(stand).publish('inkressPollTrigger', parameters, {
			version: 1.1,
		});
		for (const one of statuses) add({ status: one });
		expect(await after(trigger, 25)).toHaveLength(1);
	},
);
