// The simplified form of the records that several nodes output. Each is the same for a create
// reply, a read and a webhook. Other shapes stand in their resource's file.
import { PAYOUT_STATUSES, PRODUCT_STATUSES } from './codes';
import {
	created,
	currency,
	flag,
	fullName,
	id,
	idOrUid,
	named,
	number,
	reference,
	text,
	updated,
	type Column,
	type Shape,
} from './columns';
import { ledgerRows } from './ledgerRows';
import { formatMoney } from './money';
import { ORDER_DETAIL_COLUMNS, orderStatus } from './orderDetails';
import { linksOf } from './payLinks';
import { simplify } from './present';

const ORDER_COLUMNS: Record<string, Column> = {
	id,
	reference_id: reference,
	status: orderStatus,
	total: number('total'),
	currency,
	customer_email: text('customer.email'),
	customer_name: fullName('customer.'),
	title: text('title', 'order_detail.title'),
	payment_url: { type: 'string', read: (order) => linksOf(order).payment_url },
	created_at: created,
};

const ORDER_WITH_LINES: Shape = {
	columns: { ...ORDER_COLUMNS, lines: ORDER_DETAIL_COLUMNS.lines },
	more: [],
};

export const ORDER: Shape = {
	columns: ORDER_COLUMNS,
	more: [
		'customer',
		'customer_id',
		'meta_data',
		'order_detail',
		'order_lines',
		'test',
		'transactions',
		'uid',
		'updated_at',
	],
	marks: ['test'],
	details: {
		...ORDER_DETAIL_COLUMNS,
		total_text: {
			type: 'string',
			read: (order) => formatMoney(currency.read(order), ORDER_COLUMNS.total.read(order)) || null,
		},
		ledger_rows: ledgerRows((order) => simplify(ORDER_WITH_LINES, order)),
	},
};

export const CUSTOMER: Shape = {
	columns: {
		id,
		email: text('email'),
		first_name: text('first_name'),
		last_name: text('last_name'),
		phone: text('phone'),
		created_at: created,
		updated_at: updated,
	},
	more: ['image', 'uid', 'username'],
};

export const PRODUCT: Shape = {
	columns: {
		id,
		title: text('title'),
		status: named(PRODUCT_STATUSES, 'status'),
		price: number('price'),
		currency,
		description: text('data.description'),
		public: flag('public'),
		unlimited: flag('unlimited'),
		units_remaining: number('units_remaining'),
		category_id: number('category_id', 'category.id'),
		sku: text('data.sku'),
		// An order is charged the discounted price whenever that is above 0.
		price_charged: {
			type: 'number',
			read(product) {
				const sale = Number(number('data.discounted_price').read(product));
				return sale > 0 ? sale : number('price').read(product);
			},
		},
	},
	more: ['data', 'image', 'merchant', 'permalink', 'tag_ids', 'teaser', 'units_sold', 'updated_at'],
};

const payoutStatus = named(PAYOUT_STATUSES, 'status');

export const PAYOUT: Shape = {
	columns: {
		id,
		reference_id: reference,
		status: payoutStatus,
		// Inkress's own tools disagree on whether 3 means approved or paid, so the code is kept.
		status_code: {
			type: 'number',
			read(record) {
				const name = PAYOUT_STATUSES.nameOf(record.status);
				return name ? PAYOUT_STATUSES.codeOf(name) : number('status').read(record);
			},
		},
		total: number('total'),
		fee_total: number('fee_total'),
		currency,
		source_id: number('source_id', 'source.id'),
		destination_id: number('destination_id', 'destination.id'),
		created_at: created,
	},
	more: ['balance_on_request', 'data', 'due_at', 'reviewed_at', 'updated_at'],
};

/** The event's own record for subscription, card-charge and refund events. */
export const BILLING_EVENT: Shape = {
	columns: {
		id: idOrUid,
		reference_id: reference,
		order_id: number('order_id', 'order.id'),
		order_reference: text('order_reference', 'order.reference', 'order.reference_id'),
		status: text('status'),
		total: number('total', 'amount'),
		currency,
		customer_email: text('customer.email'),
		created_at: created,
	},
	more: [],
};

export const DISCONNECTION: Shape = {
	columns: {
		merchant_id: number('merchant.id'),
		merchant_username: text('merchant.username'),
		reason: text('reason'),
		merged_into: number('merged_into.id', 'merged_into'),
	},
	more: [],
};
