// Carts: each line sells the one product that it means.
import { skipPauses } from '../../../../support/clock.cts';
import { byId, numbered, ORDER } from '../../../../support/parameters.cts';
import { useStand } from '../../../../support/Stand.cts';

const stand = useStand();
let mug, shirt;
const product = (title, data, more) =>
	stand.sim.world.insert('products', {
		title,
		data,
		price: 1000,
		currency_id: 1,
		status: 2,
		unlimited: false,
		units_remaining: 3,
		...more,
	});
beforeEach(() => {
	skipPauses();
	mug = product('Mug', { sku: 'MUG' });
	const options = [{ label: 'M' }, { label: 'L' }, { label: 'XXL', price: 200 }];
	shirt = product('Shirt', { sku: 'SHIRT', customer_inputs: [{ name: 'Size', options }] });
});

const CART = { ...ORDER, pricing: 'products', options: { keepPayLink: false } };
const order = (lines, typeVersion = 1.2, more = {}, settings = {}) =>
	stand.run(
		'order.create',
		{ ...CART, specifyProducts: 'json', productsJson: JSON.stringify(lines), ...more },
		{ typeVersion, ...settings },
	);
/** The lines that were sent, or the refusal. */
async function sell(...given) {
	stand.traffic.reset();
	const { error } = await order(...given);
	const [sent] = stand.traffic.to('POST /orders');
	return error ? `${error.message} | ${error.description}` : sent.body.products;
}

describe.each([1, 1.2])('in version %s', (version) => {
	test("other shops' lines sell by SKU with their options, whatever their IDs are", async () => {
		const ids = { id: 315, product_id: mug.id, sku: 'SHIRT', quantity: 2 };
		const size = { display_key: 'Size', key: 'pa_size', display_value: 'L', value: 'l' };
		const woo = {
			...ids,
			name: 'Mug',
			variation_id: 9,
			meta_data: [size, { key: '_reduced_stock', value: '2' }],
		};
		const shopify = {
			...ids,
			variant_id: 44012345678901,
			title: 'Tee',
			variant_title: 'Default Title',
			properties: [{ name: 'Size', value: 'L' }],
		};
		for (const cart of [[woo], { line_items: [shopify] }])
			expect(await sell(cart, version)).toEqual([
				{ id: shirt.id, quantity: 2, properties: { Size: 'L' } },
			]);
		const whatsApp = {
			product_retailer_id: 'SHIRT',
			quantity: '2',
			item_price: 5,
			currency: 'JMD',
		};
		expect(await sell({ catalog_id: '7', product_items: [whatsApp] }, version)).toEqual([
			{ id: shirt.id, quantity: 2 },
		]);
		expect(await sell([{ product_id: 93, sku: 'SHIRT' }], version)).toEqual([
			{ id: shirt.id, quantity: 1 },
		]);
	});

	test('a line that names two products is refused, naming both', async () => {
		expect(await sell([{ product_id: mug.id, sku: 'SHIRT' }], version)).toMatch(
			/"Mug", but .*"Shirt"/,
		);
		expect(
			await sell([{ product_id: mug.id, variation_id: 0, sku: 'HAT', quantity: 1 }], version),
		).toContain('"HAT"');
		expect(await sell([{ id: mug.id, sku: 'mug', title: 'MUG' }], version)).toHaveLength(1);
	});

	test('lines of one product are added up, also against the stock', async () => {
		expect(await sell([{ id: mug.id, qty: 2 }, { sku: 'MUG' }], version)).toEqual([
			{ id: mug.id, quantity: 3 },
		]);
		expect(
			await sell(
				[
					{ id: mug.id, qty: 2 },
					{ title: 'Mug', qty: 2 },
				],
				version,
			),
		).toContain('out of stock');
		const sizes = ['M', 'L'].map((Size) => ({ sku: 'SHIRT', quantity: 2, options: { Size } }));
		expect(await sell(sizes, version)).toContain('in all, and the stock is 3');
	});

	test('a quantity of 0 drops its line, while another is left', async () => {
		const none = { title: '', quantity: '0' };
		expect(await sell([none, { ID: mug.id, qty: 3 }], version)).toEqual([
			{ id: mug.id, quantity: 3 },
		]);
		expect(await sell([none], version)).toContain('leaves nothing to order');
	});

	test('a product in another currency says to set Currency', async () => {
		expect(await sell([mug.id], version, { currency: 'USD' })).toContain("Set 'Currency' to JMD");
		expect(await sell([7], version)).toContain('no product with an ID in the cart');
	});
});

test.each([
	['is archived', () => [product('Old', {}, { status: 3 }).id]],
	['is a draft', () => [{ title: product('New', {}, { status: 1 }).title }]],
	['"Hoodie" is not in the catalogue', () => [{ id: mug.id, name: 'Hoodie' }]],
	['"MUG-L" is not in the catalogue', () => [{ id: mug.id, sku: 'MUG-L' }]],
	['its title "Mug" is', () => [{ id: shirt.id, quantity: 1, name: 'Mug', vendor: 'Clay Co' }]],
	['does not name one product', () => [{ id: shirt.id, name: product('Mug', {}).title }]],
	['its title "Shirt" is product', () => [{ id: mug.id, title: 'Shirt' }]],
	['its title "Mug" is product', () => [{ sku: 'SHIRT', title: 'Mug' }]],
	["another shop's ID", () => [{ product_id: mug.id, variation_id: 0, sku: '', quantity: 1 }]],
	[
		'"HAT"',
		() => [{ product_id: product('Bowl', {}).id, variation_id: 0, sku: 'HAT', quantity: 1 }],
	],
	['"S" is not offered', () => [{ sku: 'SHIRT', options: 'size: S' }]],
	['does not say which option', () => [{ sku: 'SHIRT', options: 'L' }]],
	['"engraving", which would be left out', () => [{ sku: 'MUG', qty: 1, engraving: 'Mum' }]],
	['"logo_url", which would be left out', () => [{ sku: 'MUG', qty: 1, logo_url: 'logo.png' }]],
	['"costume_size", which would be left out', () => [{ sku: 'MUG', qty: 1, costume_size: 'L' }]],
	['a choice that would be left out', () => [{ sku: 'SHIRT', options: [{ Size: 'L' }] }]],
	['a choice that would be left out', () => [{ sku: 'SHIRT', options: { Size: { eu: 40 } } }]],
	[
		'"attributes", which would be left out',
		() => [{ sku: 'SHIRT', qty: 1, attributes: [{ name: 'Size', choice: 'L' }] }],
	],
	['"尺寸", which would be left out', () => [{ sku: 'MUG', qty: 1, 尺寸: 'L' }]],
	['"size", which would be left out', () => [{ sku: 'SHIRT', qty: 1, size: { eu: 40 } }]],
	['"attributes", which would be left out', () => [{ sku: 'SHIRT', qty: 1, attributes: ['L'] }]],
	[
		'"Gift text", which would be left out',
		() => {
			product('Card', { sku: 'CARD', customer_inputs: [{ name: 'gift_text' }] });
			return [{ product_retailer_id: 'CARD', quantity: 1, 'Gift text': 'Hi', new_field: 'x' }];
		},
	],
])('version 1.2 refuses, and 1.1 hints: %s', async (cause, arrange) => {
	const lines = arrange();
	expect([await sell(lines), stand.rows('orders')]).toEqual([expect.stringContaining(cause), []]);
	expect(await order(lines, 1.1)).toMatchObject({
		items: [{ total: 1000 }],
		hints: [expect.stringContaining(cause)],
	});
});

test.each([{ note: 'gift' }, { quantity: '' }, { quantity: null }])(
	'version 1 sells one for a line with %j and hints, and 1.1 refuses',
	async (rest) => {
		const lines = [{ id: mug.id, ...rest }];
		const cause = /no quantity|'Quantity' is empty/;
		expect(await order(lines, 1)).toMatchObject({
			items: [{ total: 1000 }],
			hints: expect.arrayContaining([expect.stringMatching(cause)]),
		});
		expect(await sell(lines, 1.1)).toMatch(cause);
	},
);

test('an option that is listed twice keeps both choices, and an empty one is left out', async () => {
	const options = [
		{ name: 'Topping', value: 'Ham' },
		{ name: 'Topping', option: 'Pineapple' },
		{ name: 'Engraving', value: '' },
		{ name: 'Card' },
	];
	for (const line of [
		{ options },
		{ attributes: options },
		{ variation_id: 9, meta_data: options },
	])
		expect(await sell([{ sku: 'MUG', quantity: 1, ...line }])).toEqual([
			{ id: mug.id, quantity: 1, properties: { Topping: 'Ham, Pineapple' } },
		]);
});

test("a product, an order's line and a sheet's row are cart lines as they are", async () => {
	const read = await stand.one('product.get', { productId: byId(mug.id) });
	const row = { row_number: 2, SKU: 'MUG', Qty: 1, 'Unit price': 1000, Note: '', gift: false };
	const [{ lines }] = (await order([mug.id], 1.2, { output: 'detailed' })).items;
	for (const line of [{ ...read, quantity: 1 }, row, lines[0]])
		expect(await sell([line])).toEqual([{ id: mug.id, quantity: 1 }]);
});

test('no version sells one for a quantity under an unknown name', async () => {
	expect(await sell([{ id: mug.id, amount: 3 }], 1)).toContain('the unknown key "amount"');
});

test('older versions sell by ID when products cannot be read', async () => {
	stand.traffic.fail('GET /products', 'html-502', Infinity);
	expect((await order([mug.id], 1.1)).items).toHaveLength(1);
	stand.connect({ scopes: ['orders:write'] });
	expect((await order([mug.id], 1.1)).items).toHaveLength(1);
	expect(await sell([mug.id])).toContain('Products: Read');
});

test("all items' products are read in one request", async () => {
	await order([mug.id, shirt.id], 1.2, {}, { items: numbered(5) });
	expect(stand.traffic.to('GET /products')).toHaveLength(1);
});

test('an option that costs extra is remarked on', async () => {
	expect((await order([{ sku: 'SHIRT', options: { Size: 'XXL' } }])).hints).toEqual([
		expect.stringContaining('costs extra'),
	]);
});

test.each(['by-name', 'as-list', 'dropped'])(
	'a repeat finds its order after the product is archived, but not with another size or fee (%s)',
	async (lineOptions) => {
		stand.behave({ lineOptions });
		const buy = (Size, deliveryFee) =>
			order([{ id: shirt.id, options: { Size } }], 1.2, {
				additionalFields: { referenceId: 'cart-7', deliveryFee },
			});
		const [{ id }] = (await buy('L', 300)).items;
		shirt.status = 3;
		expect((await buy('L', 300)).items).toMatchObject([{ id }]);
		expect((await buy('L', 400)).error.message).toContain('a delivery fee of 300');
		if (lineOptions !== 'dropped')
			expect((await buy('M', 300)).error.message).toContain('other options');
	},
);

test('a detailed order has what a packer and a bookkeeper need', async () => {
	stand.sim.world.insert('discounts', { code: 'TEN', amount: 100 });
	const { id } = await stand.one('order.create', {
		...CART,
		products: {
			product: [{ productId: byId(shirt.id), quantity: 1, options: 'Size: L, Print: Hi, Mum' }],
		},
		additionalFields: {
			note: 'Gift wrap',
			discountCode: 'TEN',
			fulfillmentType: 'pickup',
			deliveryFee: 'J$350',
			customFields: { data: { pickup_location: { name: 'Studio', street: '1 Bay Rd' } } },
		},
	});
	expect(stand.traffic.to('POST /orders')[0].body.fulfillment_total).toBe(350);
	stand.rows('order_lines')[0].tax_total_frozen = 135;
	expect(await stand.one('order.getAll', { output: 'detailed' })).toMatchObject({
		id,
		fulfillment_type: 'pickup',
		pickup_location: 'Studio, 1 Bay Rd',
		note: 'Gift wrap',
		delivery_fee: 350,
		discount_code: 'TEN',
		discount_total: 100,
		tax_total: 135,
		lines: [{ options: { Size: 'L', Print: 'Hi, Mum' } }],
	});
});

test('a line that was taken off a Shopify order is not sold', async () => {
	const line = (sku, current_quantity) => ({
		id: 13e12,
		product_id: 7e12,
		variant_title: null,
		sku,
		quantity: 1,
		current_quantity,
	});
	expect(await sell({ line_items: [line('MUG', 1), line('SHIRT', 0)] })).toEqual([
		{ id: mug.id, quantity: 1 },
	]);
});

test("a line of WooCommerce's cart keeps its size", async () => {
	const line = {
		key: 'c9f0f895',
		id: 9315,
		quantity: 1,
		name: 'Shirt',
		sku: 'SHIRT',
		variation: [{ attribute: 'Size', value: 'L' }],
	};
	expect(await sell({ items: [line] })).toEqual([
		{ id: shirt.id, quantity: 1, properties: { Size: 'L' } },
	]);
});

test('a WooCommerce variation with no SKU sells its parent by name', async () => {
	const line = {
		id: 315,
		product_id: 93,
		variation_id: 94,
		name: 'Shirt - L',
		parent_name: 'Shirt',
		sku: '',
		quantity: 1,
	};
	expect(await sell([line])).toEqual([{ id: shirt.id, quantity: 1, properties: { Variant: 'L' } }]);
});

describe('version 1 still sells by ID', () => {
	test('a line with a vendor column, without Products: Read', async () => {
		stand.connect({ scopes: ['orders:write'] });
		expect(await sell([{ id: mug.id, quantity: 1, vendor: 'Clay Co' }], 1)).toEqual([
			{ id: mug.id, quantity: 1 },
		]);
	});

	test('a line with a vendor column, whose label is the title of another product', async () => {
		const large = product('Large mug', {});
		expect(await sell([{ id: large.id, quantity: 1, name: 'Mug', vendor: 'Clay Co' }], 1)).toEqual([
			{ id: large.id, quantity: 1 },
		]);
	});

	test('a line whose SKU is a size code that no product has', async () => {
		expect(await sell([{ id: shirt.id, quantity: 1, sku: 'SHIRT-L' }], 1)).toEqual([
			{ id: shirt.id, quantity: 1 },
		]);
	});

	test('a line whose label is the title of two other products', async () => {
		product('Mug', {});
		const large = product('Large mug', {});
		expect(await sell([{ id: large.id, quantity: 1, name: 'Mug' }], 1)).toEqual([
			{ id: large.id, quantity: 1 },
		]);
	});
});

test.each([1, 1.2])('version %s keeps a size that stands outside options', async (version) => {
	const large = { id: shirt.id, quantity: 1, properties: { Size: 'L' } };
	expect(await sell([{ sku: 'SHIRT', quantity: 1, size: 'M' }, large], version)).toEqual([
		{ ...large, properties: { Size: 'M' } },
		large,
	]);
});

test('a title is found whatever its quotes and spaces', async () => {
	const { id } = product("Mama's sauce", {});
	expect(await sell([{ title: 'Mama’s  sauce' }])).toEqual([{ id, quantity: 1 }]);
});
