import { ORDER_SCOPES } from '../../api/tables';
import { amount, text } from '../../parameters/fields';
import { locator } from '../../parameters/locator';
import * as columns from '../../records/columns';
import { getMany } from '../getMany';
import type { Resource } from '../Operation';
import { create, createForm, get, update, type TableResource } from '../tableOperations';

const resource: TableResource = {
	value: 'orderDetail',
	table: { path: '/order_details', noun: 'order detail', plural: 'order details', ...ORDER_SCOPES },
	shape: {
		columns: {
			id: columns.id,
			order_id: columns.number('order_id'),
			title: columns.text('title'),
			shipping_address: columns.text('shipping_address_frozen'),
			shipping_method: columns.text('shipping_method_frozen'),
			billing_address: columns.text('billing_address_frozen'),
			discount_code: columns.text('discount_code_frozen'),
			discount_total: columns.number('discount_total_frozen'),
			tax_total: columns.number('tax_total_frozen'),
			note: columns.text('data.note'),
		},
		more: ['data', 'merchant_name_frozen', 'updated_at'],
	},
};

const order = locator('orderId', 'order', { displayName: 'Order' });
const details = [
	text('title'),
	text('shippingAddress', { to: 'shipping_address_frozen' }),
	text('shippingMethod', { to: 'shipping_method_frozen' }),
	text('billingAddress', { to: 'billing_address_frozen' }),
	amount('taxTotal', { to: 'tax_total_frozen' }),
	text('note', { to: 'data.note' }),
];

export const orderDetail: Resource = {
	value: resource.value,
	label: 'Order Detail',
	operations: [
		getMany(resource, 'List order details: the titles, addresses and notes kept with orders', [
			order,
		]),
		get(resource, "Retrieve one order detail: an order's title, addresses and note"),
		create(resource, 'Add an order detail to an order that has none', createForm([order], details)),
		update(resource, 'Change the title, addresses or note in an order detail', details, 'data'),
	],
	pickers: {
		orderDetail: {
			table: resource.table,
			searchesLabels: true,
			label: (detail) => [detail.title, `order ${String(detail.order_id)}`],
		},
	},
};
