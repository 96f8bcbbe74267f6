import { DAY, letTimePass } from '../../support/clock.cts';
import { byId, numbered, ORDER } from '../../support/parameters.cts';
import { useStand } from '../../support/Stand.cts';

// Inkress itself guards nothing here: the node has to.
const stand = useStand({ duplicateOrderReference: 'accept' });
const additionalFields = { referenceId: 'week-10' };
const KINDS = [
	['order', 'orders', (total) => ({ ...ORDER, total, additionalFields })],
	['payout', 'financial_requests', (total) => stand.payout({ total, additionalFields })],
];

describe.each(KINDS)('a Reference ID on a new %s', (resource, table, parameters) => {
	const create = (total = 5000) => stand.run(`${resource}.create`, parameters(total));
	const refusedTotal = resource === 'order' ? 5 : 99_000;

	test('three simultaneous executions make one, and all get it', async () => {
		stand.traffic.latencyMs = 100;
		const runs = await Promise.all([create(), create(), create()]);

		expect(stand.rows(table)).toHaveLength(1);
		expect(runs.map(({ items }) => items[0].id)).toEqual(Array(3).fill(stand.rows(table)[0].id));
	});

	test.each(['reuse', 'in-progress'])(
		'simultaneous executions with other amounts make one (%s)',
		async (otherBodyInFlight) => {
			stand.behave({ otherBodyInFlight });
			stand.traffic.latencyMs = 300;
			const runs = await Promise.all([create(5000), create(6000)]);

			expect(stand.rows(table)).toHaveLength(1);
			expect(runs.flatMap(({ error }) => error?.message ?? [])).toEqual([
				expect.stringContaining('already belongs to'),
			]);
		},
	);

	test.each([
		['a day later', () => letTimePass(1.1 * DAY)],
		['when Inkress has lost its keys', () => stand.sim.idempotency.forget()],
	])('%s it makes no second one, and refuses another amount', async (_when, forget) => {
		const [{ id }] = (await create()).items;
		forget();

		expect((await create()).items).toMatchObject([{ id }]);
		expect((await create(6000)).error.message).toContain(
			`"week-10" already belongs to ${resource} ${id}, which has a total of 5000`,
		);
		expect(stand.rows(table)).toHaveLength(1);
	});

	test.each([true, false])(
		'refused and then corrected, it goes through (refusals stored: %s)',
		async (storesRefusals) => {
			stand.behave({ storesRefusals });
			expect((await create(refusedTotal)).error.message).toMatch(
				/at least JMD 150|Insufficient funds/,
			);

			const { items } = await create();
			expect(items).toMatchObject([{ reference_id: 'week-10', total: 5000 }]);
			expect((await create()).items).toEqual(items);
			expect(stand.rows(table)).toHaveLength(1);
		},
	);
});

test('a payout refused for lack of funds goes through unchanged once the wallet is filled', async () => {
	const parameters = stand.payout({ total: 50_000, additionalFields });
	expect(await stand.refusal('payout.create', parameters)).toContain('Insufficient funds');
	stand.sim.orders.pay(stand.sim.orders.add({ total: 20_000 }));
	expect(await stand.one('payout.create', parameters)).toMatchObject({ total: 50_000 });
});

test('a repeated order has its pay link and its current status', async () => {
	const first = await stand.one('order.create', { ...ORDER, additionalFields });
	stand.sim.orders.pay(stand.rows('orders')[0]);
	expect(await stand.one('order.create', { ...ORDER, additionalFields })).toEqual({
		...first,
		status: 'paid',
	});
});

test('an order that was made elsewhere with the reference is returned, not made again', async () => {
	const { id } = stand.sim.orders.add({
		reference_id: 'week-10',
		total: 500,
		customer: { email: 'Kay@example.test' },
	});
	expect(await stand.one('order.create', { ...ORDER, additionalFields })).toMatchObject({
		id,
		payment_url: null,
	});
	expect(stand.rows('orders')).toHaveLength(1);
});

test('the same reference for another customer, currency or cart is refused', async () => {
	const { id } = await stand.one('product.create', { title: 'Mug', price: 500 });
	const cart = (quantity) => ({
		...ORDER,
		pricing: 'products',
		products: { product: [{ productId: byId(id), quantity }] },
		additionalFields,
	});
	const first = await stand.one('order.create', cart(2));

	expect(await stand.one('order.create', cart(2))).toEqual(first);
	expect(await stand.refusal('order.create', cart(3))).toContain('which has other products');
	expect(
		await stand.refusal('order.create', {
			...cart(2),
			currency: 'USD',
			customerEmail: 'x@example.test',
		}),
	).toContain('which has another customer [');
});

test('two merchants can use one reference', async () => {
	await stand.one('order.create', { ...ORDER, additionalFields });
	stand.connect({ merchantId: 184 });
	await stand.one('order.create', { ...ORDER, additionalFields });
	expect([stand.rows('orders').length, stand.sim.world.rows('orders', 184).length]).toEqual([1, 1]);
});

test('a batch looks its references up many at a time, and a repeated one makes one order', async () => {
	const references = [...numbered(80).map(({ n }) => `r-${n}`), 'a,b', 'r-80'];
	const parameters = { ...ORDER, additionalFields: { referenceId: '={{ $json.reference }}' } };
	const run = () =>
		stand.all('order.create', parameters, {
			items: references.map((reference) => ({ reference })),
		});
	const first = await run();

	expect(stand.traffic.to('GET /orders')).toHaveLength(4);
	letTimePass(2 * DAY);
	expect((await run()).map(({ id }) => id)).toEqual(first.map(({ id }) => id));
	expect(stand.rows('orders')).toHaveLength(81);
});

test('without a read scope, an order relies on its key and a payout is refused', async () => {
	stand.connect({ scopes: ['orders:write', 'payouts:create', 'financial_accounts:read'] });
	const first = await stand.one('order.create', { ...ORDER, additionalFields });

	expect(await stand.one('order.create', { ...ORDER, additionalFields })).toEqual(first);
	expect(await stand.refusal('payout.create', stand.payout({ additionalFields }))).toContain(
		'payouts:read',
	);
	expect(stand.rows('financial_requests')).toEqual([]);
});
