// Product: Import Price List, from the file to the catalogue and the report.
import { Container } from '@n8n/di';
import { BinaryDataService } from 'n8n-core';

import { chain, node } from '../../../../../dev/n8n/workflows.cts';
import { skipPauses } from '../../../../support/clock.cts';
import { startingWith } from '../../../../support/engine.cts';
import { action, numbered } from '../../../../support/parameters.cts';
import { xlsx } from '../../../../support/priceLists.cts';
import { useStand } from '../../../../support/Stand.cts';

Container.set(BinaryDataService, { getAsBuffer: async ({ data }) => Buffer.from(data, 'base64') });
const stand = useStand();
beforeEach(() => skipPauses());

async function run(files, options = {}, parameters = {}) {
	const step = action('product.import', { options, ...parameters });
	const workflow = stand.build(chain('test', step, node('Next', 'pass')));
	const toItem = (file) => ({
		json: {},
		binary: { File: { mimeType: 'text/csv', data: Buffer.from(file).toString('base64') } },
	});
	stand.traffic.log.length = 0;
	return await stand.execute(workflow, startingWith(workflow, [files].flat(), toItem));
}
async function report(...given) {
	const { error, items } = await run(...given);
	expect(items).toHaveLength(error ? 0 : 1);
	return error ? `${error.message} | ${error.description}` : items[0];
}
const products = () => stand.rows('products');
const writes = () => stand.traffic.log.filter(({ key }) => key);
const stock = (title, sku, more = {}) =>
	stand.sim.world.insert('products', {
		...{ title, price: 500, currency_id: 1, status: 2, public: true, unlimited: true },
		...{ data: { sku }, ...more },
	});

const LIST =
	'Kay’s shop\nSKU,Title,Price (JMD),Qty,Shelf\nCups\n007,Mug,600,-2,a\n8,Jug,900,4,b\n9,Cup,ask,1,c';

test('good rows are imported, the report tells each, and the same file again writes nothing', async () => {
	const [mug, plate] = [stock('Mug', '007', { units_remaining: 0 }), stock('Plate', 'P')];
	const preview = await report(LIST, { dryRun: true });
	expect(writes()).toEqual([]);
	const real = await report(LIST);

	expect(real).toMatchObject({
		...{ created: 1, updated: 1, unchanged: 0, skipped: 2, refused: 1, ignored_columns: ['Shelf'] },
		rows: [
			{ row: 1, change: 'skipped' },
			{ row: 3, change: 'skipped' },
			{
				...{ row: 4, id: mug.id, change: 'updated' },
				changes: [
					{ field: 'price', old: 500, new: 600 },
					{ field: 'unlimited', old: true, new: false },
				],
				notes: [expect.stringContaining('-2'), expect.stringContaining('counted from now on')],
			},
			{ row: 5, change: 'created' },
			{ row: 6, change: 'refused', reason: expect.stringContaining(`'Price (JMD)' is "ask"`) },
		],
		missing: [{ id: plate.id, sku: 'P', hidden: false }],
	});
	expect(real.columns).toContainEqual({
		field: 'price',
		heading: 'Price (JMD)',
		letter: 'C',
		sheet: null,
	});
	expect(real.text).toContain('- Row 4, Mug (007): price 500 → 600');
	expect(preview.rows.map(({ change }) => change)).toEqual(real.rows.map(({ change }) => change));
	expect(products()[2]).toMatchObject({ price: 900, units_remaining: 4, unlimited: false });
	expect([await report(LIST), writes()]).toMatchObject([{ unchanged: 2 }, []]);
});

test('nothing is written when no row can be used, or when a refusal is set to stop', async () => {
	expect(await report('Item,Price\nMug,0')).toMatch(/No row .* In row 2: .*give the product away/);
	expect(await report(LIST, { whenRowRefused: 'stop' })).toMatch(/In row 6.*Nothing was changed/);
	expect(await report('SKU,Price\n1,5\n1,6')).toContain('row 2 (SKU "1") and row 3');
	expect(products()).toEqual([]);
});

test('an emptied sale price ends the sale, and so does a price that falls below it', async () => {
	const onSale = (sku) => stock(sku, sku, { price: 1000, data: { sku, discounted_price: 800 } });
	['A', 'B', 'C'].forEach(onSale);
	await report('SKU,Price,Sale price\nA,1000,');
	expect((await report('SKU,Price\nB,600\nC,900')).text).toContain('customers pay 600');
	expect(products().map(({ data }) => data.discounted_price)).toEqual([0, 0, 800]);
});

test("the list's currency wins over the node's, which wins over the product's", async () => {
	stock('Mug', 'A', { currency_id: 2 });
	await report('SKU,Price\nA,7');
	await report('Item,Price\nJug,US$5\nCup,700', {}, { currency: 'JMD' });
	expect(Object.fromEntries(products().map((one) => [one.title, one.currency_id]))).toEqual({
		Mug: 2,
		Jug: 2,
		Cup: 1,
	});
});

test('rows without a SKU match on title, and categories match on name or are made once', async () => {
	const sauces = stand.sim.world.insert('categories', { name: 'Sauces', kind: 1 });
	const sauce = stock("Mama's sauce");
	const file =
		'Item,Price,Category\nMama’s  sauce,5,sauces\nTee,6,Men > Tops\nVest,7,Men > Tops\nOdd,0,Unused';
	expect((await report(file)).text).toContain('category none → Sauces');
	expect(sauce).toMatchObject({ title: "Mama's sauce", price: 5, category_id: sauces.id });
	const [, men, tops, ...others] = stand.rows('categories');
	expect([men.name, tops.parent_id, others]).toEqual(['Men', men.id, []]);
	expect(products().slice(1)).toMatchObject(Array(2).fill({ category_id: tops.id }));
	expect([await report(file), writes()]).toMatchObject([{ unchanged: 3 }, []]);
});

test('missing products are hidden and come back, but not those of refused rows, nor most of the shop', async () => {
	['A', 'B', 'C', 'D'].forEach((sku) => stock(sku, sku));
	const hide = { missingProducts: 'hide' };
	const shown = () => products().map((product) => product.public);
	expect(await report('SKU,Price\nA,1', hide)).toContain('lacks 3 of the 4');
	expect(await report('SKU,Price\nA,1\nB,1\nC,1\n#REF!,1', hide)).toMatchObject({ hidden: 0 });
	expect(await report('SKU,Price\nA,1\nB,1\nC,ask', hide)).toMatchObject({ hidden: 1 });
	expect(shown()).toEqual([true, true, true, false]);
	products()[0].public = false;
	await report('SKU,Price\nA,1\nD,1');
	expect(shown()).toEqual([false, true, true, true]);
});

test('cells stay text in the report', async () => {
	const { html, text } = await report('Item,Price\n<img src=x>{{ 1 }},5\nMug,"a\n- Row 9"');
	expect(html).toContain('&#60;img src=x&#62;&#123;&#123; 1');
	expect(text).not.toContain('\n- Row 9');
});

test('a row that Inkress refuses costs only itself, and an outage fails the run and says how far it got', async () => {
	stand.traffic.fail('POST /products', 'refuse', 1, ({ body }) => body.title === 'Jug');
	expect(await report('Item,Price\nMug,1\nJug,2')).toMatchObject({ created: 1, refused: 1 });
	stand.traffic.fail('POST /products', 'crash-after-commit', 1, ({ body }) => body.title === 'Pot');
	const failed = await run('Item,Price\nCup,1\nPot,2', { maxRetries: 0, concurrency: 1 });
	expect(failed.error.message).toContain("stopped partway, with at least 1 of the list's rows");
	expect((await failed.retry()).items).toMatchObject([{ unchanged: 2 }]);
	expect(products()).toHaveLength(3);
});

test('two imports at once make each product and category once', async () => {
	const file = (price) => `Item,Price,Category\nMug,${price},Cups\nJug,${price},Cups`;
	await Promise.all([report(file(5)), report(file(6))]);
	expect([products().length, stand.rows('categories').length]).toEqual([2, 1]);
});

test('several files are one list, and so are the items of a sheet node', async () => {
	const files = [
		'Item,Price\nMug,1',
		xlsx([
			['Item', 'Price'],
			['Jug', 2],
		]),
	];
	expect(await report(files)).toMatchObject({ created: 2 });
	const items = [
		{ row_number: 7, Item: 'Mug', Price: 1.5 },
		{ row_number: 8, Item: 'Jug' },
	];
	expect(await stand.all('product.import', { source: 'items' }, { items })).toMatchObject([
		{ unchanged: 1, ignored_columns: [], rows: [{ row: 7, changes: [{ old: 1, new: 1.5 }] }] },
	]);
	expect(await stand.refusal('product.import', {}, { items: numbered(2) })).toContain(
		"'Input Items'",
	);
});

test('a product is not made again when the list gains or loses another size of it', async () => {
	const list = (...rows) => ['Item,Size,Price', ...rows].join('\n');
	await report(list('Rum,1L,9'));
	expect(await report(list('Rum,1L,9', 'Rum,2L,16'))).toMatchObject({ created: 1, updated: 1 });
	expect(await report(list('Rum,2L,17'))).toMatchObject({ created: 0, updated: 1 });
	expect([await report(list('Rum,2L,17')), writes()]).toMatchObject([{ unchanged: 1 }, []]);
	expect(products().map(({ title, price }) => `${title} ${price}`)).toEqual([
		'Rum - 1L 9',
		'Rum - 2L 17',
	]);
});

test.each([
	['rows of sizes', 'Item,Price\nRum,9', 'Item,Size,Price\nRum,2L,17\nRum,1L,10', 'Rum - 1L'],
	[
		'variants',
		'Item,Price\nRum,9',
		'SKU,Item,Variant,Price\nB,Rum,Old,17\nA,Rum,New,10',
		'Rum - New',
	],
	['prices by size', 'SKU,Item,Price\nR,Rum,9', 'SKU,Item,Small,Large\nR,Rum,10,17', 'Rum - Small'],
])(
	'a product that gains %s and a new price is not left on sale at the old one',
	async (_what, before, after, title) => {
		await report(before);
		const { text, missing } = await report(after);
		expect([text, missing]).toEqual([expect.stringContaining('in one kind only, as "Rum"'), []]);
		expect(products()).toMatchObject([{ title, price: 10 }, { price: 17 }]);
		expect([await report(after), writes()]).toMatchObject([{ unchanged: 2 }, []]);
	},
);

test.each([
	[9, 7],
	['ask', 0],
])('a product that gains sizes keeps its sale only at its own price: %s', async (small, sale) => {
	await report('Item,Price,Sale\nRum,9,7');
	await report(`Item,Size,Price\nRum,1L,${small}\nRum,2L,17`);
	expect(products()[0].data.discounted_price).toBe(sale);
});

test('a product that the shop has beside its sizes is not taken for a new size', async () => {
	['Rum', 'Rum - 1L'].forEach((title) => stock(title));
	expect(await report('Item,Size,Price\nRum,1L,500\nRum,2L,900')).toMatchObject({
		created: 1,
		missing: [{ title: 'Rum' }],
	});
});

test('a file without usable headings costs no request', async () => {
	expect(await report('Nr,Prijs\n1,5')).toContain('"Prijs"');
	expect(stand.traffic.log).toEqual([]);
});

test('a file among several that cannot be read is named, and its products are not hidden', async () => {
	['A', 'B', 'C'].forEach((sku) => stock(sku, sku));
	const good = 'SKU,Price\nA,1\nB,1';
	expect(await report([good, '%PDF-1.4'])).toMatch(/"File 2": .*PDF/);
	const { hidden, text } = await report([good, 'Nr,Prijs\nC,1'], { missingProducts: 'hide' });
	expect([hidden, text]).toEqual([0, expect.stringContaining('"File 2" was left out and')]);
});

test("a row does not take the sized title of another row's product", async () => {
	const file = 'Item,Size,Price\nRum,1L,9\nRum - 1L,,8';
	await report(file);
	expect([await report(file), writes()]).toMatchObject([{ unchanged: 2 }, []]);
});

test('a row that repeats another without its SKU makes no twin, at the first import or the second', async () => {
	stock('Mug');
	const file = 'SKU,Item,Price\nA,Mug,5\n,Mug,5\nB,Jug,6\n,Jug,6\n,Jug,7';
	expect(await report(file)).toMatchObject({ created: 1, updated: 1, skipped: 2, refused: 1 });
	expect([await report(file), writes()]).toMatchObject([{ created: 0, refused: 1 }, []]);
	expect(products()).toHaveLength(2);
});

test('a new price that stays in US dollars is pointed out', async () => {
	stock('Mug', 'A', { price: 5, currency_id: 2 });
	expect((await report('SKU,Price\nA,800')).text).toContain('stays in USD');
});

test('rows that disagree are told so in plain words', async () => {
	expect(await report('Item,Price,Qty\nMug,5,3\nMug,5,4')).toContain('different values for stock');
});

test('a description names a new product, and renames a known one only if it is chosen as the title', async () => {
	stock('Mug', 'M');
	const file = 'SKU,Description,Price\nM,White 11oz,600\nJ,Jug,900';
	await report(file);
	expect(products()).toMatchObject([{ title: 'Mug', price: 600 }, { title: 'Jug' }]);
	await report(file, { columns: { title: 'Description' } });
	expect(products()[0].title).toBe('White 11oz');
});

test('a title of emoji is shortened to what Inkress takes', async () => {
	expect(await report(`Item,Price\n${'😀'.repeat(90)},5`)).toMatchObject({ created: 1 });
	expect(products()[0].title).toMatch(/^😀+…😀+$/u);
});

test.each([
	['C,Mug,900', 'A,,600', 'A,Mug,600'],
	['A,,600', 'A,Mug,600', 'C,Mug,900'],
	['A,,600', 'C,Mug,900', 'A,Mug,600'],
])('two SKUs do not both take a product that has none: %s, %s, %s', async (...rows) => {
	stock('Mug');
	expect(await report(['SKU,Title,Price', ...rows].join('\n'))).toContain('Two rows disagree');
	expect(writes()).toEqual([]);
});

test('a heading to ignore may have a comma in brackets', async () => {
	const mug = stock('Mug', 'A', { unlimited: false, units_remaining: 40 });
	const columns = { ignore: 'Qty (Kingston, JA), Title' };
	await report('SKU,Title,Price,"Qty (Kingston, JA)"\nA,Cup,600,1', { columns });
	expect(mug).toMatchObject({ title: 'Mug', price: 600, units_remaining: 40 });
});
