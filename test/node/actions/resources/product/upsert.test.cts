// Product: Create or Update, and carts that name products by SKU or title.
import { processMemory } from '../../../../../nodes/Inkress/host/processMemory';
import { skipPauses } from '../../../../support/clock.cts';
import { numbered } from '../../../../support/parameters.cts';
import { useStand } from '../../../../support/Stand.cts';

const stand = useStand();
beforeEach(() => skipPauses());
const CONTINUE = { onError: 'continueRegularOutput' };
const COLUMNS = {
	...{ sku: '={{ $json.SKU }}', title: '={{ $json.Title }}', price: '={{ $json.Price }}' },
	additionalFields: { unitsRemaining: '={{ $json.Stock }}' },
};
const MUG = { SKU: '007', Title: 'Mug', Price: '1,800.00', Stock: '4' };

const run = (items, more = {}, settings = {}) =>
	stand.run('product.upsert', { ...COLUMNS, ...more }, { items, ...settings });
const changes = async (...given) => {
	const { error, items } = await run(...given);
	return error?.message ?? items.map(({ change, error }) => change ?? error);
};
const products = () => stand.rows('products');
const writes = () => stand.traffic.log.filter(({ key }) => key);
const stock = (title, sku, more = {}) =>
	stand.sim.world.insert('products', {
		title,
		price: 500,
		currency_id: 1,
		status: 2,
		unlimited: true,
		data: { sku },
		...more,
	});

test('a second import reads the catalogue once, and writes only the rows that differ', async () => {
	const rows = numbered(150).map(({ n }) => ({ ...MUG, SKU: `A-${n}`, Title: `Mug ${n}` }));
	expect(await changes(rows)).toEqual(Array(150).fill('created'));
	stand.traffic.reset();
	rows[7].Price = 1900;
	const { items } = await run(rows);

	expect(items.filter(({ change }) => change !== 'unchanged')).toMatchObject([
		{ sku: 'A-8', change: 'updated', changed_fields: ['price'], price: 1900 },
	]);
	expect(stand.traffic.log.map(({ method, body }) => [method, body])).toEqual([
		['GET', {}],
		['GET', {}],
		['PUT', { price: 1900 }],
	]);
});

test('every field compares as unchanged after it was written', async () => {
	const { id } = stand.sim.world.insert('categories', { name: 'Cups', kind: 1 });
	const additionalFields = {
		...{
			description: 'Blue',
			teaser: 'New',
			discountedPrice: 900,
			status: 'draft',
			public: false,
			tagIds: '8, 3',
		},
		...{
			imageUrl: 'https://example.test/a.jpg',
			categoryId: { __rl: true, mode: 'id', value: id },
		},
	};
	await run([MUG], { currency: 'USD', additionalFields });
	Object.assign(products()[0], { image: 'https://files.example.test/copy.jpg', tag_ids: [3, 8] });
	expect(await changes([MUG], { currency: 'USD', additionalFields })).toEqual(['unchanged']);
});

test('what a row does not mention is left alone, the currency too', async () => {
	const product = stock('Mug', '007', {
		currency_id: 2,
		public: false,
		data: { sku: '007', description: 'Blue' },
	});
	const before = structuredClone(product);
	await run([{ SKU: '007', Title: '', Price: 'US$12', Stock: null }]);
	expect(product).toEqual({ ...before, price: 12, updated_at: product.updated_at });
	expect(await changes([{ SKU: '007', Price: 'J$12' }])).toMatch(
		/SKU "007".*is in JMD while 'Currency' is USD/,
	);
});

test('matching ignores letter case and outer spaces, and keeps leading zeros', async () => {
	stock('Mug', 'ab-1');
	stock('Bowl', '007');
	expect(
		await changes([
			{ SKU: ' AB-1 ', Price: 500 },
			{ SKU: '7', Title: 'Plate', Price: 500 },
		]),
	).toEqual(['unchanged', 'created']);
	expect(await changes([{ Title: ' mUG', Price: 600 }], { matchOn: 'title' })).toEqual(['updated']);
	expect(products()[0]).toMatchObject({ title: 'Mug', price: 600, data: { sku: 'ab-1' } });
});

test('a SKU whose zeros a spreadsheet dropped is refused', async () => {
	stock('Mug', '007');
	expect(await changes([{ ...MUG, SKU: 7 }])).toContain(
		'differs only in its leading zeros from "007"',
	);
});

test('a product with no SKU is adopted by its whole title, and one with another SKU is not', async () => {
	const [adopted] = [stock('Mug'), stock('Bowl', 'B-1'), stock('Big plate')];
	const rows = [MUG, { ...MUG, SKU: 'B-2', Title: 'Bowl' }, { ...MUG, SKU: 'P-1', Title: 'Plate' }];
	expect(await changes(rows)).toEqual(['updated', 'created', 'created']);
	expect(adopted.data.sku).toBe('007');
});

test('two products that match are refused by name, unless one is archived', async () => {
	const [first, second] = [stock('Mug', '007'), stock('Old mug', '007')];
	expect(await changes([MUG])).toContain(
		`product ${first.id} "Mug", product ${second.id} "Old mug"`,
	);
	second.status = 3;
	expect((await run([MUG])).items).toMatchObject([{ id: first.id }]);
});

test.each([
	['a price', [MUG, { ...MUG, Price: 5 }], {}, 'different values for price'],
	[
		'which adopts a product',
		[
			{ ...MUG, Title: 'Bowl' },
			{ ...MUG, SKU: 'X', Title: 'Bowl' },
		],
		{},
		'different values for sku',
	],
	['who has a SKU', [MUG, { ...MUG, Title: 'Cup' }], { matchOn: 'title' }, 'one SKU'],
])('two rows that disagree on %s are both refused', async (_what, rows, more, reason) => {
	stock('Bowl');
	const refusal = expect.stringMatching(new RegExp(`item 0 .* and item 1 .* have ${reason}`));
	expect(await changes([...rows, { ...MUG, SKU: 'Z', Title: 'Jug' }], more, CONTINUE)).toEqual([
		refusal,
		refusal,
		'created',
	]);
});

test('the same row twice, or two that add up, make one product', async () => {
	expect(await changes([{ SKU: '007', Stock: 4 }, MUG, MUG])).toEqual([
		'created',
		'unchanged',
		'unchanged',
	]);
	expect(products()).toMatchObject([
		{ title: 'Mug', price: 1800, units_remaining: 4, unlimited: false, public: true },
	]);
});

test.each([1800, 1900])(
	'two runs at once make one product (the second with the price %i)',
	async (Price) => {
		stand.traffic.holdUntil(2);
		const told = await Promise.all([changes([MUG]), changes([{ ...MUG, Price }])]);
		expect(told.flat().sort()).toEqual(['created', Price === 1800 ? 'unchanged' : 'updated']);
		expect(products()).toHaveLength(1);
	},
);

test('a SKU that was given to another product today can be made again', async () => {
	await run([MUG]);
	products()[0].data.sku = 'OLD';
	processMemory.clear();
	expect(await changes([MUG])).toEqual(['created']);
	expect(products().map(({ data }) => data.sku)).toEqual(['OLD', '007']);
});

test('Retry execution reports a write whose reply was lost', async () => {
	stand.traffic.fail('POST /products', 'lose-reply');
	const failed = await run([MUG], { options: { maxRetries: 0 } });
	expect((await failed.retry()).items).toMatchObject([{ change: 'created' }]);
	expect(writes()).toHaveLength(1);
});

test('Dry Run reports what the real run then does, and writes nothing', async () => {
	stock('Bowl', 'B-1');
	const rows = [MUG, MUG, { SKU: 'B-1', Price: 600 }, { SKU: 'B-1', Price: 600 }];
	const { items } = await run(rows, { options: { dryRun: true } });
	expect(writes()).toEqual([]);
	const real = (await run(rows)).items;
	expect(items).toMatchObject(
		real.map(({ change, changed_fields, price, currency }) => ({
			change,
			changed_fields,
			price,
			currency,
			dry_run: true,
		})),
	);
});

test('one bad row stops the import with nothing written, and is named', async () => {
	const rows = [MUG, { ...MUG, SKU: 'B-1', Title: 'Bowl', Price: 'ask' }];
	expect(await changes(rows)).toBe(
		'In the row with the SKU "B-1": \'Price\' is "ask", which is not an amount [item 1]',
	);
	expect(await changes([MUG, { SKU: 'B-1', Title: 'Bowl' }])).toContain(
		'SKU "B-1": No product matches, and a new one needs a price',
	);
	expect(writes()).toEqual([]);
});

test('empty rows are skipped', async () => {
	expect(await changes([{}, MUG, { SKU: '', Title: ' ', Price: '' }])).toEqual(['created']);
});

test.each([
	[{ 'SKU;Title;Price': '007;Mug;5' }, 'its columns are separated by ";"'],
	[{ '\uFEFFPrice': '5', SKU: '007' }, 'byte order mark'],
	[{ SKU: '007', 'price ': '5' }, 'the column is called "price "'],
	[{ Code: '007' }, 'nothing under "SKU". It has "Code"'],
	[{ ...MUG, Title: 'Caf\uFFFD' }, 'wrong encoding'],
])('the row %j names its cause', async (row, cause) => {
	stock('Mug', '007');
	expect(await changes([row])).toContain(cause);
});

describe('Order: Create', () => {
	const cart = (productsJson, more) => ({
		pricing: 'products',
		specifyProducts: 'json',
		productsJson,
		customerEmail: 'kay@example.test',
		...more,
	});

	test('takes products by SKU, title or ID, and a repeated reference finds its order', async () => {
		const ids = [stock('Mug', '007'), stock('Bowl'), stock('Jug')].map(({ id }) => id);
		const parameters = cart(
			[{ sku: '007', qty: 2 }, { Title: 'bowl ' }, { id: ids[2], title: 'Mug' }],
			{ additionalFields: { referenceId: '=cart-{{ $json.n }}' } },
		);
		const orders = await stand.all('order.create', parameters, { items: numbered(30) });
		expect(writes()[0].body.products).toEqual(
			[2, 1, 1].map((quantity, at) => ({ id: ids[at], quantity })),
		);
		expect(stand.traffic.to('GET /products')).toHaveLength(2);
		stand.sim.idempotency.forget();
		expect(await stand.all('order.create', parameters, { items: numbered(30) })).toMatchObject(
			orders.map(({ id }) => ({ id })),
		);
	});

	test("the form's list takes a SKU too", async () => {
		stock('Mug', '007');
		const products = {
			product: [{ productId: { __rl: true, mode: 'sku', value: '007' }, quantity: 2 }],
		};
		expect(
			await stand.one('order.create', {
				pricing: 'products',
				products,
				customerEmail: 'kay@example.test',
			}),
		).toMatchObject({ total: 1000 });
	});

	test('names every product that it cannot find, before it sends anything', async () => {
		stock('Mug', '007');
		const items = [{ cart: [{ sku: '007' }] }, { cart: [{ sku: '7' }, { title: 'Mugs' }] }];
		expect(await stand.refusal('order.create', cart('={{ $json.cart }}'), { items })).toContain(
			'no product with the SKU "7", or the title "Mugs" [item 1]',
		);
		expect(writes()).toEqual([]);
	});
});

test.each([
	['sku', { sku: COLUMNS.sku }, { title: COLUMNS.title }],
	['title', { title: COLUMNS.title }, { sku: COLUMNS.sku }],
])(
	'version 1.2, matching on %s, takes the rest from Additional Fields',
	async (matchOn, top, rest) => {
		const additionalFields = { ...rest, price: COLUMNS.price, currency: 'USD' };
		const send = (row) =>
			stand.run(
				'product.upsert',
				{ matchOn, ...top, additionalFields },
				{ items: [row], typeVersion: 1.2 },
			);
		expect((await send(MUG)).items).toMatchObject([
			{ change: 'created', sku: '007', title: 'Mug', price: 1800, currency: 'USD' },
		]);
		const { error } = await send({ SKU: '007', Title: 'Mug', price: 5 });
		expect(error.message).toContain('the column is called "price"');
	},
);
