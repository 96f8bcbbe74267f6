import { listIn, rowsIn, xlsx } from '../../../support/priceLists.cts';

const lines = (...all) => all.join('\n');
const about = expect.stringContaining;

describe('columns', () => {
	test.each([
		['Item,Cost Price,Selling Price\nMug,1,9', {}],
		['Item,Cost Price,Sale Price\nMug,1,9', {}],
		['Item,Price (wholesale),Price incl. GCT\nMug,1,9', {}],
		['Item,Price,\n,Cost,Retail\nMug,1,9', {}],
		['Item No,Description,Price\n1,Mug,9', {}],
		['Item,Description,Price\nM-1,Mug,9', { sku: 'M-1' }],
		['Item,Description,Price\nMug,Blue,9', { description: 'Blue' }],
		['Name,Price [Old Harbour]\nMug,9', {}],
		['Item,Price (US$)\nMug,9', { currency: 'USD' }],
		['Item,Price,Currency\nMug,9,usd', { currency: 'USD' }],
		['All prices in USD\nItem,Price\nMug,9', { currency: 'USD' }],
		['Free delivery over US$50\nItem,Price\nMug,9', {}],
		['Item,Price,Status\nMug,9,Sold out', { stock: 0 }],
		['Item,Price,Published\nMug,9,1', { status: 'published' }],
		[
			'Product/Service Name,Type,Sales Price / Rate,Purchase Cost,Quantity On Hand\nMug,Inventory,9,1,4',
			{ stock: 4 },
		],
	])('%j', (file, more) => {
		expect(rowsIn(file).at(-1)).toEqual({ title: 'Mug', price: 9, ...more });
	});

	test('two that could be the price are both named, and a choice settles it', () => {
		const file = 'Item,Price (JMD),Price (USD)\nMug,900,6';
		expect(() => listIn(file)).toThrow('"Price (JMD)" (column B) and "Price (USD)" (column C)');
		for (const choice of [
			{ chosen: { price: 'price (usd)' } },
			{ chosen: { price: 'C' } },
			{ ignored: ['Price (JMD)'] },
			{ currency: 'USD' },
		])
			expect(rowsIn(file, choice)).toEqual([{ title: 'Mug', price: 6, currency: 'USD' }]);
		expect(() => listIn('Item,Price\nMug,5', { chosen: { stock: 'Left' } })).toThrow(
			'no column "Left"',
		);
	});

	test.each([
		['SKU,Naam,Prijs\n1,Mok,5', 'seem to be "SKU", "Naam", "Prijs"'],
		['Item,Cost\nMug,5', 'seem to be "Item", "Cost"'],
		['SKU,Sale price\n1,5', 'could be the usual price or a reduced one'],
		['SKU,Price\n', 'has no products'],
	])('%j is refused', (file, message) => expect(() => listIn(file)).toThrow(message));
});

test('titles, totals and further headings are skipped, and each table keeps its own order', () => {
	const file = lines(
		...['Our prices', 'Item,Price,Qty', 'Drinks,,', 'Colgate Total,5,1', 'Total Drinks,5,1'],
		...['Qty,Item,Price', '2,Jug,7', '3,Total:,12'],
	);
	expect(rowsIn(file)).toEqual([
		...['skipped', { title: 'Drinks' }, { title: 'Colgate Total', price: 5, stock: 1 }],
		...['skipped', 'skipped', { title: 'Jug', price: 7, stock: 2 }, 'skipped'],
	]);
});

test.each([
	['25.00', '12.000', { price: 25, stock: 12 }],
	['25,50', '1.500', { price: 25.5, stock: 1500 }],
	['1,500', '1,200', { price: 1500, stock: 1200 }],
	['$500 each', '-2', { price: 500, stock: 0 }],
	['5.00', '-11.000', { price: 5, stock: 0 }],
	['5', '10 pcs', { price: 5, stock: 10 }],
	['5', 'Out of stock', { price: 5, stock: 0 }],
	['1.500', '1', about('could mean 1500 or 1.5')],
	['5', '1.500', about('thousands or decimals')],
	['5', '2 dozen', about('not a number of units')],
	['n/a', '1', about('"n/a", which is not an amount')],
	['0.00', '1', about('give the product away')],
	['€5', '1', about('other than JMD and USD')],
])('the price %s with the stock %s', (price, stock, expected) => {
	const [row] = rowsIn(`Item\tPrice\tQty\nMug\t${price}\t${stock}`);
	expect(row).toEqual(expected.price ? { title: 'Mug', ...expected } : expected);
});

test('a price has three decimals only where most of the column says so', () => {
	const first = (...prices) =>
		rowsIn(lines('Item;Price', ...prices.map((price, n) => `A${n};${price}`)))[0];
	expect(first('1.250', '2.50', '3.75')).toMatchObject({ price: 1.25 });
	expect(first('1,500', '2,500', '12,50')).toContain('could mean 1500 or 1.5');
});

test('a column that may be the price or the stock is not ignored without a word', () => {
	expect(listIn('SKU,Prijs,Qty\n1,5,2').notes).toEqual([about('no price column')]);
	expect(listIn('SKU,Price,Shelf qty\n1,5,2').notes).toEqual([about('"Shelf qty"')]);
});

describe('exports', () => {
	test('Shopify', () => {
		const file = lines(
			'Handle,Title,Body (HTML),Type,Published,Option1 Value,Variant SKU,Variant Inventory Tracker,Variant Inventory Qty,Variant Inventory Policy,Variant Price,Variant Compare At Price,Cost per item,Price / Canada,Image Src,Status',
			'rug,Area rug,<p>Soft &amp; warm</p>,Rugs,TRUE,Wool,R-1,shopify,3,deny,80,100,10,99,https://example.test/a.jpg,active',
			'rug,,,,,Jute,,shopify,0,continue,60,,10,99,,',
			'rug,,,,,,,,,,,,,,https://example.test/b.jpg,',
			'mat,Mat,,,FALSE,Default Title,,,0,deny,5,,,,,draft',
		);
		const rug = {
			description: 'Soft & warm',
			category: ['Rugs'],
			image: 'https://example.test/a.jpg',
			status: 'published',
			isPublic: true,
		};
		expect(rowsIn(file)).toEqual([
			{ ...rug, sku: 'R-1', title: 'Area rug - Wool', price: 100, sale: 80, stock: 3 },
			{ ...rug, title: 'Area rug - Jute', price: 60, sale: 0, stock: 'unlimited' },
			'skipped',
			{ title: 'Mat', price: 5, sale: 0, stock: 'unlimited', status: 'draft', isPublic: false },
		]);
	});

	test('WooCommerce', () => {
		const file = lines(
			'ID,Type,SKU,Name,Published,Date sale price ends,In stock?,Stock,Sale price,Regular price,Categories,Images,Parent,Attribute 1 value(s)',
			'4,variable,T,Tee,1,,1,,,,"Clothing > Tees, Sale","https://example.test/a.jpg, https://example.test/b.jpg",,"Red, Blue"',
			'5,variation,T-R,Tee - Red,1,,1,,8,10,,,T,Red',
			'6,variation,T-B,Tee,1,2026-01-31 23:59:59,0,,8,10,,,id:4,Blue',
			'7,"simple, virtual",C,Cap,-1,,1,4,,6,,,,Red',
		);
		const tee = {
			price: 10,
			status: 'published',
			category: ['Clothing', 'Tees'],
			image: 'https://example.test/a.jpg',
		};
		expect(rowsIn(file)).toEqual([
			'skipped',
			{ ...tee, sku: 'T-R', title: 'Tee - Red', sale: 8, stock: 'in' },
			{ ...tee, sku: 'T-B', title: 'Tee - Blue', sale: 0, stock: 0 },
			{ sku: 'C', title: 'Cap', price: 6, sale: 0, stock: 4, status: 'draft' },
		]);
	});

	test('Square, with two shops', () => {
		const file = lines(
			'Item Name,Variation Name,SKU,Reporting Category,Price,Online Sale Price,Default Unit Cost,Archived,Current Quantity Bay,New Quantity Bay,Current Quantity Hill,New Quantity Hill',
			'Tea,Regular,1,Hot,5,4,1,N,3,,9,20',
			'Tea,Large,2,Hot,7,,1,Y,3,8,9,20',
		);
		expect(() => listIn(file)).toThrow(
			'"Current Quantity Bay" (column I) and "Current Quantity Hill"',
		);
		expect(rowsIn(file, { chosen: { stock: 'Current Quantity Bay' } })).toMatchObject([
			{ title: 'Tea', price: 5, sale: 4, stock: 3, category: ['Hot'], isArchived: false },
			{ title: 'Tea - Large', price: 7, stock: 8, isArchived: true },
		]);
	});

	test('Loyverse', () => {
		const file = lines(
			'Handle,SKU,Name,Option 1 value,Cost,Track stock,Available for sale [Bay],Price [Bay],In stock [Bay],Low stock [Bay]',
			...['tee,1,Tee,S,1.00,Y,Y,25.00,19.000,2.000', 'tee,2,,M,1.00,N,N,26.00,,'],
			'fish,3,Fish,,1.00,N,Y,variable,,',
		);
		expect(rowsIn(file)).toEqual([
			{ sku: '1', title: 'Tee - S', price: 25, stock: 19, isPublic: true },
			{ sku: '2', title: 'Tee - M', price: 26, stock: 'unlimited', isPublic: false },
			about('"variable"'),
		]);
	});

	test('Wix', () => {
		const file = lines(
			'handleId,fieldType,name,collection,sku,price,surcharge,visible,discountMode,discountValue,inventory,productOptionDescription1',
			...[
				'p1,Product,Oil,Bath;Gifts,,0.0,,true,PERCENT,10,InStock,S;L',
				'p1,Variant,,,,,20.0,true,,,4,S',
			],
			'p2,Product,Soap,,,3.0,,false,PERCENT,0.0,OutOfStock,',
		);
		expect(rowsIn(file)).toEqual([
			'skipped',
			{ title: 'Oil - S', price: 20, sale: 18, stock: 4, isPublic: true, category: ['Bath'] },
			{ title: 'Soap', price: 3, sale: 0, stock: 0, isPublic: false },
		]);
	});
});

test('sizes tell namesakes apart, and long titles stay different when they are shortened', () => {
	const titlesIn = (file) => rowsIn(file).map(({ title }) => title);
	expect(titlesIn('Item,Size,Price\nRum,1L,9\n,2L,16\nGin,1L,8')).toEqual([
		'Rum - 1L',
		'Rum - 2L',
		'Gin',
	]);
	const long = (middle) => `${'a'.repeat(90)}${middle}${'z'.repeat(20)}`;
	const titles = titlesIn(
		`Item,Variant,Price\n${long('x')},Red,1\n${long('x')},Blue,1\n${long('y')},Red,1`,
	);
	expect([new Set(titles).size, ...titles.map(({ length }) => length)]).toEqual([3, 96, 96, 96]);
	expect(titles[1]).toMatch(/z - Blue$/);
});

describe('a cost is not taken for the price', () => {
	test.each([
		'Item,Price paid\nMug,1',
		'Item,Factory price\nMug,1',
		'Item,Whsle Price\nMug,1',
		'Item,W/S Price\nMug,1',
		',Wholesale\nItem,Price\nMug,1',
		'Item,Price\n,Cost\nMug,1',
	])('%j has no price', (file) => expect(() => listIn(file)).toThrow('seem to be'));

	test.each([
		'Item,Price we pay,Sell for\nMug,1,9',
		'Item,Cost,Selling\n,Price,Price\nMug,1,9',
		',Cost,Selling\nItem,Price,Price\nMug,1,9',
		',Cost,,Retail,\nItem,Per,Price,Per,Each\nMug,box,1,one,9',
		',Kay’s Wholesale\nItem,Price\nMug,9',
		'Item,Cost,JMD\nMug,1,9',
	])('%j', (file) => expect(rowsIn(file).at(-1)).toMatchObject({ title: 'Mug', price: 9 }));

	test('a price of an unknown kind is pointed out', () => {
		expect(listIn('Item,Depot price\nMug,1').notes).toEqual([about('"Depot price"')]);
	});
});

test.each(['Wholesale', 'Supplier costs', 'Old prices', 'Sales'])(
	'a sheet called %s is left out beside another with prices',
	(name) => {
		const sheet = (called, title) => ({
			name: called,
			rows: [
				['Item', 'Price'],
				[title, 5],
			],
		});
		const file = xlsx(sheet(name, 'Jug'), sheet('Old Harbour', 'Mug'));
		expect(listIn(file)).toMatchObject({ rows: [{ title: 'Mug' }], notes: [about('rename it')] });
		expect(rowsIn(file, { sheet: name })).toEqual([{ title: 'Jug', price: 5 }]);
		expect(rowsIn(xlsx(sheet(name, 'Jug')))).toEqual([{ title: 'Jug', price: 5 }]);
	},
);

test.each([
	['We accept USD\nItem,Price\nMug,9', [undefined]],
	['Euro Trading Ltd\nItem,Price\nMug,9', [undefined]],
	['Prices in JMD. We also take USD\nItem,Price\nMug,9', ['JMD']],
	['Item,Price\nMug,9\nAll prices in USD', ['USD']],
	['Item,Price\nMug,9\nUSD gift card', [undefined]],
	['Item,Price\nMug,9\nDelivery is priced in USD', [undefined]],
	['Item,Price\nTours (USD)\nFalls,9\nSnacks\nBun,9', ['USD', undefined]],
	['Item,Price\n,US$\nMug,9', ['USD']],
	['Item,Price\nMug,9\nTours (USD)\nFalls,9\nSnacks\nBun,9', [undefined, 'USD', undefined]],
	[
		xlsx({
			name: 'USD prices',
			rows: [
				['Item', 'Price'],
				['Mug', 9],
			],
		}),
		['USD'],
	],
])(
	'a title or a note names the currency only if it speaks of the prices (%#)',
	(file, expected) => {
		expect(
			rowsIn(file)
				.filter(({ price }) => price)
				.map(({ currency }) => currency),
		).toEqual(expected);
	},
);

test('a quantity is not the stock where it is the size of the pack, or has a balance beside it', () => {
	const packs = 'Item,Quantity,Price\nRice,500g,5\nRice,2 kg,9';
	expect(rowsIn(packs)).toEqual([
		{ title: 'Rice - 500g', price: 5 },
		{ title: 'Rice - 2 kg', price: 9 },
	]);
	expect(listIn(packs).notes).toEqual([about('not read as the stock')]);
	expect(rowsIn('Item,Stock,Price\nYam,20 lbs,5')).toMatchObject([{ stock: 20 }]);
	expect(() => listIn('Item,Price,Qty,Sold,Balance\nMug,5,9,4,5')).toThrow('"Balance"');
	expect(rowsIn('Item,Opening Stock,Closing Stock\nMug,9,5')).toMatchObject([{ stock: 5 }]);
});

test('line numbers are no SKUs, even with gaps or a new start in each section', () => {
	const skusOf = (...numbers) =>
		rowsIn(
			lines('Item No,Description,Price', ...numbers.map((n, at) => `${n},Mug ${at},5`)),
		).flatMap(({ sku }) => sku ?? []);
	expect([...skusOf(1, 2, 4), ...skusOf(1, 2, 1, 2)]).toEqual([]);
	expect([...skusOf('001', '002'), ...skusOf(1, 205)]).toEqual(['001', '002', '1', '205']);
});

describe('lists that were typed by hand', () => {
	test.each(['Total retail value', 'Total units in stock', 'Stock value', 'GCT 15%'])(
		'%s is no product',
		(name) => expect(rowsIn(`Item,Price\nMug,5\n${name},5`)[1]).toBe('skipped'),
	);

	test('a price that its comma has split is refused, also where the row still fits the headings', () => {
		const file = 'Item,Price,Qty,Notes\nMug,1,500,4\nJug,600,4\nCup,700,4\nPot,800,100,new';
		expect(rowsIn(file)).toMatchObject([about('split'), {}, {}, { price: 800, stock: 100 }]);
	});

	test('a ditto mark repeats the cell above', () => {
		expect(
			rowsIn(
				xlsx([
					['Item', 'Size', 'Price'],
					['Tee', 'S', 5],
					['"', 'M', 'ditto'],
				]),
			),
		).toEqual([
			{ title: 'Tee - S', price: 5 },
			{ title: 'Tee - M', price: 5 },
		]);
	});

	test('brands tell namesakes apart, and a product may be of the type Media', () => {
		expect(rowsIn('Brand,Item,Type,Price\nSony,CD,Media,5\nTDK,CD,Media,3')).toEqual([
			{ title: 'CD - Sony', price: 5 },
			{ title: 'CD - TDK', price: 3 },
		]);
	});

	test('one column may mix statuses with words for the stock', () => {
		const last = (usual, odd) =>
			rowsIn(`Item,Price,Status\nA,5,${usual}\nB,5,${usual}\nC,5,${odd}`)[2];
		expect(last('Active', 'Sold out')).toEqual({ title: 'C', price: 5, stock: 0 });
		expect(last('Available', 'Discontinued')).toEqual({ title: 'C', price: 5, status: 'archived' });
	});
});

test('tables side by side are all read', () => {
	const file = 'Item,Size,Price,,Item,Size,Price\nRum,1L,9,,Gin,1L,8\n,2L,16,,Mug,,5\nJug,,7,,,,';
	expect(rowsIn(file).map(({ title, price }) => `${title} ${price}`)).toEqual([
		'Rum - 1L 9',
		'Gin 8',
		'Rum - 2L 16',
		'Mug 5',
		'Jug 7',
	]);
});
