// What someone who tries the demo needs from Inkress: the app's keys, and the orders.
import { escape, table } from './html.cts';
import type { Orders } from './Orders.cts';
import { money, statusOf } from './payPage.cts';
import type { World } from './world.cts';

const ORDERS_SHOWN = 20;

export function homePage(world: World, orders: Orders, origin: string): string {
	const { clientId, clientSecret, webhookSecret } = world.app;
	const fields = Object.entries({
		Environment: 'Custom',
		'API URL': origin,
		'Site URL': origin,
		'Client ID': clientId,
		'Client Secret': clientSecret,
		'Webhook Secret': webhookSecret,
	}).map(([name, value]) => [name, `<code>${escape(value)}</code>`]);
	const latest = [...world.table('orders').values()]
		.slice(-ORDERS_SHOWN)
		.reverse()
		.map((order) => [
			`<a href="/pay/${escape(order.uid)}">Order ${order.id}</a>`,
			escape(orders.customerOf(order).email),
			money(order),
			statusOf(order),
		]);
	return `<p>It takes orders and payments as Inkress would, so that you can try your workflows. It forgets everything when it stops.</p>
<h2>Latest orders</h2>
${latest.length ? `<p>Click an order to open its pay link.</p>${table(latest)}` : '<p>There are no orders yet.</p>'}
<h2>Connect n8n</h2>
<p>To make a credential of your own, copy these values into n8n's form for an Inkress credential.</p>
${table(fields)}`;
}
