// Rows of words in the middle of a table, and columns that are to be ignored.
import { rowsIn, xlsx } from '../../../support/priceLists.cts';

const about = expect.stringContaining;
const JUG = { title: 'Jug', price: 30 };

test.each([
	'Item,Cost',
	'Item,Dollars',
	'Item,Sold',
	'Product,Supplier price',
	'Product,Old price',
	'Product,Qty sold',
	'Supplies,Qty',
	'Supplies,Unit cost (JMD)',
	'\nSUPPLIES\nMaterial,We pay',
])('the numbers below %j are no prices, until the headings come again', (row) => {
	for (const again of ['Item,Price', 'CUPS,Price', 'Item,J$']) {
		const rows = rowsIn(`Item,Price\nMug,500\n${row}\nClay,20\n${again}\nJug,30`);
		expect([rows[0], rows.at(-3), rows.at(-1)]).toEqual([
			{ title: 'Mug', price: 500 },
			about('may not be the price'),
			JUG,
		]);
	}
});

test('a cost with words after it is no price either', () => {
	expect(rowsIn('Item,Price\nMug,500\nItem,Cost\nClay,20 per pound')[2]).toEqual(
		about('may not be the price'),
	);
});

test('the same holds for the stock, and for a chosen column', () => {
	expect(rowsIn('Item,Qty\nMug,5\nProduct,Cost\nJug,200')[2]).toEqual(
		about('may not be the stock'),
	);
	const chosen = { title: 'Thing', price: 'Dollars' };
	expect(rowsIn('Thing,Dollars\nMug,5\nThing,Cost\nJug,2', { chosen })[2]).toEqual(
		about('below "Cost" in row 3'),
	);
	expect(rowsIn('Code,Name,Price\nA,Mug,5\nSKU,Item,Kg\nB,Jug,2')[2]).toEqual(about('below "Kg"'));
});

test.each([
	'Service,ask',
	'Service,In stock',
	'Vase,SOLD',
	'Delivery,At cost',
	'DRINKS,Buy 2 get 1 free',
	'Cement,Call for wholesale price',
	'Item,Per lb',
	'Item,Sale price',
	'Item,,Notes',
])('the numbers below %j are still prices', (row) => {
	expect(rowsIn(`Item,Price\nMug,500\n\n${row}\nJug,30`).at(-1)).toEqual(JUG);
});

test("a section's name may stand in place of the title's heading", () => {
	const below = (row) => rowsIn(`Item,Description,Price\nMug,Blue,500\n${row}\nJug,Tall,30`).at(-1);
	expect(below('JUGS,Description,Price')).toEqual({ ...JUG, description: 'Tall' });
	expect(below('JUGS,Description,Price (USD)')).toMatchObject({ ...JUG, currency: 'USD' });
	expect(rowsIn('Item,Price\nMug,500\nJUGS,Price (USD)\nJug,30')[2]).toEqual({
		...JUG,
		currency: 'USD',
	});
});

const ignoring = (name, headings) =>
	rowsIn(`Item,Price,${headings}\nJug,30,1,2`, { ignored: [name] });

test.each([
	['Qty', 'Shelf,Bin'],
	['Cost', 'Shelf,Bin'],
	['Description', 'Shelf,Bin'],
	['Qty', 'Qty,Qty'],
	['Retail', 'Retail,Bin'],
])('%s can be ignored beside %s', (name, headings) =>
	expect(ignoring(name, headings)).toEqual([JUG]),
);

test.each([
	['Qty', 'Qty (pcs),Bin', '"Qty (pcs)" may be the one'],
	['Quantity', 'Qty,Bin', '"Qty" may be the one'],
	['Stock', 'In stock?,Bin', '"In stock?" may be the one'],
	['Qyt', 'Qty,Bin', 'no column "Qyt"'],
])('ignoring %s beside %s is refused', (name, headings, message) =>
	expect(() => ignoring(name, headings)).toThrow(message),
);

test('a column that is ignored in one sheet is not read under another heading in the next', () => {
	const sheet = (name) => ({
		name,
		rows: [
			['Item', 'Price', name],
			[name, 30, 3],
		],
	});
	const file = xlsx(sheet('Qty'), sheet('Quantity'));
	expect(() => rowsIn(file, { ignored: ['Qty'] })).toThrow('"Quantity" may be the one');
	expect(rowsIn(file, { ignored: ['Qty', 'Quantity'] }).map(({ stock }) => stock)).toEqual([
		undefined,
		undefined,
	]);
});
