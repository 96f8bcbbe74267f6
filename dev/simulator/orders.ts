import { tableRoutes } from './controller';
import type { Deliveries } from './Deliveries';
import { created, message, ok, refusal, type Call, type Reply, type Route } from './replies';
import {
	CURRENCY_CODES,
	isValues,
	MERCHANT_ID,
	pick,
	type Row,
	type Values,
	type World,
} from './world';

const STATUS_NAMES: Record<number, string> = {
	...[
		'',
		'pending',
		'failed',
		'paid',
		'confirmed',
		'cancelled',
		'prepared',
		'shipped',
		'delivered',
		'completed',
		'returned',
		'refunded',
		'verifying',
		'stale',
		'archived',
	],
	32: 'partial',
};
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
const PAID = 3;

/** Order creation refuses with a bare sentence under `data`. */
const sentence = (text: string): Reply => ({ status: 422, body: { state: 'error', data: text } });

export class Orders {
	/** Lines and details by order, and customers by email, so that large tests stay quick. */
	private readonly parts = new Map<number, { lines: Row[]; detail: Row }>();

	private readonly references = new Set<string>();

	private readonly customers = new Map<string, Row>();

	constructor(
		private readonly world: World,
		private readonly deliveries: Deliveries,
		private readonly origin: () => string,
	) {}

	get routes(): Route[] {
		return tableRoutes({
			name: 'orders',
			readScope: 'orders:read',
			writeScope: 'orders:write',
			columns: ['reference_id', 'total', 'kind', 'status', 'currency_code', 'customer_id'],
			searched: ['reference_id'],
			visible: (row, { query }) =>
				query.test === 'true' ? row.test === true : query.include_test === 'true' || !row.test,
			render: (row) => this.asRead(row),
			handlers: { create: (call) => this.create(call), update: (call) => this.update(call) },
		});
	}

	/** An order as the merchant's dashboard or store would add it. `values` overrides any column. */
	add(values: Values = {}, merchantId = MERCHANT_ID): Row {
		const {
			customer = { email: 'buyer@example.test' },
			title = null,
			lines = [],
			data = {},
			...columns
		} = values;
		const order = this.world.insert(
			'orders',
			{
				...{ total: 1000, currency_code: 'JMD', kind: 1, status: 1, meta_data: null, test: false },
				status_on: Math.floor(this.world.now() / 1000),
				customer_id: this.customerFor(customer as Values, merchantId).id,
				...columns,
			},
			merchantId,
		);
		order.reference_id ??= `order-${order.id}`;
		this.references.add(`${merchantId}:${String(order.reference_id)}`);
		const insert = (table: string, part: Values): Row =>
			this.world.insert(table, { order_id: order.id, ...part }, merchantId);
		this.parts.set(order.id, {
			lines: (lines as Values[]).map((line) => insert('order_lines', line)),
			detail: insert('order_details', { title, data }),
		});
		this.announce(order, 'created');
		return order;
	}

	setStatus(order: Row, status: number): void {
		if (order.status === status) return;
		this.world.update('orders', order, { status, status_on: Math.floor(this.world.now() / 1000) });
		this.announce(order, STATUS_NAMES[status]);
	}

	pay(order: Row): void {
		if (order.status === PAID) return;
		const { currency_code, total, merchant_id } = order;
		const wallet = this.world
			.rows('financial_accounts', merchant_id)
			.find(
				(account) => account.type === 'inkress_wallet' && account.currency_code === currency_code,
			);
		if (!order.test && wallet && isValues(wallet.data)) {
			wallet.data.balance = Number(wallet.data.balance) + Number(total);
			this.world.insert(
				'ledger',
				{ currency_code, total, by_app: this.world.madeByApp.has(order) },
				merchant_id,
			);
		}
		this.setStatus(order, PAID);
	}

	/** The webhook's shape: status by name, `reference`, and the currency as text. */
	asEvent(order: Row, event: string): Values {
		const { lines } = this.partsOf(order);
		return {
			event,
			facilitator: 'Inkress',
			...(order.test === true && { test: true }),
			...(this.world.behaviour.merchantIdInOrderEvents && { merchant_id: order.merchant_id }),
			order: {
				...pick(order, ['id', 'uid', 'total', 'meta_data', 'updated_at']),
				status: STATUS_NAMES[Number(order.status)],
				reference: order.reference_id,
				currency: order.currency_code,
				lines: lines.map((line) => ({
					product_name: line.product_variant_name_frozen,
					quantity: line.quantity,
					total: line.product_variant_total_frozen,
				})),
				customer: pick(this.customerOf(order), ['id', 'email', 'first_name', 'last_name']),
				created_at: order.inserted_at,
			},
		};
	}

	private announce(order: Row, name: string): void {
		const event = `orders.${name}`;
		this.deliveries.announce(order.merchant_id, event, () => this.asEvent(order, event), [
			'order',
			order.id,
		]);
	}

	private partsOf(order: Row): { lines: Row[]; detail: Row } {
		return this.parts.get(order.id) as { lines: Row[]; detail: Row };
	}

	private customerOf(order: Row): Values {
		return this.world.find('users', order.customer_id, order.merchant_id) ?? {};
	}

	private customerFor(given: Values, merchantId: number): Row {
		const key = `${merchantId}:${String(given.email)}`;
		const cached = this.customers.get(key);
		const customer =
			(cached?.email === given.email ? cached : undefined) ??
			this.world.rows('users', merchantId).find(({ email }) => email === given.email) ??
			this.world.insert(
				'users',
				pick(given, ['email', 'first_name', 'last_name', 'phone']),
				merchantId,
			);
		this.customers.set(key, customer);
		return customer;
	}

	private asRead(order: Row): Values {
		const { lines, detail } = this.partsOf(order);
		return {
			...order,
			status:
				this.world.behaviour.orderStatusOnRead === 'name'
					? STATUS_NAMES[Number(order.status)]
					: order.status,
			currency: { code: order.currency_code, is_float: true },
			customer: this.customerOf(order),
			order_detail: detail,
			order_lines: lines,
			transactions: [],
			merchant: pick(this.world.find('merchants', order.merchant_id, order.merchant_id) ?? {}, [
				'id',
				'name',
				'username',
				'email',
			]),
		};
	}

	private priceLines({ body, merchantId }: Call): Values[] | string {
		const lines: Values[] = [];
		for (const { id, quantity } of (body.products ?? []) as Values[]) {
			const product = this.world.find('products', id, merchantId);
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
				...frozen,
				discount_total_frozen: 0,
				tax_total_frozen: 0,
			});
		}
		return lines;
	}

	private create(call: Call): Reply {
		const { body, merchantId, world } = call;
		const currency = String(body.currency_code);
		if (!(String(body.kind) in KINDS)) return sentence('Invalid order kind');
		if (!(currency in MINIMUM)) return sentence('Invalid currency');
		if ('items' in body) return sentence('Custom items need a secret key');
		if ('discount_code' in body) return sentence('Invalid discount code');
		if (!isValues(body.customer) || !body.customer.email)
			return sentence('Customer email is required');
		if (typeof body.reference_id !== 'string')
			return refusal(world, 422, { reference_id: ["can't be blank"] });
		if (
			world.behaviour.duplicateOrderReference === 'refuse' &&
			this.references.has(`${merchantId}:${body.reference_id}`)
		) {
			return refusal(world, 422, { reference_id: ['has already been taken'] });
		}
		const lines = this.priceLines(call);
		if (typeof lines === 'string') return sentence(lines);
		const total = lines.length
			? lines.reduce((sum, line) => sum + Number(line.product_variant_total_frozen), 0)
			: body.total;
		if (typeof total !== 'number' || total < MINIMUM[currency]) {
			return sentence(`Order total must be at least ${currency} ${MINIMUM[currency]}`);
		}

		const given = pick(body, ['reference_id', 'currency_code', 'customer', 'title', 'meta_data']);
		const data = pick(isValues(body.data) ? body.data : {}, KEPT_DATA);
		const status = body.kind === 'offline' ? PAID : 1;
		const order = this.add(
			{ ...given, total, lines, data, status, kind: KINDS[String(body.kind)] },
			merchantId,
		);
		world.madeByApp.add(order);
		const link = `${this.origin()}/pay/${String(order.uid)}`;
		return created(world, {
			...pick(order, ['id', 'reference_id', 'status', 'total', 'meta_data']),
			title: body.title ?? null,
			currency,
			created_at: order.inserted_at,
			customer: pick(this.customerOf(order), ['email', 'first_name', 'last_name']),
			lines,
			payment_urls: { payment_url: link, short_link: `${link}?short`, qr_url: `${link}?qr` },
			invoice_url: `${link}?invoice`,
		});
	}

	private update({ body, params, merchantId, world }: Call): Reply {
		const order = world.find('orders', params.id, merchantId);
		if (!order) return message(404, 'Not Found');
		const { status } = body;
		if (status !== undefined && !(typeof status === 'number' && STATUS_NAMES[status])) {
			return refusal(world, 422, { status: ['is invalid'] });
		}
		world.update('orders', order, pick(body, ['meta_data']));
		if (typeof status === 'number') this.setStatus(order, status);
		return ok(world, this.asRead(order));
	}
}
