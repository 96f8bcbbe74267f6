// Product: Import Price List, for a list that comes in several files, sheets or tables.
import { Container } from '@n8n/di';
import { BinaryDataService } from 'n8n-core';

import { chain, node } from '../../../../../dev/n8n/workflows.cts';
import { skipPauses } from '../../../../support/clock.cts';
import { startingWith } from '../../../../support/engine.cts';
import { action } from '../../../../support/parameters.cts';
import { xlsx } from '../../../../support/priceLists.cts';
import { useStand } from '../../../../support/Stand.cts';

Container.set(BinaryDataService, { getAsBuffer: async ({ data }) => Buffer.from(data, 'base64') });
const stand = useStand();
beforeEach(() => skipPauses());

const file = (content, json = {}) => ({
	json,
	binary: {
		data: {
			mimeType: 'text/csv',
			fileName: 'export.csv',
			data: Buffer.from(content).toString('base64'),
		},
	},
});
async function run(items, parameters = {}) {
	const step = action('product.import', { options: {}, ...parameters });
	const workflow = stand.build(chain('test', step, node('Next', 'pass')));
	return await stand.execute(
		workflow,
		startingWith(workflow, items, (item) => item),
	);
}
const stock = (...skus) =>
	skus.map((sku) =>
		stand.sim.world.insert('products', {
			...{ title: `Product ${sku}`, price: 900, currency_id: 1, status: 2, public: true },
			data: { sku },
		}),
	);
const sheet = (name, text) => ({ name, rows: text.split('\n').map((row) => row.split(',')) });
const ABC = 'SKU,Price\nA,5\nB,5\nC,5';
const HIDE = { options: { missingProducts: 'hide' } };

test.each([
	["'Currency'", { currency: '={{ $json.value }}' }, ['JMD', 'USD']],
	['An option', { options: { dryRun: '={{ $json.value }}' } }, [false, true]],
])('%s that differs between the items is refused', async (name, parameters, values) => {
	const { error } = await run(
		values.map((value) => file('Item,Price\nMug,12', { value })),
		parameters,
	);
	expect(error.message).toContain(`${name} is not the same for all input items`);
	expect(stand.traffic.log).toEqual([]);
});

test('an expression that gives one setting in two spellings is followed', async () => {
	const files = [
		file('Item,Price\nMug,9', { value: 'USD' }),
		file('Item,Price\nJug,12', { value: 'usd' }),
	];
	await run(files, { currency: '={{ $json.value }}', options: { dryRun: '={{ false }}' } });
	expect(stand.rows('products')).toMatchObject([{ currency_id: 2 }, { currency_id: 2 }]);
});

test('a stock file is read beside a price file of the same name, with no word of unchanged prices', async () => {
	const [first, , , last] = stock('A', 'B', 'C', 'D');
	const { hints } = await run([file(ABC), file('SKU,Stock\nD,7')], HIDE);
	expect([first, last, hints]).toMatchObject([
		{ price: 5 },
		{ units_remaining: 7, public: true },
		[],
	]);
});

test.each([
	['a file of the same name', [ABC, 'Thing,Dollars\nD,5'], '"export.csv (file 2)" was left out'],
	[
		'a sheet',
		[xlsx(sheet('Cups', ABC), sheet('Jugs', 'SKU,Dollars\nD,5'))],
		'row 2 of "Jugs" was left out',
	],
	[
		'a sheet of titles',
		[xlsx(sheet('Cups', ABC), sheet('Jugs', 'Item,Qty\nproduct d,5'))],
		'row 2 of "Jugs" was left out',
	],
	['a first table', [`Thing,Dollars\nD,5\n${ABC}`], 'row 2 was left out'],
])('nothing is hidden when %s that was left out may have the product', async (_, files, why) => {
	const [missing] = stock('D', 'A', 'B', 'C');
	const { items } = await run(
		files.map((one) => file(one)),
		HIDE,
	);
	expect(items[0].text).toContain(`No product was hidden, because ${why}`);
	expect(missing).toMatchObject({ public: true, price: 900 });
});

test.each([
	sheet('Notes', 'Order more clay\nA,sells well'),
	sheet('Old prices', 'SKU,Price\nD,5'),
	sheet('Discontinued', 'SKU\nD'),
])('a sheet called $name does not keep a product from being hidden', async (other) => {
	const [missing] = stock('D', 'A', 'B', 'C');
	await run([file(xlsx(sheet('Cups', ABC), other))], HIDE);
	expect(missing.public).toBe(false);
});

test('a variant is not hidden when a sheet that was left out has its title', async () => {
	const [missing] = stock('D', 'A', 'B', 'C');
	missing.title = 'Tee - S';
	await run([file(xlsx(sheet('Cups', ABC), sheet('Tees', 'Item,Size,Dollars\nTee,S,5')))], HIDE);
	expect(missing.public).toBe(true);
});

test('a product in a table of costs keeps its price, and is not hidden', async () => {
	const [last] = stock('D', 'A', 'B', 'C');
	const { items } = await run([file(`${ABC}\n\nSKU,Cost\nD,30`)], HIDE);
	expect(items[0].text).toContain('below "Cost" in row 6');
	expect(last).toMatchObject({ price: 900, public: true });
});
