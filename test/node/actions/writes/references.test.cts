import { processMemory } from '../../../../nodes/Inkress/host/processMemory';
import { DAY, letTimePass, skipPauses } from '../../../support/clock.cts';
import { byId, numbered, ORDER } from '../../../support/parameters.cts';
import { PAID } from '../../../support/sales.cts';
import { useStand } from '../../../support/Stand.cts';

// Inkress itself guards nothing here: the node has to.
const stand = useStand({ duplicateOrderReference: 'accept' });
const additionalFields = { referenceId: 'week-10' };
const KINDS = [
	['order', 'orders', (total) => ({ ...ORDER, total, additionalFields })],
	['payout', 'financial_requests', (total) => stand.payout({ total, additionalFields })],
];
beforeEach(() => skipPauses());
const payouts = () => stand.rows('financial_requests');
const told = (error) => `${error?.message} | ${error?.description}`;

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

describe('a repeated Reference ID', () => {
	const repeat = (more) => stand.run('order.create', { ...ORDER, additionalFields, ...more });
	const existing = (values) =>
		stand.sim.orders.add({
			reference_id: 'week-10',
			total: 500,
			customer: { email: ORDER.customerEmail },
			...values,
		});

	test('makes one payout, though each of two simultaneous executions has its own key', async () => {
		stand.traffic.latencyMs = 50;
		await Promise.all(
			['first-key', 'second-key'].map((idempotencyKey) =>
				stand.one('payout.create', stand.payout({ additionalFields, options: { idempotencyKey } })),
			),
		);
		expect(payouts()).toHaveLength(1);
	});

	test('goes through when corrected, also in a process that did not see the refusal', async () => {
		await stand.refusal('payout.create', stand.payout({ total: 99_000, additionalFields }));
		processMemory.clear();
		expect(await stand.one('payout.create', stand.payout({ additionalFields }))).toMatchObject({
			total: 5000,
		});
	});

	test('marks a test order, and prefers a live twin', async () => {
		const { id } = existing({ test: true, status: PAID });
		expect(await repeat()).toMatchObject({
			items: [{ id, test: true }],
			hints: [expect.stringContaining('test order')],
		});
		const live = existing();
		const [found] = (await repeat()).items;
		expect([found.id, found.test]).toEqual([live.id, undefined]);
	});

	test('gives a cancelled order with a hint and no link, and a rejected payout with a hint', async () => {
		await repeat();
		stand.rows('orders')[0].status = 5;
		expect(await repeat()).toMatchObject({
			items: [{ status: 'cancelled', payment_url: null }],
			hints: [expect.stringContaining('is cancelled')],
		});

		const payOut = () => stand.run('payout.create', stand.payout({ additionalFields }));
		await payOut();
		payouts()[0].status = 4;
		expect(await payOut()).toMatchObject({
			items: [{ status: 'rejected' }],
			hints: [expect.stringContaining('rejected')],
		});
	});

	test('is refused for another bank account', async () => {
		await stand.one('payout.create', stand.payout({ additionalFields }));
		const { id } = stand.sim.world.insert('financial_accounts', {
			type: 'bank_account',
			active: true,
		});
		expect(
			await stand.refusal(
				'payout.create',
				stand.payout({ additionalFields, destinationId: byId(id) }),
			),
		).toContain('another bank account');
	});

	test('compares the total although there is a discount code, and the code too', async () => {
		for (const code of ['TEN', 'HALF']) stand.sim.world.insert('discounts', { code });
		const withCode = (discountCode, total = 500) =>
			repeat({ total, additionalFields: { ...additionalFields, discountCode } });
		const { items } = await withCode('TEN');
		expect((await withCode('TEN')).items).toEqual(items);
		expect((await withCode('TEN', 900)).error.message).toContain('a total of 500');
		expect((await withCode('HALF')).error.message).toContain('the discount code TEN');
	});

	test('finds the order that release 0.1.0 made with an invisible character in it', async () => {
		const { id } = existing({ reference_id: 'week-10\u200b' });
		expect(
			(await repeat({ additionalFields: { referenceId: 'week-10\u200b' } })).items,
		).toMatchObject([{ id }]);
	});
});

describe('a repeated Reference ID', () => {
	test('is refused when it adds a discount code to an order that has none', async () => {
		stand.sim.world.insert('discounts', { code: 'HALF' });
		await stand.one('order.create', { ...ORDER, additionalFields });
		const { error, items } = await stand.run('order.create', {
			...ORDER,
			additionalFields: { ...additionalFields, discountCode: 'HALF' },
		});
		expect(items).toEqual([]);
		expect(error.message).toContain('discount code');
	});

	test('goes through when corrected, also without the Read permission', async () => {
		stand.connect({ scopes: ['orders:write'] });
		await stand.refusal('order.create', { ...ORDER, total: 5, additionalFields });
		const { error } = await stand.run('order.create', { ...ORDER, additionalFields });
		expect(error && told(error)).toBeUndefined();
	});

	test('makes one payout in one process, while the first request is still running', async () => {
		stand.traffic.fail('POST /financial_requests', 'slow');
		const first = await stand.run('payout.create', stand.payout({ total: 100, additionalFields }));
		expect(first.error.message).toContain('may have gone through');
		await stand.run('payout.create', stand.payout({ total: 120, additionalFields }));
		await stand.traffic.finishSlow();
		expect(payouts().map(({ total }) => total)).toHaveLength(1);
	});
});
