import { listIn, rowsIn, workbookFiles, xlsx, zipped } from '../../../support/priceLists.cts';

const HEAD = ['SKU', 'Title', 'Price'];
const MUG = { sku: '007', title: 'Mug', price: 900 };
const bytes = (text) => Buffer.from(text, 'latin1');

test.each([
	['Windows-1252', bytes('Item,Price\nMama\x92s caf\xe9,5')],
	['Mac Roman', bytes('Item,Price\rMama\xd5s caf\x8e,5')],
	[
		'UTF-8 and Windows-1252 mixed',
		bytes('Item,Price\nMama\xe2\x80\x99s caf\xc3\xa9,5\nPur\xe9e,6'),
	],
	['UTF-16 with no mark', Buffer.from('Item\tPrice\r\nMama’s café\t5', 'utf16le')],
	['UTF-16, big end first', Buffer.from('\uFEFFItem,Price\nMama’s café,5', 'utf16le').swap16()],
])('%s keeps every letter', (_name, file) => {
	expect(rowsIn(file)[0]).toEqual({ title: 'Mama’s café', price: 5 });
});

test('an inferred encoding is named, and another alphabet is refused', () => {
	expect(listIn(bytes('Item,Price\nJalape\xa4o caf\x82,5'))).toMatchObject({
		rows: [{ title: 'Jalapeño café' }],
		notes: [expect.stringContaining('MS-DOS 850')],
	});
	expect(() => listIn(bytes('Item,Price\n\xcc\xee\xeb\xee\xea\xee,5'))).toThrow('encoding');
});

test("loose text is read, under the spreadsheet's row numbers", () => {
	const file =
		'sep=;\r\nSKU;Title;Price;Stock\n   \r="007";Pizza 12" large;900\r\n\n8; "A;\n b" ;5;1;\n9;Jug;6';
	expect(listIn(file.replace('A;\n', 'A; \n')).rows).toMatchObject([
		{ row: 3, sku: '007', title: 'Pizza 12" large', listing: { price: 900 } },
		{ row: 5, title: 'A; b', listing: { price: 5, stock: 1 } },
		{ row: 6, title: 'Jug' },
	]);
});

test('a stray quotation mark or comma is named, and never shifts a price', () => {
	expect(() => listIn('Item,Price\nMug,5\n"Jug,6\nCup,7')).toThrow('Row 3 has a quotation mark');
	expect(rowsIn('Item,Price\n"Jug,6\nPizza 12",7')[0]).toContain('runs on into the next row');
	for (const file of ['Item,Price\nMug,1,250.50', 'Item,Price,Qty\nMug,1,250,\nJug,5,1'])
		expect(rowsIn(file)[0]).toContain('may have split a name or a number');
});

test.each([
	['an old Excel workbook', Buffer.from('d0cf11e0a1b11ae1', 'hex')],
	['a PDF', '%PDF-1.7'],
	['an OpenDocument file', zipped({ mimetype: 'application/vnd.oasis.opendocument.spreadsheet' })],
	['a web page', '<html><table><tr><td>SKU</td></tr></table>'],
])('%s is refused with what to save it as', (what, file) => {
	expect(() => listIn(file)).toThrow(
		expect.objectContaining({
			message: expect.stringContaining(`is ${what}`),
			advice: expect.stringContaining('(.xlsx) or as CSV'),
		}),
	);
});

describe('a workbook', () => {
	test.each([
		[[{ value: 7, format: '000' }, 'Mug', 900], MUG],
		[[{ value: 7, format: '"A-"000' }, 'Mug', 900], { ...MUG, sku: 'A-007' }],
		[['007', 'Mug', { value: 900, format: '"US$"#,##0.00' }], { ...MUG, currency: 'USD' }],
		[['007', 'Mug', { value: 900, format: '[$J$-2009]#,##0' }], { ...MUG, currency: 'JMD' }],
		[['007', 'Mug', { value: 900, format: '[$$-409]#,##0.00;[Red]-0' }], MUG],
		[['007', 'Mug', { xml: '<f>A9*2</f><v>899.99999999999989</v>' }], MUG],
		[
			[
				'007',
				{ type: 'inlineStr', xml: '<is><r><t>M</t></r><r><t>ug</t></r><rPh><t>x</t></rPh></is>' },
				900,
			],
			MUG,
		],
		[['007', 'Mug 🍵', 1.5], { ...MUG, title: 'Mug 🍵', price: 1.5 }],
		[
			['007', 'Mug', { value: 900, format: '#,##0 [$€-407]' }],
			expect.stringContaining('other than JMD'),
		],
		[['007', 'Mug', { type: 'e', xml: '<v>#N/A</v>' }], expect.stringContaining('"#N/A"')],
		[['007', 'Mug', { xml: '<f>A9*2</f>' }], expect.stringContaining('result was not saved')],
		[[{ value: 46024, format: 'd-mmm' }, 'Mug', 900], expect.stringContaining('into a date')],
		[['007', 'Mug', { value: 46024, format: 'm/d/yy' }], expect.stringContaining('as a date')],
	])('reads the row %j', (row, expected) => {
		expect(rowsIn(xlsx([HEAD, row]))).toEqual([expected]);
	});

	const sheets = xlsx(
		{ name: 'Notes', rows: [['Ring Kay']] },
		{ name: 'Old', state: 'hidden', rows: [HEAD, ['007', 'Mug', 1]] },
		{ name: 'Cups', rows: [[], HEAD, ['007', 'Mug', 900]] },
		{
			name: 'Jugs',
			rows: [
				['Price', 'Item'],
				[5, 'Jug'],
			],
		},
		{
			name: 'Component Inventory',
			rows: [
				['SKU', 'Quantity'],
				['C-1', 4],
			],
		},
	);

	test('gives every visible sheet that has the headings, and names the others', () => {
		expect(listIn(sheets)).toMatchObject({
			rows: [
				{ sheet: 'Cups', row: 3, listing: { price: 900 } },
				{ sheet: 'Jugs', row: 2, title: 'Jug' },
			],
			notes: ['"Notes"', '"Old"', '"Component'].map((name) => expect.stringContaining(name)),
		});
	});

	test('gives only the chosen sheet', () => {
		expect(rowsIn(sheets, { sheet: 'old' })).toEqual([{ ...MUG, price: 1 }]);
		expect(() => listIn(sheets, { sheet: 'Bowls' })).toThrow('It has "Notes", "Old"');
	});

	test('repeats a cell that is merged over rows', () => {
		const after = '<mergeCells><mergeCell ref="C2:C3"/></mergeCells>';
		const rows = [HEAD, ['1', 'Jug', 900], ['007', 'Mug']];
		expect(rowsIn(xlsx({ rows, after }))[1]).toEqual(MUG);
	});

	test('is refused when a digit was changed on its way', () => {
		const file = zipped(workbookFiles([{ rows: [HEAD, ['007', 'Mug', 900]] }]), 0);
		file.write('1', file.indexOf('<v>900') + 3);
		expect(() => listIn(file)).toThrow('damaged');
	});
});
