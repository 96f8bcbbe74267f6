import { PRODUCT_SCOPES } from '../../api/tables';
import { amount, code, count, exact, flag, id, text, url } from '../../parameters/fields';
import { locator } from '../../parameters/locator';
import * as columns from '../../records/columns';
import { digest } from '../../records/json';
import type { Resource } from '../runner/Operation';
import { getMany } from '../table/getMany';
import { create, createForm, get, update, type TableResource } from '../table/operations';

const resource: TableResource = {
	value: 'variant',
	table: { path: '/variants', noun: 'variant', plural: 'variants', ...PRODUCT_SCOPES },
	shape: {
		columns: {
			id: columns.id,
			product_id: columns.number('product_id'),
			sku: columns.text('sku'),
			name: columns.text('name'),
			price: columns.number('price'),
			quantity: columns.number('quantity'),
			available: columns.flag('available'),
			unlimited: columns.flag('unlimited'),
		},
		more: ['description', 'image', 'updated_at'],
	},
};

const product = locator('productId', 'product', { displayName: 'Product' });
const sku = code('sku', {
	placeholder: 'e.g. MUG-BLUE',
	description: 'A unique stock code. It cannot change later.',
});
const creator = id('creatorId', {
	placeholder: 'e.g. 42',
	hint: 'The ID of the Inkress user to record as its creator',
});
const stock = [amount('price'), count('quantity', 0, { description: 'How many are in stock' })];
const details = [
	text('name'),
	text('description'),
	url('imageUrl', { to: 'image', placeholder: 'e.g. https://example.com/mug.jpg' }),
	flag('available', { description: 'Whether it is on sale' }),
	flag('unlimited', { displayName: 'Unlimited Stock', description: 'Whether it never runs out' }),
];

export const variant: Resource = {
	value: resource.value,
	label: 'Variant',
	notice:
		"Inkress's own checkout does not use variants, and its API may refuse every request for them.",
	operations: [
		getMany(
			resource,
			'List variants, such as all the sizes of one product',
			[product, exact(code('sku'))],
			['price'],
		),
		get(resource, 'Retrieve one variant of a product, with its price and stock'),
		create(
			resource,
			'Add a variant, such as a size or color, to a product',
			createForm([product, sku, ...stock, creator], details),
			// Inkress requires a unique `hash` and gives it no meaning.
			(chosen) => ({ hash: digest(chosen.product_id, chosen.sku).slice(0, 32) }),
		),
		update(resource, "Change a variant's price, stock or text", [...stock, ...details]),
	],
	pickers: {
		variant: {
			table: resource.table,
			searchesLabels: true,
			label: (record) => [record.name, record.sku],
		},
	},
};
