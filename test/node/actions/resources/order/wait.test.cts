import { PACK } from '../../../../../dev/n8n/workflows.cts';
import { Simulator } from '../../../../../dev/simulator/Simulator.cts';
import { nextCheck } from '../../../../../nodes/Inkress/actions/resources/order/wait/schedule';
import { Inkress } from '../../../../../nodes/Inkress/Inkress.node';
import { DAY, HOUR, MINUTE, skipPauses } from '../../../../support/clock.cts';
import { byId, numbered } from '../../../../support/parameters.cts';
import { useStand } from '../../../../support/Stand.cts';
import { Waits } from '../../../../support/Waits.cts';

const stand = useStand();
beforeEach(() => skipPauses());
const CONTINUE = { onError: 'continueRegularOutput' };
const add = (values) => stand.sim.orders.add(values);
const down = () =>
	stand.traffic.rules.push(({ path }) => (path.startsWith('/order') ? 'html-502' : undefined));

const waitFor = (...given) => Waits.forOrders(stand, ...given);

test.each([3, 4, 6, 7, 8, 9])('an order with the status %i goes on at once', async (status) => {
	const waits = await waitFor([add({ status })]);
	expect(waits.result).toMatchObject({ isWaiting: false, items: [{ paid: true }] });
	expect(waits.executions).toHaveLength(1);
});

test('it goes on within a minute of the payment, also by reference', async () => {
	const order = add();
	const waits = await waitFor([order], {
		orderId: { __rl: true, mode: 'reference', value: order.reference_id },
	});
	await waits.letPass(50 * MINUTE);
	expect(waits.result.isWaiting).toBe(true);
	stand.sim.orders.pay(order);
	await waits.letPass(MINUTE + 1000);
	expect(waits.result).toMatchObject({ isWaiting: false, items: [{ id: order.id, paid: true }] });
});

test.each([
	[5, 'cancelled'],
	[11, 'refunded'],
])('the status %i ends the wait', async (status, name) => {
	const order = add();
	const waits = await waitFor([order]);
	stand.sim.orders.setStatus(order, status);
	await waits.letPass(2 * MINUTE);
	expect(waits.result.error).toContain(`was not paid in time: it is ${name}`);
});

test.each([2, 12, 32, 77])(
	'the status %i is not paid, and waits for the deadline',
	async (status) => {
		const waits = await waitFor([add({ status })], { waitAmount: 0.5, whenUnpaid: 'continue' });
		await waits.letPass(29 * MINUTE);
		expect(waits.result.isWaiting).toBe(true);
		await waits.letPass(MINUTE + 1000);
		expect(waits.result.items).toMatchObject([{ paid: false }]);
	},
);

test('an order that is refunded while another is awaited does not go on as paid', async () => {
	const [first, second] = [add({ status: 3 }), add()];
	const waits = await waitFor([first, second], {}, CONTINUE);
	stand.sim.orders.setStatus(first, 11);
	stand.sim.orders.pay(second);
	await waits.letPass(2 * MINUTE);
	expect(waits.result.items).toMatchObject([
		{ details: { kind: 'not_paid', order: { id: first.id } } },
		{ id: second.id },
	]);
});

test('a test order counts as paid only with Include Test Payments', async () => {
	const order = add({ test: true });
	const all = [];
	for (const parameters of [
		{},
		{ whenUnpaid: 'continue' },
		{ options: { includeTestPayments: true } },
	])
		all.push(await waitFor([order], parameters));
	stand.sim.orders.pay(order);
	for (const waits of all) await waits.letPass(2 * MINUTE);
	expect(all.map(({ result }) => result)).toMatchObject([
		{ error: expect.stringMatching(/is a test order.*'Include Test Payments'/) },
		{ items: [{ paid: false, test: true }] },
		{ items: [{ paid: true, test: true }] },
	]);
});

test('the message for an unpaid order names the paid ones that it holds back', async () => {
	const paid = add({ status: 3 });
	const { result } = await waitFor([paid, add()], { waitAmount: 0 });
	expect(result.error).toContain(`1 of the 2 orders did get paid (${paid.id})`);
});

test('30 days take about 500 checks and little room, and end on time', async () => {
	const waits = await waitFor([add()], { waitAmount: 30, waitUnit: 'days' });
	await waits.letPass(30 * DAY - MINUTE);
	expect(waits.result.isWaiting).toBe(true);
	await waits.letPass(2 * MINUTE);
	expect(waits.result.error).toContain('not paid in time');
	expect(
		stand.traffic.to('GET /orders').filter(({ status }) => status === 200).length,
	).toBeLessThan(530);
	expect(waits.executions.reduce((sum, { size }) => sum + size, 0)).toBeLessThan(350_000);
});

test('one check reads 100 orders a request', async () => {
	const waits = await waitFor(Array.from({ length: 150 }, () => add()));
	stand.traffic.reset();
	await waits.letPass(MINUTE + 1000);
	expect(stand.traffic.log).toHaveLength(2);
});

describe('when Inkress cannot be read', () => {
	test('the wait begins all the same, and outlasts its deadline', async () => {
		const order = add({ status: 3 });
		down();
		const waits = await waitFor([order], {
			waitAmount: 5,
			waitUnit: 'minutes',
			whenUnpaid: 'continue',
		});
		await waits.letPass(20 * MINUTE);
		expect(waits.result.isWaiting).toBe(true);
		stand.traffic.reset();
		await waits.letPass(2 * MINUTE);
		expect(waits.result.items).toMatchObject([{ paid: true }]);
	});

	test('a reconnect mends a revoked connection', async () => {
		const order = add();
		const waits = await waitFor([order]);
		stand.sim.grants.disconnect();
		stand.sim.orders.pay(order);
		await waits.letPass(5 * MINUTE);
		stand.connect({ id: stand.credentialId });
		await waits.letPass(2 * MINUTE);
		expect(waits.result.items).toMatchObject([{ paid: true }]);
	});

	test('a day after the deadline it stops, and does not say "not paid"', async () => {
		const waits = await waitFor([add()], {
			waitAmount: 1,
			waitUnit: 'minutes',
			whenUnpaid: 'continue',
		});
		down();
		await waits.letPass(DAY + 2 * HOUR);
		expect(waits.result.error).toContain('it is not known whether the order was paid');
	});
});

test.each([
	[{ orderId: byId(9) }, 'could not find order 9'],
	[{ orderId: byId('={{ $json.missing }}') }, "'Order' is empty"],
	[{ waitAmount: 'soon' }, '\'Wait Up To\' is "soon"'],
	[{ waitAmount: -1 }, '\'Wait Up To\' is "-1"'],
	[{ waitAmount: '={{ $json.missing }}' }, "'Wait Up To' is empty"],
])('%j is refused at once', async (parameters, message) => {
	const { result, executions } = await waitFor([add()], parameters);
	expect([result.error, executions.length]).toEqual([expect.stringContaining(message), 1]);
});

test('with continue, a bad item keeps its place', async () => {
	const order = add();
	const waits = await waitFor([{ id: 'x' }, order], {}, CONTINUE);
	stand.sim.orders.pay(order);
	await waits.letPass(2 * MINUTE);
	expect(waits.result.items).toMatchObject([
		{ details: { kind: 'invalid_value' } },
		{ paid: true },
	]);
});

test('it is not offered to agents, and refuses one', async () => {
	const { options } = new Inkress().description.properties.find(({ name }) => name === 'operation');
	expect(options.find(({ value }) => value === 'waitForPayment').displayOptions).toEqual({
		hide: { '@tool': [true] },
	});
	const { result } = await waitFor([add()], {}, { type: `${PACK}.inkressTool` });
	expect(result.error).toContain('An agent cannot wait');
});

describe('when the credential or Inkress changes under it', () => {
	test('a paid order with the same ID in another environment does not end the wait', async () => {
		const order = add();
		const waits = await waitFor([order]);
		const other = await Simulator.start();
		try {
			expect(other.orders.add({ status: 3, reference_id: 'another-sale' }).id).toBe(order.id);
			stand.connect({
				id: stand.credentialId,
				...other.credential,
				accessTokenUrl: `${other.url}/api/v1/hooks/oauth/token`,
				oauthTokenData: other.grants.connect([...other.credential.permissions, 'offline_access']),
			});
			await waits.letPass(2 * MINUTE);
			expect(waits.result.items ?? []).toEqual([]);
		} finally {
			await other.stop();
		}
	});

	test('a short reconnect to the wrong merchant does not end the wait', async () => {
		const order = add();
		const waits = await waitFor([order]);
		const other = stand.rows('merchants')[0].id + 1;
		stand.connect({ id: stand.credentialId, merchantId: other });
		await waits.letPass(2 * MINUTE);
		stand.connect({ id: stand.credentialId });
		stand.sim.orders.pay(order);
		await waits.letPass(2 * MINUTE);
		expect(waits.result).toMatchObject({ error: undefined, items: [{ paid: true }] });
	});

	test('a paid order goes on while only the list of lines is down', async () => {
		const order = add({ lines: [{ quantity: 2 }] });
		const waits = await waitFor([order], { waitAmount: 5, waitUnit: 'minutes' });
		stand.traffic.fail('GET /order_lines', 'html-502', Infinity);
		stand.sim.orders.pay(order);
		await waits.letPass(10 * MINUTE);
		expect(waits.result).toMatchObject({
			isWaiting: false,
			items: [{ paid: true, lines: [{ quantity: 2 }] }],
		});
	});

	test('30 days take about 500 checks when each invoice has a due date of its own', () => {
		const deadlines = numbered(30).map(({ n }) => n * DAY);
		let checks = 0;
		for (let now = 0; now < 30 * DAY; checks++) now = nextCheck(now, 0, deadlines);
		expect(checks).toBeLessThan(600);
	});

	test('a wait that begins in an outage is tagged with its order', async () => {
		const order = add();
		stand.traffic.fail('GET /orders', 'html-502', Infinity);
		const waits = await waitFor([order]);
		stand.traffic.reset();
		stand.sim.orders.pay(order);
		await waits.letPass(2 * MINUTE);
		expect(waits.result.items).toMatchObject([{ paid: true }]);
		expect(waits.executions[0].data.resultData.metadata?.inkress_order_id).toBe(String(order.id));
	});
});
