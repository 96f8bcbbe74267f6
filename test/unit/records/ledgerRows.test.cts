import { ORDER } from '../../../nodes/Inkress/records/shapes';

const { ledger_rows, total_text } = ORDER.details;
const order = { id: 7, total: 1250.5, currency_code: 'JMD', title: 'Class' };

test('the total is written for a reader, and is null when Inkress sent none', () => {
	expect([order, {}].map(total_text.read)).toEqual(['JMD 1,250.50', null]);
});

test('an order without lines makes one row', () => {
	expect(ledger_rows.read(order)).toMatchObject([
		{ line: '7-1', order_id: 7, product: 'Class', quantity: 1, unit_price: 1250.5, total: 1250.5 },
	]);
});

test.each(['=1+1', ' @a', '+1', '-1'])('no cell runs %j as a formula', (typed) => {
	const line = { product_variant_name_frozen: typed, quantity: 2, total: 500 };
	const more = { reference_id: typed, customer: { email: typed }, order_lines: [{}, line] };
	const safe = `'${typed}`;
	expect(ledger_rows.read({ ...order, ...more })[1]).toMatchObject({
		line: '7-2',
		reference: safe,
		customer: safe,
		product: safe,
		unit_price: 250,
	});
});
