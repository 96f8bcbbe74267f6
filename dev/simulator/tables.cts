// The plain tables: customers, the catalogue, order parts and the merchant.
import { tableRoutes, type TableSpec } from './controller.cts';
import type { Call, Route } from './replies.cts';
import { CURRENCY_CODES, isValues, type Row, type Values } from './world.cts';

const ORDER = { readScope: 'orders:read', writeScope: 'orders:write' };
const CUSTOMER = { readScope: 'customers:read', writeScope: 'customers:write' };
const PRODUCT = { readScope: 'products:read', writeScope: 'products:write' };
const words = (text: string): string[] => text.split(/\s+/);

function deepMerge(stored: unknown, changes: unknown): unknown {
	if (!isValues(stored) || !isValues(changes)) return changes;
	const merged = Object.entries(changes).map(([key, value]) => [
		key,
		deepMerge(stored[key], value),
	]);
	return { ...stored, ...Object.fromEntries(merged) };
}

function prepareProduct({ body }: Call, row?: Row): Values {
	const values = { ...body };
	if (body.currency === 'USD') values.currency_id ??= 2;
	// Whatever it says, `currency_code` gives JMD.
	if ('currency_code' in body) values.currency_id = 1;
	if (row && 'data' in body) values.data = deepMerge(row.data, body.data);
	return values;
}

const LINE_AMOUNTS = words(
	'quantity product_variant_total_frozen discount_total_frozen tax_total_frozen',
);
const ADDRESS_PARTS = words('kind kind_id street city state country');
const VARIANT_PARTS = words('product_id sku hash price quantity creator_id');

const SPECS: TableSpec[] = [
	{
		name: 'users',
		...CUSTOMER,
		columns: words('email first_name last_name phone username image sex'),
		required: ['email'],
		unique: ({ world }) => (world.behaviour.duplicateEmail === 'refuse' ? ['email'] : []),
		searched: words('email first_name last_name phone'),
	},
	{
		name: 'addresses',
		...CUSTOMER,
		columns: [...ADDRESS_PARTS, ...words('street_optional region town postal_code lat lang')],
		required: ADDRESS_PARTS,
		numeric: words('kind kind_id lat lang'),
		searched: ['street'],
	},
	{
		name: 'products',
		...PRODUCT,
		columns: words(`title price currency_id teaser status public unlimited units_remaining
			category_id tag_ids image data meta`),
		required: words('title price currency_id'),
		numeric: words('price currency_id status units_remaining'),
		maxLength: { title: 96, teaser: 512 },
		refersTo: { category_id: 'categories' },
		defaults: { status: 2, public: false, unlimited: false, units_remaining: 0, data: {} },
		searched: ['title'],
		prepare: prepareProduct,
		render: (row, { world, merchantId }) => ({
			...row,
			units_sold: 0,
			permalink: String(row.title).toLowerCase().replace(/\W+/g, '-'),
			currency: {
				id: row.currency_id,
				code: CURRENCY_CODES[Number(row.currency_id)],
				is_float: true,
			},
			category: world.find('categories', row.category_id, merchantId) ?? null,
			merchant: world.find('merchants', merchantId, merchantId),
		}),
	},
	{
		name: 'categories',
		...PRODUCT,
		columns: words('name kind description kind_id parent_id'),
		required: ['name', 'kind'],
		numeric: ['kind'],
		maxLength: { name: 128 },
		refersTo: { parent_id: 'categories' },
	},
	{
		name: 'product_tags',
		...PRODUCT,
		columns: words('name description color status'),
		required: ['name'],
	},
	{
		name: 'order_lines',
		...ORDER,
		columns: [
			...LINE_AMOUNTS,
			...words('order_id variant_id product_variant_name_frozen properties meta_data'),
		],
		required: [...LINE_AMOUNTS, 'order_id', 'product_variant_name_frozen'],
		numeric: LINE_AMOUNTS,
		refersTo: { order_id: 'orders', variant_id: 'products' },
		defaults: { discount_total_frozen: 0, tax_total_frozen: 0 },
	},
	{
		name: 'order_details',
		...ORDER,
		columns:
			words(`order_id title merchant_name_frozen billing_address_frozen shipping_address_frozen
			shipping_method_frozen discount_code_frozen discount_total_frozen tax_total_frozen data`),
		required: ['order_id'],
		refersTo: { order_id: 'orders' },
	},
];

const variantRoutes = tableRoutes({
	name: 'variants',
	...PRODUCT,
	columns: [...VARIANT_PARTS, ...words('name description image available unlimited')],
	required: VARIANT_PARTS,
	numeric: ['price', 'quantity'],
	refersTo: { product_id: 'products' },
	unique: () => ['sku', 'hash'],
	fixed: words('sku product_id creator_id'),
}).map(
	(route): Route => ({
		...route,
		handler: (call) =>
			call.world.behaviour.variants === 'broken'
				? { status: 500, body: 'Internal Server Error' }
				: route.handler(call),
	}),
);

/** An app can read and change its own merchant, but neither list merchants nor add one. */
const merchantRoutes = tableRoutes({
	name: 'merchants',
	readScope: 'merchant_profile:read',
	writeScope: 'merchant_profile:write',
	columns: words('name email phone about logo sector business_type theme_colour data'),
	required: ['name'],
}).filter(({ path }) => path.endsWith(':id'));

export const plainRoutes: Route[] = [
	...SPECS.flatMap(tableRoutes),
	...variantRoutes,
	...merchantRoutes,
];
