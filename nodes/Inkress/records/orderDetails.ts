// The fields that Detailed output adds to a simplified order.
import { ORDER_STATUSES, PAID_STATUSES } from './codes';
import { address, named, number, text, type Column } from './columns';
import { objectsIn, type JsonObject } from './json';
import { optionsIn } from './lineOptions';
import { linksOf, withoutKeptLinks } from './payLinks';

export const orderStatus = named(ORDER_STATUSES, 'status', 'order.status');

const quantity = number('quantity');
const lineTotal = number('product_variant_total_frozen', 'total');

export const lineOptions: Column = { type: 'object', read: (line) => optionsIn(line.properties) };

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
	options: lineOptions,
};

function readLine(line: JsonObject): JsonObject {
	return Object.fromEntries(Object.entries(LINE).map(([name, { read }]) => [name, read(line)]));
}

/** An amount that Inkress keeps for the whole order, or else for each of its lines. */
function orderAmount(name: string): Column {
	const [ofOrder, ofLine] = [number(`order_detail.${name}_frozen`, name), number(`${name}_frozen`)];
	return {
		type: 'number',
		read(order) {
			const sum = objectsIn(order.order_lines).reduce(
				(all, line) => all + Number(ofLine.read(line)),
				0,
			);
			return ofOrder.read(order) || Math.round(sum * 100) / 100 || ofOrder.read(order);
		},
	};
}

const PICKUP = 'order_detail.data.pickup_location';
const pickupParts = [text(`${PICKUP}.name`), address(PICKUP, `${PICKUP}.address`)];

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
	fulfillment_type: text('order_detail.data.fulfillment_type'),
	pickup_location: {
		type: 'string',
		read: (order) => pickupParts.flatMap(({ read }) => read(order) ?? []).join(', ') || null,
	},
	note: text('order_detail.data.note'),
	delivery_fee: number('order_detail.data.fulfillment_total', 'fulfillment_total'),
	discount_code: text('order_detail.discount_code_frozen', 'discount_code'),
	discount_total: orderAmount('discount_total'),
	tax_total: orderAmount('tax_total'),
	invoice_url: { type: 'string', read: (order) => linksOf(order).invoice_url },
	lines: {
		type: 'array',
		items: LINE,
		read: (order) => objectsIn(order.order_lines ?? order.lines).map(readLine),
	},
};
