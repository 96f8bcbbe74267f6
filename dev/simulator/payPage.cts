// What a customer sees at a pay link.
import { escape, table } from './html.cts';
import { STATUS_NAMES, type Orders } from './Orders.cts';
import type { Row, World } from './world.cts';

const PAID_STATUSES = ['paid', 'prepared', 'shipped', 'delivered', 'completed'];

/**
 * Only Inkress's own cancel route is said to close a link, so a cancelled order can be paid.
 * Its checkout takes a payment for a confirmed one too.
 */
export function isPayable(order: Row): boolean {
	return ['pending', 'confirmed', 'cancelled'].includes(statusOf(order));
}

export function statusOf(order: Row): string {
	return STATUS_NAMES[Number(order.status)];
}

/** As in "JMD 5,200.50". */
export function money(order: Row, amount: unknown = order.total): string {
	const digits = { minimumFractionDigits: 2, maximumFractionDigits: 2 };
	return `${escape(order.currency_code)} ${Number(amount).toLocaleString('en-US', digits)}`;
}

function summary(world: World, orders: Orders, order: Row): string {
	const merchant = world.find('merchants', order.merchant_id, order.merchant_id);
	const { lines, detail } = orders.partsOf(order);
	const goods = lines.map((line) => [
		`${escape(line.quantity)} × ${escape(line.product_variant_name_frozen)}`,
		money(order, line.product_variant_total_frozen),
	]);
	if (!goods.length && detail.title) goods.push([escape(detail.title), money(order)]);
	return `<p>Order ${order.id} from ${escape(merchant?.name)}, for ${escape(orders.customerOf(order).email)}</p>
${table([...goods, ['<b>Total</b>', `<b>${money(order)}</b>`]])}`;
}

export function payPage(
	world: World,
	orders: Orders,
	order: Row,
): { title: string; content: string } {
	const page = (title: string, ending: string): { title: string; content: string } => ({
		title,
		content: summary(world, orders, order) + ending,
	});
	if (isPayable(order))
		return page('Pay for your order', '<form method="post"><p><button>Pay</button></p></form>');
	if (PAID_STATUSES.includes(statusOf(order)))
		return page('Paid', '<p>Thank you. There is nothing left to pay.</p>');
	return page('This order cannot be paid', `<p>Its status is "${statusOf(order)}".</p>`);
}
