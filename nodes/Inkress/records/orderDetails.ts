// The fields that Detailed output adds to a simplified order.
import { ORDER_STATUSES, PAID_STATUSES } from './codes';
import { address, named, number, text, type Column } from './columns';
import { objectsIn, type JsonObject } from './json';
import { linksOf, withoutKeptLinks } from './payLinks';

export const orderStatus = named(ORDER_STATUSES, 'status', 'order.status');

const quantity = number('quantity');
const lineTotal = number('product_variant_total_frozen', 'total');

const LINE: Record<string, Column> = {
	// Inkress calls it `variant_id`, but it holds a product's ID.
	product_id: number('variant_id'),
	name: text('product_variant_name_frozen', 'product_name'),
	quantity,
	unit_price: {
		type: 'number',
		read(line) {
			const [total, count] = [lineTotal.read(line), quantity.read(line)];
			return total === null || !count
				? null
				: Math.round((Number(total) / Number(count)) * 100) / 100;
		},
	},
	total: lineTotal,
};

function readLine(line: JsonObject): JsonObject {
	return Object.fromEntries(Object.entries(LINE).map(([name, { read }]) => [name, read(line)]));
}

export const ORDER_DETAIL_COLUMNS: Record<string, Column> = {
	paid: {
		type: 'boolean',
		read: (order) => PAID_STATUSES.includes(String(orderStatus.read(order))),
	},
	test: { type: 'boolean', read: (order) => order.test === true },
	customer_phone: text('customer.phone', 'order_detail.data.customer.phone'),
	metadata: { type: 'object', read: (order) => withoutKeptLinks(order.meta_data) },
	shipping_address: address(
		'order_detail.data.shipping_address',
		'order_detail.shipping_address_frozen',
	),
	invoice_url: { type: 'string', read: (order) => linksOf(order).invoice_url },
	lines: {
		type: 'array',
		items: LINE,
		read: (order) => objectsIn(order.order_lines ?? order.lines).map(readLine),
	},
};
