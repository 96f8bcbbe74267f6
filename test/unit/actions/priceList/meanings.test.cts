// Lists whose headings or rows could be taken for something else.
import { checkBounds } from '../../../../nodes/Inkress/actions/resources/product/rules';
import { listIn, rowsIn, xlsx } from '../../../support/priceLists.cts';

const about = expect.stringContaining;

test.each(['Case price', 'Price per dozen', 'Price (carton)', 'Pack price'])(
	'%s gives way to the price of one',
	(bulk) => {
		for (const one of ['Each', 'Unit', 'Unit price'])
			expect(rowsIn(`Item,${bulk},${one}\nMug,96,9.50`)).toEqual([{ title: 'Mug', price: 9.5 }]);
		expect(rowsIn(`Item,${bulk},Unit\nMug,96,box`)).toEqual([{ title: 'Mug', price: 96 }]);
		expect(() => listIn(`Item,${bulk},Unit\nMug,96,12`)).toThrow('More than one column');
	},
);

test.each([
	'Item,Price (000s)\nCar,950',
	"Item,Price (J$'000)\nCar,950",
	'Item,Price in thousands\nCar,950',
	'All prices in thousands of dollars\nItem,Price\nCar,950',
	'Item,Price\nCar,950\nPrices in thousands',
])('%j is refused for its scale', (file) =>
	expect(() => listIn(file)).toThrow('thousands or millions'),
);

test('other talk of thousands is no scale', () => {
	const file = 'Sold in thousands of shops. Tel 876 000 1234\nItem,Price per 1000\nNails,9';
	expect(rowsIn(file)[1]).toEqual({ title: 'Nails', price: 9 });
});

test('1 and 0 under Available are refused until the list or a choice says what they are', () => {
	const file = (heading, last = 0) => `Item,Price,${heading}\nMug,5,1\nJug,5,${last}`;
	const stocks = (...given) => rowsIn(...given).map(({ stock }) => stock);
	expect(() => listIn(file('Available'))).toThrow('counts, or yes and no');
	expect(stocks(file('Available'), { chosen: { stock: 'Available' } })).toEqual([1, 0]);
	expect(stocks(file('Available?'))).toEqual(['in', 0]);
	expect(stocks(file('Available', 7))).toEqual([1, 7]);
});

test.each([30, '30 pcs'])(
	'a count of %j that is merged over sizes is refused, and equal counts are not',
	(count) => {
		const rows = [
			['Item', 'Size', 'Price', 'Qty'],
			['Tee', 'S', 5, count],
			['Tee', 'M', 5],
			['Cap', '', 4, 30],
			['Hat', '', 4, 30],
		];
		const file = xlsx({ rows, after: '<mergeCells><mergeCell ref="D2:D3"/></mergeCells>' });
		expect(rowsIn(file)).toMatchObject([
			about('their total'),
			about('their total'),
			{ stock: 30 },
			{ stock: 30 },
		]);
		expect(rowsIn(file, { ignored: ['Qty'] })[1]).toEqual({ title: 'Tee - M', price: 5 });
	},
);

test('a footer is no product, but a phone with a price is', () => {
	const file = 'Item,Price\nPhone,15000\nDate,150\nUpdated,2026\nTel:,8765550100\nPhone,5550100';
	expect(rowsIn(file)).toMatchObject([
		{ price: 15000 },
		{ price: 150 },
		'skipped',
		'skipped',
		'skipped',
	]);
	expect(rowsIn('SKU,Title,Price\nM,Mug,5\nUpdated,2026')[1]).toBe('skipped');
});

test.each([
	'Item,Price\nMen,\nTee,5\nCap,3\nKids:,\nTee,5',
	'Men\nItem,Price\nTee,5\nCap,3\nKids\nItem,Price\nTee,4',
	'Item,Category,Price\nTee,Men,5\nCap,Men,3\nTee,Kids,4',
	'Handle,Title,Variant Price\nMen,Tee,5\ncap,Cap,3\nKids,Tee,4',
])('namesakes are told apart in %j', (file) => {
	const titles = rowsIn(file).flatMap(({ price, title }) => (price ? title : []));
	expect(titles).toEqual(['Tee - Men', 'Cap', 'Tee - Kids']);
});

test.each([
	['Item,Amount\nMug,9', { price: 9 }],
	['Item,Amount,Price\nMug,4,9', { price: 9 }],
	['Item,Was,Now\nMug,9,7', { price: 9, sale: 7 }],
	['Item,Was,Now\nMug,9,', { price: 9, sale: 0 }],
	['Item,Was price,Now price\nMug,9,7', { price: 9, sale: 7 }],
	['Item,Price,Special\nMug,9,2', { price: 9 }],
	['Item,Regular,Sale\nMug,9,7', { price: 9, sale: 7 }],
	['Item,Regular,Sale\nMug,9,', { price: 9, sale: 0 }],
	['Item,Reg. ($),On sale\nMug,9,7', { price: 9, sale: 7 }],
	['Item,Normal,Discounted price\nMug,9,7', { price: 9, sale: 7 }],
	['Item,Old price,Now\nMug,9,7', { price: 9, sale: 7 }],
	['Item,Old price,Now\nMug,9,12', { price: 12, sale: 0 }],
	['Item,Before,Now\nMug,9,', { price: 9, sale: 0 }],
	['Item,Old price,New price\nMug,9,7', { price: 7 }],
	['Item,Price,Sale\nMug,900,20%', { price: 900, sale: 720 }],
	['Item,Regular,Sale\nMug,900,12.5% off', { price: 900, sale: 787.5 }],
	['Item,Price,Sale %\nMug,900,20', { price: 900, sale: 720 }],
	['Item,Price,Sale price (20% off)\nMug,50,40', { price: 50, sale: 40 }],
	['Item,Price,Sale price (incl. 15% GCT)\nMug,1500,1200', { price: 1500, sale: 1200 }],
	['Item,Price,Sale (% off)\nMug,50,40', { price: 50, sale: 30 }],
	['Item,Price,On sale\nMug,3,1.0', { price: 3 }],
	['Item,Price,Sale\nMug,900,0%', { price: 900, sale: 0 }],
	['Item,Price,Sale\nMug,900,$20', { price: 900, sale: 20 }],
	['Item,Price\nMug,1.250000E+04', { price: 12500 }],
	[
		'Item,Price,Sale price,Qty\n,US$,US$,pcs\nMug,9,7,3',
		{ price: 9, sale: 7, stock: 3, currency: 'USD' },
	],
	['Item,Price,Sale\nMug,9,7', { price: 9, sale: 7 }],
	['Item,Price,Sale\nMug,9,1', { price: 9 }],
	['Item,Price,Sale\nMug,9,Yes', { price: 9 }],
])('the prices of %j', (file, prices) =>
	expect(rowsIn(file)).toEqual([{ title: 'Mug', ...prices }]),
);

test('an amount beside a quantity may be a total', () => {
	const file = 'Item,Qty,Amount\nMug,2,18';
	expect(() => listIn(file)).toThrow('total of the row');
	expect(rowsIn(file, { chosen: { price: 'Amount' } })).toMatchObject([{ price: 18 }]);
});

test('a price column for each size makes a product of each', () => {
	expect(rowsIn('Item,Small,Medium,Large\nPizza,5,7,9\nSoup,-,,4')).toEqual([
		{ title: 'Pizza - Small', price: 5 },
		{ title: 'Pizza - Medium', price: 7 },
		{ title: 'Pizza - Large', price: 9 },
		{ title: 'Soup - Large', price: 4 },
	]);
	expect(rowsIn('SKU,Item,Price (S),Price (L)\nT,Tee,5,7')).toMatchObject([
		{ sku: 'T-S' },
		{ sku: 'T-L' },
	]);
	expect(rowsIn('Item,Small,Large,Qty\nTee,5,7,3')[0]).toEqual(about('their total'));
	expect(rowsIn('Item,Price,S,M\nTee,5,2,3')).toEqual([{ title: 'Tee', price: 5 }]);
	expect(() => listIn('Item,S,M\nTee,2,3')).toThrow('seem to be');
});

test('an emoji counts as two in a title', () => {
	expect(() => checkBounds({ title: '😀'.repeat(48) })).not.toThrow();
	expect(() => checkBounds({ title: '😀'.repeat(49) })).toThrow('longer than 96');
});

test.each(['Old,New', 'Old price,Current', 'Before,After'])(
	'of %s beside a sale price, the first is not taken for what is charged',
	(prices) => {
		const file = `Item,${prices},Sale\nMug,25,30,\nJug,30,40,20`;
		expect(() => listIn(file)).toThrow('More than one column could be the price');
		expect(rowsIn(file, { chosen: { price: 'C' } })).toMatchObject([{ price: 30 }, { price: 40 }]);
	},
);

test.each(['Regular (cost)', 'List (wholesale)', 'Last price (supplier)'])(
	'%s beside a sale price is not the price',
	(cost) => {
		const file = `Item,${cost},Discounted price\nMug,25,40`;
		expect(rowsIn(file)).toEqual([{ title: 'Mug', sale: 40 }]);
	},
);

test("a workbook's percentage comes off the price, with a note", () => {
	const rows = [
		['Item', 'Price', 'Sale'],
		['Mug', 900, { value: 0.2, format: '0%' }],
		['Jug', 900, { value: 20, format: '"$"0' }],
	];
	expect(listIn(xlsx(rows)).rows).toMatchObject([
		{ listing: { price: 900, sale: 720 }, notes: [about('20% off')] },
		{ listing: { price: 900, sale: 20 }, notes: [] },
	]);
});

test.each([
	['Item,Price,Sale\nMug,900,20', 'a price or a percentage'],
	['Item,Price,Sale\nGum,120,50\nMug,900,20', 'a price or a percentage'],
	['Item,Price,Sale price\nMug,900,0.2', 'a price or a percentage'],
	['Item,Price,Sale %\nMug,900,0.2', '0.2% or 20%'],
	['Item,Price,Sale\nMug,900,100%', 'nothing to pay'],
	['Item,Cost,Sale %\nMug,900,20', 'has no price'],
	['Item,Small,Large,Sale\nTea,500,900,400', 'several sizes'],
])('the sale in %j is refused', (file, cause) => expect(rowsIn(file)[0]).toEqual(about(cause)));

test.each(['Discount', '% off', 'On sale'])(
	'a column %j that is not read is pointed out',
	(name) => {
		expect(listIn(`Item,Price,${name}\nMug,900,yes`).notes).toEqual([about(`"${name}"`)]);
		expect(listIn(`Item,Price,${name}\nMug,900,`).notes).toEqual([]);
	},
);

test('a price that the spreadsheet rounded is refused', () => {
	expect(rowsIn('Item,Price\nCar,1.25E+06')).toEqual([about('has rounded')]);
});

test('a stock in scientific notation is read like a price', () => {
	expect(rowsIn('Item,Price,Stock\nMug,9,1.2E+01\nJug,9,1.2E+03\nCup,9,-2.0E+00')).toEqual([
		{ title: 'Mug', price: 9, stock: 12 },
		about('has rounded'),
		{ title: 'Cup', price: 9, stock: 0 },
	]);
});

test('a NUL after a name does not part it from its other sizes', () => {
	expect(rowsIn('Item,Size,Price\nTee\0,S,9\nTee,M,9\n\0\0')).toEqual([
		{ title: 'Tee - S', price: 9 },
		{ title: 'Tee - M', price: 9 },
	]);
});

test('options join a title in the order of their numbers, and a switch may have decimals', () => {
	expect(rowsIn('Title,Option2 Value,Option1 Value,Price,Published\nTee,S,Red,9,1.0')).toEqual([
		{ title: 'Tee - Red, S', price: 9, status: 'published' },
	]);
});

test('the sale price of a case is not that of one piece', () => {
	expect(rowsIn('Item,Each,Case sale price\nMug,9,80')).toEqual([{ title: 'Mug', price: 9 }]);
});

test('a dash for a category tells nothing apart', () => {
	expect(rowsIn('Item,Category,Price\nMug,-,5\nMug,Cups,5')).toMatchObject([
		{ title: 'Mug' },
		{ title: 'Mug' },
	]);
});
