// How both triggers find payments from the orders.
import { MAX_KEYS } from '../../../../nodes/Inkress/triggers/dedupe/SeenKeys';
import { BASELINE_ORDERS } from '../../../../nodes/Inkress/triggers/sources/payments/baseline';
import { DAY, HOUR, letTimePass, MINUTE, skipPauses } from '../../../support/clock.cts';
import { duplicateStore } from '../../../support/engine.cts';
import { numbered } from '../../../support/parameters.cts';
import {
	COMPLETED,
	forgetAllKeys,
	ids,
	loseEverything,
	PAID,
	pollThrice,
	PREPARED,
	REFUNDED,
	salesOn,
	SHIPPED,
	VERIFYING,
} from '../../../support/sales.cts';
import { useStand } from '../../../support/Stand.cts';

const stand = useStand({ maxAttempts: 1 });
beforeEach(() => skipPauses());
const { make, publish, pay, paySilently, setStatus } = salesOn(stand);
const BOTH = ['inkressTrigger', 'inkressPollTrigger'];

describe.each(BOTH)('%s', (type) => {
	test.each([
		[false, 'seconds'],
		[false, 'milliseconds'],
		[true, 'seconds'],
	])(
		'a payment is found (moves updated_at: %s, status_on in %s)',
		async (paymentMovesUpdatedAt, statusOnUnit) => {
			stand.behave({ paymentMovesUpdatedAt, statusOnUnit, deliveryLog: 403 });
			const orders = numbered(250).map(() => stand.sim.orders.add());
			letTimePass(DAY);
			const trigger = await publish(type, {}, { isDown: true });
			for (const order of orders) await pay(order);
			expect((await pollThrice(trigger)).sort()).toEqual(ids(orders));
		},
	);

	test('an order paid while the app was disconnected runs once', async () => {
		const trigger = await publish(type);
		stand.sim.grants.disconnect();
		const id = await pay();
		stand.connect({ id: trigger.credentialId });
		expect(await pollThrice(trigger)).toEqual([id]);
	});

	test('paid, prepared and paid again runs once, and not at all if it was history', async () => {
		const history = stand.sim.orders.add({ status: PAID });
		const trigger = await publish(type);
		const order = stand.sim.orders.add();
		for (const status of [PAID, PREPARED, PAID]) {
			await setStatus(order, status);
			await setStatus(history, status);
			letTimePass(DAY);
			await trigger.poll();
		}
		expect(await pollThrice(trigger)).toEqual([order.id]);
	});

	test.each([14, 77])('pending, status %i and then paid runs', async (status) => {
		const before = stand.sim.orders.add({ status });
		const trigger = await publish(type);
		const order = stand.sim.orders.add();
		await setStatus(order, status);
		letTimePass(DAY);
		await trigger.poll();
		const paid = [before, order].map((one) => paySilently(one));
		expect(await pollThrice(trigger)).toEqual(paid);
	});

	test('paid, 1,100 more sales, verifying and completed runs once', async () => {
		const trigger = await publish(type);
		const order = stand.sim.orders.add();
		paySilently(order);
		await trigger.pollUntilIdle();
		numbered(1100).forEach(() => paySilently());
		letTimePass(HOUR);
		await trigger.pollUntilIdle();
		for (const status of [VERIFYING, COMPLETED]) {
			await setStatus(order, status);
			await trigger.pollUntilIdle();
		}
		expect(ids(trigger.ran)).toEqual(ids(stand.rows('orders')));
	});

	test('an order that is refunded before it is found does not run', async () => {
		const trigger = await publish(type);
		const order = stand.sim.orders.add();
		paySilently(order);
		await setStatus(order, REFUNDED);
		expect(await pollThrice(trigger)).toEqual([]);
	});

	test('with 5,000 unpaid orders an idle poll costs at most four requests, and the oldest is found', async () => {
		const [oldest, next] = numbered(5000).map(() => stand.sim.orders.add());
		const trigger = await publish(type);
		await trigger.poll();
		stand.traffic.reset();
		await trigger.poll();
		expect(stand.traffic.log).toHaveLength(type === 'inkressTrigger' ? 4 : 2);

		letTimePass(HOUR);
		paySilently(oldest);
		await setStatus(oldest, SHIPPED);
		expect(await pollThrice(trigger)).toEqual([oldest.id]);
		paySilently(next);
		await loseEverything(trigger);
		expect(await pollThrice(trigger)).toEqual([oldest.id, next.id]);
	});

	test('history beyond the orders that it looks back on never runs', async () => {
		const history = numbered(BASELINE_ORDERS + 300).map(() =>
			stand.sim.orders.add({ status: PAID }),
		);
		const trigger = await publish(type);
		await setStatus(history[0], SHIPPED);
		await loseEverything(trigger);
		expect(await trigger.pollUntilIdle()).toEqual([]);
	});

	test('a lost bookmark costs no payment after the duplicate check has forgotten the publishing', async () => {
		const trigger = await publish(type);
		const filler = numbered(MAX_KEYS).map(({ n }) => `old-${n}`);
		await trigger.runWith(
			[{ json: { event: 'orders.paid' }, ticket: { keys: filler } }],
			'webhook',
		);
		trigger.ran = [];
		expect(duplicateStore.rows.get(`${trigger.row.id}:${trigger.node.id}`).join()).not.toContain(
			'watch:',
		);
		const id = paySilently();
		letTimePass(HOUR);
		await loseEverything(trigger);
		expect(await pollThrice(trigger)).toEqual([id]);
	});

	test('a slow Inkress keeps each poll within its budget, and the next poll goes on', async () => {
		numbered(600).forEach(() => stand.sim.orders.add());
		const trigger = await publish(type, {}, { polls: 'cursors', isDown: true });
		for (const order of stand.rows('orders')) await pay(order);
		stand.traffic.rules.push(() => letTimePass(2000));
		await loseEverything(trigger);
		for (let poll = 0; poll < 12; poll++) {
			const startedAt = Date.now();
			await trigger.poll();
			expect(Date.now() - startedAt).toBeLessThan(45_000);
		}
		expect(ids(trigger.ran).sort()).toEqual(ids(stand.rows('orders')));
	});

	test("another merchant's credential brings none of that merchant's history", async () => {
		const trigger = await publish(type);
		stand.sim.orders.add({ status: PAID }, 184);
		letTimePass(MINUTE);
		await trigger.edit(() => (trigger.credentialId = stand.connect({ merchantId: 184 })));
		const id = paySilently(stand.sim.orders.add({}, 184));
		expect(await pollThrice(trigger)).toEqual([id]);
	});

	test('a payment is not lost when test orders are turned on at that moment', async () => {
		const order = stand.sim.orders.add();
		const trigger = await publish(type);
		const parameters =
			type === 'inkressTrigger'
				? { options: { includeTestPayments: true } }
				: { filters: { includeTestOrders: true } };
		await trigger.edit(
			(node) => (node.parameters = parameters),
			() => setStatus(order, PAID, SHIPPED),
		);
		expect(await pollThrice(trigger)).toEqual([order.id]);
	});

	test('retrying a crashed poll runs what it had let through, each time, and no repeat', async () => {
		const trigger = await publish(type);
		paySilently();
		await pollThrice(trigger);
		const [ranBefore] = trigger.inputs.at(-1);
		const missed = paySilently();
		letTimePass(HOUR);
		// A batch that holds a repeat as well, as a restart can bring about.
		await trigger.poll((items) =>
			items.push({ ...ranBefore, ticket: { ...ranBefore.ticket, batch: items[0].ticket.batch } }),
		);
		const crashed = trigger.inputs.at(-1);

		expect(crashed).toHaveLength(2);
		for (let retry = 0; retry < 2; retry++)
			expect(ids(await trigger.runWith(crashed, 'retry'))).toEqual([missed]);
	});

	test('under Engine 2.0, which has no gate, a poll emits nothing but new events', async () => {
		stand.sim.orders.add({ status: PAID });
		const trigger = make(type);
		trigger.row.engineType = 'v2';
		await trigger.publish('update');
		const id = paySilently();
		await pollThrice(trigger);
		expect(trigger.inputs.flat().map(({ json }) => ids([json])[0])).toEqual([id]);
	});

	test('leaves a test payment alone that no webhook brought', async () => {
		const trigger = await publish(type);
		paySilently(stand.sim.orders.add({ test: true }));
		expect(await pollThrice(trigger)).toEqual([]);
	});

	test('does not run an old order that ships after both its lists have forgotten it', async () => {
		const [oldest] = numbered(1100).map(() => stand.sim.orders.add({ status: PAID }));
		letTimePass(DAY);
		const trigger = await publish(type);
		await forgetAllKeys(trigger);
		await setStatus(oldest, SHIPPED);
		expect(await pollThrice(trigger)).toEqual([]);
	});
});

test('the Poll Trigger runs a payment only in the chosen statuses', async () => {
	const trigger = await publish('inkressPollTrigger', { filters: { status: ['paid'] } });
	const [shipped, paid] = [stand.sim.orders.add(), await pay()];
	await setStatus(shipped, PAID, SHIPPED);
	expect(await pollThrice(trigger)).toEqual([paid]);
});
