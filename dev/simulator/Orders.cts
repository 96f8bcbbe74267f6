// Orders as Inkress keeps, announces and shows them.
import type { Deliveries } from './Deliveries.cts';
import { isValues, MERCHANT_ID, pick, type Row, type Values, type World } from './world.cts';

export const STATUS_NAMES: Record<number, string> = {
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
export const PAID = 3;

export class Orders {
	/** Lines and details by order, and customers by email, so that large tests stay quick. */
	private readonly parts = new Map<number, { lines: Row[]; detail: Row }>();

	private readonly references = new Set<string>();

	private readonly customers = new Map<string, Row>();

	constructor(
		private readonly world: World,
		private readonly deliveries: Deliveries,
	) {}

	/** An order as the merchant's dashboard or store would add it. `values` overrides any column. */
	add(values: Values = {}, merchantId = MERCHANT_ID): Row {
		const {
			customer = { email: 'buyer@example.test' },
			title = null,
			lines = [],
			data = {},
			discount_code = null,
			discount_total = 0,
			tax_total = 0,
			...columns
		} = values;
		const order = this.world.insert(
			'orders',
			{
				...{ total: 1000, currency_code: 'JMD', kind: 1, status: 1, meta_data: null, test: false },
				status_on: this.world.behaviour.newOrderHasStatusOn ? this.statusOn() : null,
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
			detail: insert('order_details', {
				title,
				data,
				discount_code_frozen: discount_code,
				discount_total_frozen: discount_total,
				tax_total_frozen: tax_total,
			}),
		});
		this.announce(order, 'created');
		return order;
	}

	hasReference(reference: string, merchantId: number): boolean {
		return this.references.has(`${merchantId}:${reference}`);
	}

	statusOn(time = this.world.now()): number {
		return this.world.behaviour.statusOnUnit === 'seconds' ? Math.floor(time / 1000) : time;
	}

	setStatus(order: Row, status: number, movesUpdatedAt = true): void {
		if (order.status === status) return;
		const unmoved = movesUpdatedAt ? {} : { updated_at: order.updated_at };
		this.world.update('orders', order, { status, status_on: this.statusOn(), ...unmoved });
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
		this.setStatus(order, PAID, this.world.behaviour.paymentMovesUpdatedAt);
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

	partsOf(order: Row): { lines: Row[]; detail: Row } {
		return this.parts.get(order.id) as { lines: Row[]; detail: Row };
	}

	customerOf(order: Row): Values {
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

	asRead(order: Row, isInList = false): Values {
		const omitted = isInList ? this.world.behaviour.listOmits : 'nothing';
		const { lines, detail } = this.partsOf(order);
		return {
			...order,
			status:
				this.world.behaviour.orderStatusOnRead === 'name'
					? STATUS_NAMES[Number(order.status)]
					: order.status,
			currency: { code: order.currency_code, is_float: true },
			customer: this.customerOf(order),
			...(omitted !== 'lines-and-detail' && { order_detail: detail }),
			...(omitted === 'nothing' && { order_lines: lines }),
			transactions: [],
			merchant: pick(this.world.find('merchants', order.merchant_id, order.merchant_id) ?? {}, [
				'id',
				'name',
				'username',
				'email',
			]),
		};
	}
}
