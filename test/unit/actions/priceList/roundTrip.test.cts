// A catalogue that is saved in any ordinary way reads back the same, and no spoiled file crashes the readers.
import fc from 'fast-check';

import { InkressError } from '../../../../nodes/Inkress/records/InkressError';
import { csv, listIn, rowsIn, workbookFiles, zipped } from '../../../support/priceLists.cts';
import { searchRuns } from '../../../support/search.cts';

const oneOf = fc.constantFrom;
const WORDS = [
	'Mug',
	'café',
	'Mama’s',
	'12"',
	'hot, red',
	'a;b',
	'Total',
	'&',
	'<b>',
	'Price',
	'½',
];
const products = fc.uniqueArray(
	fc.record({
		sku: fc.tuple(oneOf('00', 'A-', 'x'), fc.nat(999)).map((parts) => parts.join('')),
		title: fc
			.array(oneOf(...WORDS), { minLength: 1, maxLength: 3 })
			.map((some) => `Big ${some.join(' ')}`),
		price: fc.integer({ min: 1, max: 200_000_000 }).map((cents) => cents / 100),
		stock: fc.nat(5000),
	}),
	{ minLength: 1, maxLength: 6, selector: ({ sku }) => sku },
);
const ENCODINGS = {
	utf8: (text) => Buffer.from(text),
	bom: (text) => Buffer.from(`\uFEFF${text}`),
	utf16: (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
	windows: (text) => Buffer.from(text.replaceAll('’', '\x92'), 'latin1'),
};
const forms = fc.record({
	format: oneOf('xlsx', 'inline', ...Object.keys(ENCODINGS)),
	delimiter: oneOf(',', ';', '\t', '|'),
	lineEnd: oneOf('\n', '\r\n', '\r'),
	quotesAll: fc.boolean(),
	locale: oneOf('en-US', 'de-DE', 'fr-FR', 'de-CH'),
	useGrouping: fc.boolean(),
	mark: oneOf('', '$', 'J$ '),
	stockDecimals: oneOf(0, 3),
	headings: fc.tuple(
		oneOf('SKU', ' item code ', 'Variant SKU'),
		oneOf('Title', 'PRODUCT', 'Item Name', 'Description'),
		oneOf('Price', 'Selling Price', 'unit_price', 'Price [Main]'),
		oneOf('Qty', 'Stock', 'Quantity On Hand'),
		oneOf('Cost Price', 'Cost', 'Wholesale price'),
	),
	order: fc.shuffledSubarray([0, 1, 2, 3, 4], { minLength: 5 }),
	above: oneOf([], [[]], [['Kay’s shop, price list'], []]),
	hasTotal: fc.boolean(),
});

function save(catalogue, form) {
	const { format, locale, useGrouping, order } = form;
	const isWorkbook = !(format in ENCODINGS);
	const number = (value, minimumFractionDigits, mark = '') =>
		isWorkbook
			? value
			: mark +
				value
					.toLocaleString(locale, { useGrouping, minimumFractionDigits })
					.replace(/\u202f/g, '\u00a0');
	const table = [
		form.headings,
		...catalogue.map(({ sku, title, price, stock }) => [
			...[sku, title, number(price, 2, form.mark)],
			...[number(stock, form.stockDecimals), number(1, 2)],
		]),
		...(form.hasTotal ? [['', 'TOTAL', number(99, 2), '', '']] : []),
	];
	const rows = [...form.above, ...table.map((row) => order.map((column) => row[column]))];
	if (!isWorkbook) return ENCODINGS[format](csv(rows, form));
	return zipped(workbookFiles([{ rows }], { inline: format === 'inline' }));
}

test('a catalogue reads back as it was written', () => {
	const property = fc.property(products, forms, (catalogue, form) => {
		const read = rowsIn(save(catalogue, form)).filter((row) => row !== 'skipped');
		expect(read).toMatchObject(catalogue);
	});
	fc.assert(property, searchRuns(300));
});

const damage = fc.record({
	edits: fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(255), oneOf(...Buffer.from('",<>/&9\n'))))),
	cut: fc.option(fc.nat()),
});

function spoil(file, { edits, cut }) {
	const bytes = Buffer.from(file);
	for (const [at, byte] of edits) bytes[at % bytes.length] = byte;
	return cut === null ? bytes : bytes.subarray(0, cut % bytes.length);
}

function expectResultOrMessage(file) {
	try {
		for (const { listing = {} } of listIn(file).rows)
			expect([listing.price ?? 1, listing.sale ?? 1, listing.stock ?? 1]).not.toContain(NaN);
	} catch (error) {
		if (!(error instanceof InkressError)) throw error;
	}
}

test('a file that is cut or altered gives a result or a message', () => {
	const property = fc.property(products, forms, damage, (catalogue, form, harm) =>
		expectResultOrMessage(spoil(save(catalogue, form), harm)),
	);
	fc.assert(property, searchRuns(400));
});

test('so does a sound archive with spoiled XML', () => {
	const rows = [
		['SKU', 'Item', 'Price'],
		[{ value: 7, format: '000' }, 'Mug', 5],
		['8', 'Jug'],
	];
	const after = '<mergeCells><mergeCell ref="C2:C3"/></mergeCells>';
	const files = workbookFiles([{ rows, after }]);
	const property = fc.property(oneOf(...Object.keys(files)), damage, (name, { edits, cut }) =>
		expectResultOrMessage(
			zipped(
				{
					...files,
					[name]: spoil(files[name], { edits: edits.slice(0, 2), cut: edits.length ? null : cut }),
				},
				0,
			),
		),
	);
	fc.assert(property, searchRuns(400));
});
