// What holds for a product through Create, Update, Get, and Create or Update.
import { processMemory } from '../../../../../nodes/Inkress/host/processMemory';
import { Throttle } from '../../../../../nodes/Inkress/api/Throttle';
import { skipPauses } from '../../../../support/clock.cts';
import { byId, numbered } from '../../../../support/parameters.cts';
import { useStand } from '../../../../support/Stand.cts';

const stand = useStand();
beforeEach(() => skipPauses());
const by = (mode, value) => ({ productId: { __rl: true, mode, value } });
const stock = (title, data = {}) =>
	stand.sim.world.insert('products', {
		title,
		price: 2000,
		currency_id: 1,
		status: 2,
		unlimited: true,
		data,
	});
const ON_SALE = { sku: 'MUG', discounted_price: 1500 };

test('Get and Update find a product by SKU or title, and show what is charged', async () => {
	const { id } = stock("Mama's sauce", ON_SALE);
	expect(await stand.one('product.get', by('title', 'Mama’s  sauce'))).toMatchObject({
		id,
		sku: 'MUG',
		price: 2000,
		price_charged: 1500,
	});
	expect(
		await stand.one('product.update', { ...by('sku', 'mug'), updateFields: { price: 1800 } }),
	).toMatchObject({ id, price: 1800, price_charged: 1500 });
	expect(await stand.refusal('product.get', by('sku', 'JUG'))).toContain(
		'no product with the SKU "JUG"',
	);
});

test('of two titles that differ only in an apostrophe, each finds its own product', async () => {
	for (const { id, title } of [stock("Mama's"), stock('Mama’s')])
		expect(await stand.one('product.get', by('title', title))).toMatchObject({ id });
});

test.each([
	['product.upsert', () => ({ sku: 'MUG', price: 1200 })],
	['product.update', (id) => ({ productId: byId(id), updateFields: { price: 1200 } })],
	[
		'product.create',
		() => ({ title: 'Jug', price: 1200, additionalFields: { discountedPrice: 1500 } }),
	],
])('after %s, no customer pays more than the price', async (name, parameters) => {
	const { items, hints } = await stand.run(name, parameters(stock('Mug', ON_SALE).id));
	const productsJson = [{ id: items[0].id }];
	const cart = { pricing: 'products', specifyProducts: 'json', productsJson };
	const order = await stand.one('order.create', { ...cart, customerEmail: 'kay@example.test' });
	expect([order.total, hints]).toEqual([1200, [expect.stringContaining('customers pay 1200')]]);
});

test.each([
	['product.upsert', (fields) => ({ sku: 'MUG', additionalFields: fields })],
	['product.update', (fields) => ({ ...by('sku', 'MUG'), updateFields: fields })],
])('in %s, a stock turns counting on unless the row says otherwise', async (name, parameters) => {
	const mug = stock('Mug', { sku: 'MUG' });
	await stand.one(name, parameters({ unitsRemaining: 3, unlimited: true }));
	expect(mug.unlimited).toBe(true);
	await stand.one(name, parameters({ unitsRemaining: 0 }));
	expect(mug).toMatchObject({ unlimited: false, units_remaining: 0 });
});

describe('many new products', () => {
	const ROW = { sku: '={{ $json.n }}', title: '={{ $json.n }}' };
	const upsert = (count, price) =>
		stand.all('product.upsert', { ...ROW, price }, { items: numbered(count) });
	const pauses = () => Throttle.prototype.wait.mock.calls.filter(([ms]) => ms >= 500);

	test('that were deleted are made again at other prices without a pause, or after a restart with one wait for all', async () => {
		for (const price of [15, 1500]) {
			stand.sim.world.table('products').clear();
			await upsert(40, price);
		}
		expect([pauses(), stand.rows('products')]).toMatchObject([[], Array(40).fill({ price: 1500 })]);

		stand.sim.world.table('products').clear();
		processMemory.clear();
		await upsert(40, 150);
		expect(stand.rows('products')).toMatchObject(Array(40).fill({ price: 150 }));
		expect(pauses().length).toBeLessThan(40);
	});

	test('cost at most one list request for each 502, however many were made before', async () => {
		let posts = 0;
		stand.traffic.rules.push(({ method }) =>
			method === 'POST' && ++posts % 20 === 0 ? 'html-502' : undefined,
		);
		await upsert(400, 15);
		expect(stand.rows('products')).toHaveLength(400);
		expect(stand.traffic.to('GET /products').length).toBeLessThanOrEqual(posts / 20 + 5);
	});
});
