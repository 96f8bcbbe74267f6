// The headings by which each column is known. To teach the import a heading, add it here.
//
// Letter case, spaces, punctuation, digits, a currency and anything in brackets do not count, so
// `price` also stands for "PRICE (JMD)" and "Price [Main Street]". A `*` stands for any words.
// Each field has one or more lines of names. A heading from an earlier line wins over one from a
// later line, and two headings from the same line make the import ask which is meant.

export const COLUMN_NAMES = {
	sku: [
		'sku, variant sku, product sku, item sku, sku code, sku no, sku number, sku id, seller sku',
		'code, item code, product code, stock code, article code, part no, part number, stock no, stock number',
		'item no, item number, item id, product no, product number, article no, article number, ref, reference, plu, item',
	],
	title: [
		'title, name, product name, product title, item name, item title, product/service name, product/service full name, name of product, name of item, nombre, nom',
		'product, products, item, items, product/service, service, services, menu item, dish, goods, article, producto, produit, item/description, product/item',
		'description, item description, product description, details, particulars',
	],
	price: [
		'variant price',
		'price, prices, regular price, selling price, sell price, sales price, sales price/rate, retail, retail price, unit price, list price, sells for, sell for, selling, sell, precio, preco, prix, preis, * price, price *, * price *',
		'default price, price / *',
		'rate, rrp, srp, msrp, each, ea, per unit, per piece, jmd, usd',
		'amount, amt',
	],
	salePrice: [
		'sale price, online sale price, discounted price, discount price, special price, promo price, promotional price, offer price, clearance price, * sale price, sale price *',
		'sale, on sale, now',
	],
	/** The full price, beside a `price` that is the one charged. */
	compareAtPrice: [
		'variant compare at price, compare at price, compare price',
		'was, was price, price was',
	],
	saleStarts: ['date sale price starts, sale starts, sale start date'],
	saleEnds: ['date sale price ends, sale ends, sale end date'],
	/** PERCENT or AMOUNT, which says what `discountValue` is. */
	discountMode: ['discount mode'],
	discountValue: ['discount value'],
	/** What a variant costs beyond its product's price. */
	surcharge: ['surcharge'],
	currency: ['currency, currency code, ccy, curr'],

	stock: [
		'variant inventory qty, inventory quantity, inventory qty, stock, stock qty, stock quantity, stock level, stock count, stock on hand, quantity on hand, qty on hand, on hand, units in stock, qty in stock, qty in store, qty left, units remaining, quantity in stock, qty available, quantity available, available qty, available quantity, available stock, current stock, current quantity, current quantity *, inventory, qty, quantity, in stock, closing stock, stock balance, balance, stock left, stock remaining, remaining, cantidad, existencias',
		'units, count, available',
	],
	/** Wins over `stock` where it is filled. */
	newStock: ['new quantity, new quantity *, new qty, new stock'],
	/** Yes or no. */
	inStock: ['in stock?, in stock, available?, available, availability, stock status, status'],
	/** Stock is counted only where this is filled. */
	stockTracker: ['variant inventory tracker, inventory tracker'],
	tracksStock: ['track stock, track inventory, track quantity, manage stock'],
	unlimited: [
		'unlimited, unlimited stock, variant inventory policy, continue selling when out of stock, backorders allowed',
	],

	/** Says whether a row is a product, a variant, or only holds variants. */
	rowType: ['field type, type'],
	/** The same in all the rows of one product. */
	handle: ['handle, url handle, handle id'],
	/** The `sku` or `rowId` of the row that a variant belongs to. */
	parent: ['parent, parent sku'],
	rowId: ['id'],
	/** Every such column joins the title. */
	option: [
		'option value, attribute value, variation name, variant name, variation, variant, option, product option description, product option choices',
	],
	/** Every such column joins the title, where several rows share that. */
	size: [
		'brand, size, colour, color, flavour, flavor, style, scent, pack size, unit, weight, volume, qty, quantity',
	],

	description: [
		'description, body, body html, product description, item description, long description, sales description',
		'details',
	],
	teaser: ['teaser, short description, summary'],
	category: [
		'reporting category',
		'category, categories, category name, collection, collections, categoria',
		'type, product type',
		'product category, department, section, group',
	],
	image: [
		'image, images, image src, image url, image link, product image, product image url, picture, picture url, photo, photo url',
	],
	variantImage: ['variant image, variant image url'],
	status: ['status, product status'],
	published: ['published, published on online store, active'],
	archived: ['archived'],
	visible: ['visible, public, available for sale, visibility in catalog, show in store'],
};

/** A heading with one of these words is never taken for a price, unless the builder chooses it. */
export const NEVER_A_PRICE =
	'cost, costs, costing, costo, coste, compra, achat, cogs, paid, we pay, i pay, factory, import, fob, cif, acquisition, wholesale, wholesaler, whsl, whsle, whls, wsale, ws, w / s, reseller, suppliers, vendors, staff, purchase, purchasing, purchased, buy, buying, bought, supplier, vendor, trade, dealer, distributor, landed, invoice, old, previous, prev, last, former, was, competitor, margin, markup, profit, total, extended, cents, compare, date, updated, meta, measure, type, level, code, change, increase, difference, min, minimum, max, maximum';

/** Headings that stand for the price only beside a sale price, as in "Regular, Sale". */
export const USUAL_PRICES = 'regular, reg, normal, usual, standard, full, list, original, orig';

/** The same for what the price was before, as in "Old price, Now". The sale price is then what is charged. */
export const FORMER_PRICES =
	'old, old price, previous, previous price, prev price, former price, last price, before';

/** Beside a former price and a sale price, a column like this may be what is charged outside the sale. */
export const CURRENT_PRICES = 'new, current, after, today, revised, updated';

/** A price with one of these words is for several pieces, and gives way to the price of one. */
export const BULK =
	'case, cases, pack, packs, carton, cartons, ctn, dozen, doz, dz, box, crate, bale, bulk';

/** Headings of a list that has one price column for each size. */
export const SIZES =
	'small, medium, large, regular, mini, jumbo, extra large, x large, extra small, family, personal, half, whole, full, sm, sml, med, lg, lrg, reg, xs, s, m, l, xl, xxl, 2xl, 3xl';

/** Words that say which price a column holds, from a cell of their own above or below its heading. */
export const PRICE_KINDS =
	'cost, wholesale, purchase, buying, supplier, trade, old, new, selling, retail, regular, sale, jmd, usd, us, j, ja';

/** A heading with one of these words is never taken for the stock. */
export const NEVER_STOCK =
	'sold, ordered, order, reorder, min, minimum, max, maximum, low, per, case, pack, box, value, incoming';

/** A sheet with one of these in its name holds other prices than today's, or is a record of trade. */
export const OTHER_SHEETS =
	'cost, costs, costing, wholesale, supplier, suppliers, purchase, purchases, expenses, orders, invoice, invoices, sales log, daily sales, old prices, old price, old list, last year, archive, backup, discontinued';

export type Field = keyof typeof COLUMN_NAMES;
