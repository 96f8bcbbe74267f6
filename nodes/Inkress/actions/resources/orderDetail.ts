import { ORDER_DETAILS } from '../../api/tables';
import { amount, field, text, type Field } from '../../parameters/fields';
import { locator } from '../../parameters/locator';
import * as columns from '../../records/columns';
import { isObject } from '../../records/json';
import { isBlank, readObject, readText } from '../../records/values';
import type { Resource } from '../runner/Operation';
import { getMany } from '../table/getMany';
import { create, createForm, get, update, type TableResource } from '../table/operations';

const resource: TableResource = {
	value: 'orderDetail',
	table: ORDER_DETAILS,
	shape: {
		columns: {
			id: columns.id,
			order_id: columns.number('order_id'),
			title: columns.text('title'),
			shipping_address: columns.address('data.shipping_address', 'shipping_address_frozen'),
			shipping_method: columns.text('shipping_method_frozen'),
			billing_address: columns.address('data.billing_address', 'billing_address_frozen'),
			discount_code: columns.text('discount_code_frozen'),
			discount_total: columns.number('discount_total_frozen'),
			tax_total: columns.number('tax_total_frozen'),
			note: columns.text('data.note'),
		},
		more: ['data', 'merchant_name_frozen', 'updated_at'],
	},
};

/** Inkress keeps an address as an object under `data`, and never fills its `_frozen` columns. */
const address = (name: string, to: string): Field =>
	field(
		name,
		{
			to,
			description:
				'Replaces the whole address. One line of text, or JSON with street, city, state, postal_code and country.',
		},
		(value, label, { doubt }) => {
			if (!isObject(value) && !/^\s*\{/.test(String(value)))
				return { street: readText(value, label, doubt) };
			const parts = readObject(value, label);
			// A model gives an empty object for an address that it does not have.
			return Object.values(parts).every(isBlank) ? undefined : parts;
		},
	);

const order = locator('orderId', 'order', { displayName: 'Order' });
const details = [
	text('title'),
	address('shippingAddress', 'data.shipping_address'),
	text('shippingMethod', { to: 'shipping_method_frozen' }),
	address('billingAddress', 'data.billing_address'),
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
		update(resource, 'Change the title, addresses or note in an order detail', details, {
			mergedColumn: 'data',
			// A new address replaces the old one whole.
			mergeInto: (stored, changes) => ({ ...stored, ...changes }),
		}),
	],
	pickers: {
		orderDetail: {
			table: resource.table,
			searchesLabels: true,
			label: (detail) => [detail.title, `order ${String(detail.order_id)}`],
		},
	},
};
