// Product: Create or Update, when a row disagrees with the catalogue or with another run.
import { HOUR, letTimePass, skipPauses } from '../../../../support/clock.cts';
import { byId } from '../../../../support/parameters.cts';
import { useStand } from '../../../../support/Stand.cts';

const stand = useStand();
beforeEach(() => skipPauses());
const COLUMNS = {
	sku: '={{ $json.SKU }}',
	title: '={{ $json.Title }}',
	price: '={{ $json.Price }}',
};
const MUG = { SKU: '007', Title: 'Mug', Price: 1800 };
const CONTINUE = { onError: 'continueRegularOutput' };

const run = (items, more = {}, settings = {}) =>
	stand.run('product.upsert', { ...COLUMNS, ...more }, { items, ...settings });
const changes = async (...given) => {
	const { error, items } = await run(...given);
	return error?.message ?? items.map(({ change, error }) => change ?? error);
};
const products = () => stand.rows('products');
const stock = (title, sku, more = {}) =>
	stand.sim.world.insert('products', {
		...{ title, price: 500, currency_id: 1, status: 2, unlimited: true, data: { sku } },
		...more,
	});
const SALE = { additionalFields: { discountedPrice: '={{ $json.Sale }}' } };

test('a sale price in US dollars is not written to a product in Jamaican dollars', async () => {
	const mug = stock('Mug', '007', { price: 1800 });
	expect(
		await changes([{ SKU: '007', Price: '', Sale: 'US$10' }], { currency: 'USD', ...SALE }),
	).toContain("but no 'Price'");
	expect(mug.data).toEqual({ sku: '007' });
});

test('a change of currency does not leave the old sale price to be charged in the new one', async () => {
	const mug = stock('Mug', '007', {
		price: 12,
		currency_id: 2,
		data: { sku: '007', discounted_price: 10 },
	});
	expect(await changes([{ SKU: '007', Price: 'J$1,900' }], { currency: 'JMD' })).toContain(
		"but no 'Discounted Price'",
	);
	await run([{ SKU: '007', Price: 'J$1,900', Sale: 0 }], { currency: 'JMD', ...SALE });
	expect(mug).toMatchObject({ currency_id: 1, price: 1900, data: { discounted_price: 0 } });
});

test('a product that was deleted in the dashboard is made again by the next import', async () => {
	await run([MUG]);
	stand.sim.world.table('products').delete(products()[0].id);
	letTimePass(HOUR);
	expect(await changes([MUG])).toEqual(['created']);
	expect(products()).toHaveLength(1);
});

test('matching on title does not overwrite a SKU with one whose zeros a spreadsheet dropped', async () => {
	const mug = stock('Mug', '007');
	await run([{ ...MUG, SKU: 7 }], { matchOn: 'title' });
	expect(mug.data.sku).toBe('007');
});

test.each([
	['title', 'Blue mug\u200b'],
	['sku', '\u200eBlue mug'],
])(
	'a pasted title that is the same in the sheet and in Inkress matches (on %s)',
	async (matchOn, Title) => {
		stock(Title);
		await run([{ ...MUG, Title }], { matchOn });
		expect(products()).toHaveLength(1);
	},
);

test("under the builder's key, a product that has changed since is written again", async () => {
	const mug = stock('Mug', '007');
	const more = { options: { idempotencyKey: 'prices-2026-12-20' } };
	await run([MUG], more);
	mug.price = 700;
	expect([await changes([MUG], more), mug.price]).toEqual([['updated'], 1800]);
});

test('a picture that Product: Update replaced is put back by the sheet', async () => {
	const more = { additionalFields: { imageUrl: 'https://example.test/a.jpg' } };
	await run([MUG], more);
	await stand.one('product.update', {
		productId: byId(products()[0].id),
		updateFields: { imageUrl: 'https://example.test/b.jpg' },
	});
	expect(await changes([MUG], more)).toEqual(['updated']);
});

test('Dry Run reports a repeated row with a new picture as the real run does', async () => {
	await run([MUG], { additionalFields: { imageUrl: 'https://example.test/a.jpg' } });
	const more = { additionalFields: { imageUrl: 'https://example.test/b.jpg' } };
	const dry = await changes([MUG, MUG], { ...more, options: { dryRun: true } });
	expect(dry).toEqual(await changes([MUG, MUG], more));
});

test.each([
	['a teaser that is too long', { teaser: 'Lovely. '.repeat(70) }],
	['a category that does not exist', { categoryId: byId(999999) }],
])('Dry Run does not promise a product with %s', async (_what, additionalFields) => {
	const dry = await changes([MUG], { additionalFields, options: { dryRun: true } }, CONTINUE);
	const real = await changes([MUG], { additionalFields }, CONTINUE);
	expect([dry, real]).toEqual(Array(2).fill([expect.stringMatching(/'Teaser' is|'Category' is/)]));
});

test.each(['Sale %', 'Sale, last year'])(
	'an empty xlsx cell beside the column "%s" is an empty cell',
	async (other) => {
		const rows = [
			{ ...MUG, Sale: 1500, [other]: 10 },
			{ SKU: '008', Title: 'Bowl', Price: 900, [other]: 0 },
		];
		expect(await changes(rows, SALE)).toEqual(['created', 'created']);
	},
);

test.each(["={{ $('Earlier').item.json.Price }}", '={{ $json.Price.trim() }}'])(
	'a byte order mark before the price column does not pass in silence with %s',
	async (price) => {
		stock('Mug', '007');
		expect(
			await changes([{ '\uFEFFPrice': '900', SKU: '007', Title: 'Mug' }], { price }),
		).toContain('byte order mark');
	},
);

test('two runs at once make one product when one matches on SKU and one on title', async () => {
	stand.traffic.holdUntil(2);
	await Promise.all([run([MUG]), run([MUG], { matchOn: 'title' })]);
	expect(products()).toHaveLength(1);
});

test('a product that took two attempts counts as written when another row fails', async () => {
	stand.traffic.fail('POST /products', 'lose-reply', 1, ({ body }) => body.title === 'Mug');
	stand.traffic.fail('POST /products', 'refuse', 1, ({ body }) => body.title === 'Bowl');
	expect(await changes([MUG, { ...MUG, SKU: 'B-1', Title: 'Bowl' }])).toContain(
		'1 of 2 items was written',
	);
});

describe('a product that is made, and then cannot be read', () => {
	beforeEach(() => {
		stand.traffic.fail('POST /products', 'lose-reply');
		stand.traffic.rules.push(({ method, path }) =>
			method === 'GET' && path.startsWith('/products/') ? 'html-502' : undefined,
		);
	});

	test('is not reported as unwritten', async () => {
		const { items } = await run([MUG], {}, CONTINUE);
		expect(products()).toHaveLength(1);
		expect(items).toMatchObject([{ details: { may_have_gone_through: true } }]);
	});

	test('is reported as created by the retry', async () => {
		const failed = await run([MUG]);
		expect(failed.error.message).toContain('The write itself went through');
		expect((await failed.retry()).items).toMatchObject([{ change: 'created' }]);
	});

	test('still counts as written when the retry changes it and is refused', async () => {
		const failed = await run([MUG]);
		stand.traffic.fail(`PUT /products/${products()[0].id}`, 'refuse');
		const { error } = await failed.retry({ price: 1900 });
		expect(error.description).not.toContain('Nothing was written');
	});

	test('is not made again for another merchant', async () => {
		const failed = await run([MUG]);
		stand.connect({ id: stand.credentialId, merchantId: 184 });
		expect((await failed.retry()).error?.message).toContain('for another merchant or app');
		expect(stand.sim.world.rows('products', 184)).toEqual([]);
	});
});
