import { PRODUCTS } from '../../api/tables';
import { amount, coded, count, field, flag, text, url } from '../../parameters/fields';
import { createdBetween, search, statusFilter } from '../../parameters/filters';
import { locator } from '../../parameters/locator';
import { CURRENCIES, PRODUCT_STATUSES } from '../../records/codes';
import { simplify } from '../../records/output';
import { PRODUCT } from '../../records/shapes';
import { readId, readList } from '../../records/values';
import { getMany } from '../getMany';
import type { Resource } from '../Operation';
import { create, createForm, get, update, type TableResource } from '../tableOperations';

const resource: TableResource = { value: 'product', table: PRODUCTS, shape: PRODUCT };
const category = locator('categoryId', 'category', { displayName: 'Category' });

const main = [
	text('title', { description: 'The name that customers see, up to 96 characters' }),
	amount('price', { description: 'The price of one unit, in dollars and not cents' }),
	// Any `currency_code` gives JMD, so the currency goes by its ID.
	coded('currency', CURRENCIES, { to: 'currency_id' }),
];

const details = [
	text('description', { to: 'data.description', typeOptions: { rows: 3 } }),
	text('teaser', { description: 'A short summary, up to 512 characters' }),
	amount('discountedPrice', {
		to: 'data.discounted_price',
		description: 'Charged in place of the price when above 0',
	}),
	coded('status', PRODUCT_STATUSES, { default: 'published' }),
	flag('public', {
		description:
			'Whether customers can see it in the store. A new product is public unless you turn this off.',
	}),
	flag('unlimited', {
		displayName: 'Unlimited Stock',
		description:
			"Whether it never runs out. A new product is unlimited unless you set 'Units in Stock'.",
	}),
	count('unitsRemaining', 0, {
		displayName: 'Units in Stock',
		description: "Counts only while 'Unlimited Stock' is off",
	}),
	url('imageUrl', {
		to: 'image',
		placeholder: 'e.g. https://example.com/mug.jpg',
		description: 'Inkress fetches it in the background, so the output may not show it yet',
	}),
	category,
	field(
		'tagIds',
		{ placeholder: 'e.g. 3, 8', description: 'The IDs of product tags, separated by commas' },
		(value, label) => readList(value).map((id) => readId(id, label)),
	),
];

export const product: Resource = {
	value: resource.value,
	label: 'Product',
	operations: [
		create(
			resource,
			'Add a product to the catalogue, visible and ready to sell',
			createForm(main, details),
			// Inkress's own defaults would leave it hidden and out of stock.
			(chosen) => ({ public: true, unlimited: chosen.units_remaining === undefined }),
		),
		get(resource, 'Retrieve one product with its price and stock'),
		getMany(
			resource,
			'List products, filtered by title, status, category or date',
			[
				search('Text to look for in the title'),
				statusFilter(PRODUCT_STATUSES),
				category,
				...createdBetween,
			],
			['price', 'title'],
		),
		update(resource, "Change a product's price, stock, text or visibility", [...main, ...details]),
	],
	pickers: {
		product: {
			table: PRODUCTS,
			label(record) {
				const { title, currency, price, status } = simplify(PRODUCT, record);
				return [
					title,
					`${String(currency)} ${String(price)}`,
					status === 'published' ? '' : status,
				];
			},
		},
	},
};
