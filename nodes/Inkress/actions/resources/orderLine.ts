import { ORDER_LINES } from '../../api/tables';
import { amount, count, json, text } from '../../parameters/fields';
import { locator } from '../../parameters/locator';
import * as columns from '../../records/columns';
import { lineOptions } from '../../records/orderDetails';
import type { Resource } from '../runner/Operation';
import { getMany } from '../table/getMany';
import { create, createForm, get, update, type TableResource } from '../table/operations';

const resource: TableResource = {
	value: 'orderLine',
	table: ORDER_LINES,
	shape: {
		columns: {
			id: columns.id,
			order_id: columns.number('order_id'),
			product_id: columns.number('variant_id'),
			name: columns.text('product_variant_name_frozen'),
			quantity: columns.number('quantity'),
			total: columns.number('product_variant_total_frozen'),
			discount_total: columns.number('discount_total_frozen'),
			tax_total: columns.number('tax_total_frozen'),
			options: lineOptions,
		},
		more: ['meta_data', 'properties', 'updated_at'],
	},
};

const order = locator('orderId', 'order', { displayName: 'Order' });
// Despite its name, `variant_id` holds a product's ID.
const product = locator('productId', 'product', { to: 'variant_id', displayName: 'Product' });
const main = [
	text('name', { to: 'product_variant_name_frozen', description: 'What was sold' }),
	count('quantity', 1),
	amount('total', {
		to: 'product_variant_total_frozen',
		displayName: 'Line Total',
		description:
			"The amount for the whole line, not for one unit. The order's own total does not change.",
	}),
];
const details = [
	product,
	amount('discountTotal', { to: 'discount_total_frozen' }),
	amount('taxTotal', { to: 'tax_total_frozen' }),
	json('metadata', { to: 'meta_data', description: 'Your own data as JSON' }),
];

export const orderLine: Resource = {
	value: resource.value,
	label: 'Order Line',
	operations: [
		getMany(resource, 'List order lines, such as everything sold in one order', [order, product]),
		get(resource, 'Retrieve one order line: a product, its quantity and its amount'),
		create(
			resource,
			'Record a further order line. What the customer pays does not change.',
			createForm([order, ...main], details),
			() => ({ discount_total_frozen: 0, tax_total_frozen: 0 }),
		),
		update(
			resource,
			'Correct an order line. What the customer pays does not change.',
			[...main, ...details],
			{ mergedColumn: 'meta_data' },
		),
	],
	pickers: {
		orderLine: {
			table: resource.table,
			searchesLabels: true,
			label: (line) => [
				`${String(line.quantity)} × ${String(line.product_variant_name_frozen)}`,
				`order ${String(line.order_id)}`,
			],
		},
	},
};
