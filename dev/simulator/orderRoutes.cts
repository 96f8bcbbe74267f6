import { tableRoutes } from './controller.cts';
import { PAID, STATUS_NAMES, type Orders } from './Orders.cts';
import { created, message, ok, refusal, type Call, type Reply, type Route } from './replies.cts';
import { CURRENCY_CODES, isValues, pick, type Values } from './world.cts';

const KINDS: Record<string, number> = {
	online: 1,
	payment_link: 1,
	cart: 2,
	subscription: 3,
	invoice: 4,
	offline: 5,
};
const MINIMUM: Record<string, number> = { JMD: 150, USD: 1 };
const KEPT_DATA = [
	'note',
	'shipping_address',
	'fulfillment_type',
	'fulfillment_total',
	'pickup_location',
	'customer',
	'plan_id',
	'lynk_id',
];

/** Order creation refuses with a bare sentence under `data`. */
const sentence = (text: string): Reply => ({ status: 422, body: { state: 'error', data: text } });

function keptOptions(properties: unknown, { behaviour }: Call['world']): unknown {
	if (!isValues(properties) || behaviour.lineOptions === 'dropped') return null;
	if (behaviour.lineOptions === 'by-name') return properties;
	return Object.entries(properties).map(([name, value]) => ({ name, value }));
}

/** It looks at neither a product's status nor its options' prices, and checks stock line by line. */
function priceLines({ body, merchantId, world }: Call): Values[] | string {
	const lines: Values[] = [];
	for (const { id, quantity, properties } of (body.products ?? []) as Values[]) {
		const product = world.find('products', id, merchantId);
		const title = String(product?.title ?? '');
		if (!product || CURRENCY_CODES[Number(product.currency_id)] !== body.currency_code) {
			return `Product '${title}' has invalid currency`;
		}
		if (!product.unlimited && Number(product.units_remaining) < Number(quantity)) {
			return `Product '${title}' is out of stock`;
		}
		const price =
			Number((product.data as Values | undefined)?.discounted_price) || Number(product.price);
		const frozen = {
			product_variant_name_frozen: title,
			product_variant_total_frozen: price * Number(quantity),
		};
		lines.push({
			variant_id: id,
			quantity,
			properties: keptOptions(properties, world),
			...frozen,
			discount_total_frozen: 0,
			tax_total_frozen: 0,
		});
	}
	return lines;
}

function create(orders: Orders, call: Call, origin: string): Reply {
	const { body, merchantId, world } = call;
	const currency = String(body.currency_code);
	if (!(String(body.kind) in KINDS)) return sentence('Invalid order kind');
	if (!(currency in MINIMUM)) return sentence('Invalid currency');
	if ('items' in body) return sentence('Custom items need a secret key');
	// A discount comes off what the customer is charged, and leaves `total` as it is.
	const discount = world
		.rows('discounts', merchantId)
		.find(({ code }) => code === body.discount_code);
	if ('discount_code' in body && !discount) return sentence('Invalid discount code');
	if (!isValues(body.customer) || !body.customer.email)
		return sentence('Customer email is required');
	if (typeof body.reference_id !== 'string')
		return refusal(world, 422, { reference_id: ["can't be blank"] });
	if (
		world.behaviour.duplicateOrderReference === 'refuse' &&
		orders.hasReference(body.reference_id, merchantId)
	) {
		return refusal(world, 422, { reference_id: ['has already been taken'] });
	}
	const lines = priceLines(call);
	if (typeof lines === 'string') return sentence(lines);
	const total = lines.length
		? lines.reduce((sum, line) => sum + Number(line.product_variant_total_frozen), 0)
		: body.total;
	if (typeof total !== 'number' || total < MINIMUM[currency]) {
		return sentence(`Order total must be at least ${currency} ${MINIMUM[currency]}`);
	}

	const given = pick(body, [
		'reference_id',
		'currency_code',
		'customer',
		'title',
		'meta_data',
		'discount_code',
	]);
	const data = pick(isValues(body.data) ? body.data : {}, KEPT_DATA);
	const status = body.kind === 'offline' ? PAID : 1;
	const order = orders.add(
		{
			...given,
			total,
			lines,
			data,
			discount_total: discount?.amount,
			status,
			kind: KINDS[String(body.kind)],
		},
		merchantId,
	);
	world.madeByApp.add(order);
	const link = `${origin}/pay/${String(order.uid)}`;
	return created(world, {
		...pick(order, ['id', 'reference_id', 'status', 'total', 'meta_data']),
		title: body.title ?? null,
		currency,
		created_at: order.inserted_at,
		customer: pick(orders.customerOf(order), ['email', 'first_name', 'last_name']),
		lines: lines.map((line) =>
			pick(line, ['product_variant_name_frozen', 'product_variant_total_frozen', 'quantity']),
		),
		payment_urls: { payment_url: link, short_link: `${link}?short`, qr_url: `${link}?qr` },
		invoice_url: `${link}?invoice`,
	});
}

function update(orders: Orders, { body, params, merchantId, world }: Call): Reply {
	const order = world.find('orders', params.id, merchantId);
	if (!order) return message(404, 'Not Found');
	const { status } = body;
	if (status !== undefined && !(typeof status === 'number' && STATUS_NAMES[status])) {
		return refusal(world, 422, { status: ['is invalid'] });
	}
	const saved = world.behaviour.metadataUpdate === 'saved' ? ['meta_data'] : [];
	world.update('orders', order, pick(body, saved));
	if (typeof status === 'number' && world.behaviour.statusUpdate === 'saved')
		orders.setStatus(order, status);
	return ok(world, orders.asRead(order));
}

export function orderRoutes(orders: Orders, origin: () => string): Route[] {
	return tableRoutes({
		name: 'orders',
		readScope: 'orders:read',
		writeScope: 'orders:write',
		columns: [
			'reference_id',
			'total',
			'kind',
			'status',
			'status_on',
			'currency_code',
			'customer_id',
		],
		searched: ['reference_id'],
		visible: (row, { query }) =>
			query.test === 'true' ? row.test === true : query.include_test === 'true' || !row.test,
		render: (row, { params }) => orders.asRead(row, params.id === undefined),
		handlers: {
			create: (call) => create(orders, call, origin()),
			update: (call) => update(orders, call),
		},
	});
}
