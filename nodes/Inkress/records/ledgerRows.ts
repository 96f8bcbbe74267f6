// An order as rows for a spreadsheet or a data table, one for each of its lines.
import { number, text, type Column } from './columns';
import { objectsIn, type JsonObject } from './json';

/** Text that a spreadsheet will not run as a formula. Customers type some of it. */
function cell(path: string): Column {
	const { read } = text(path);
	return { type: 'string', read: (row) => String(read(row) ?? '').replace(/^(?=\s*[=+@-])/, "'") };
}

const ROW: Record<string, Column> = {
	line: text('key'),
	order_id: number('order.id'),
	ordered_at: text('order.created_at'),
	reference: cell('order.reference_id'),
	customer: cell('order.customer_email'),
	product: cell('line.name'),
	quantity: number('line.quantity'),
	unit_price: number('line.unit_price'),
	total: number('line.total'),
	currency: text('order.currency'),
};

/** `readOrder` gives the simplified order with its `lines`. An order that has none makes one row. */
export function ledgerRows(readOrder: (record: JsonObject) => JsonObject): Column {
	return {
		type: 'array',
		items: ROW,
		read(record) {
			const order = readOrder(record);
			const lines = objectsIn(order.lines);
			const whole = { name: order.title, quantity: 1, unit_price: order.total, total: order.total };
			return (lines.length ? lines : [whole]).map((line, index) => {
				const parts = { order, line, key: `${String(order.id)}-${index + 1}` };
				return Object.fromEntries(
					Object.entries(ROW).map(([name, { read }]) => [name, read(parts)]),
				);
			});
		},
	};
}
