/** Inkress's integer codes for one column, and the names that builders see in their place. */
export class CodeTable {
	readonly names: string[];

	constructor(
		private readonly codes: Record<string, number>,
		private readonly aliases: Record<string, string> = {},
	) {
		this.names = Object.keys(codes);
	}

	/** The name for a code, name or alias in any letter case. */
	nameOf(value: unknown): string | undefined {
		if (typeof value !== 'string' && typeof value !== 'number') return undefined;
		const given = String(value)
			.trim()
			.toLowerCase()
			.replace(/[\s-]+/g, '_');
		const wanted = Object.hasOwn(this.aliases, given) ? this.aliases[given].toLowerCase() : given;
		return this.names.find(
			(name) => name.toLowerCase() === wanted || String(this.codes[name]) === wanted,
		);
	}

	codeOf(name: string): number {
		return this.codes[name];
	}
}

export const CURRENCIES = new CodeTable({ JMD: 1, USD: 2 });

export const ORDER_STATUSES = new CodeTable(
	{
		pending: 1,
		failed: 2,
		paid: 3,
		confirmed: 4,
		cancelled: 5,
		prepared: 6,
		shipped: 7,
		delivered: 8,
		completed: 9,
		returned: 10,
		refunded: 11,
		verifying: 12,
		stale: 13,
		archived: 14,
		partial: 32,
	},
	{ error: 'failed', canceled: 'cancelled' },
);

/** Paid, or further along the way to the customer. */
export const PAID_STATUSES = ['paid', 'confirmed', 'prepared', 'shipped', 'delivered', 'completed'];

/** A payment can still arrive. Cancelled counts: a payment under way may land after it. */
export const UNPAID_STATUSES = [
	'pending',
	'failed',
	'cancelled',
	'verifying',
	'stale',
	'partial',
	'archived',
];

/** Waiting for the customer. One who has paid a part, or whose transfer is being checked, is not. */
export const OPEN_STATUSES = ['pending', 'failed', 'stale'];

/** Was paid, and is no longer. */
export const REVERSED_STATUSES = ['returned', 'refunded'];

/** Nobody expects a payment any more. */
export const CLOSED_STATUSES = ['cancelled', ...REVERSED_STATUSES];

export const PAYOUT_STATUSES = new CodeTable(
	{ pending: 1, in_review: 2, approved: 3, rejected: 4, failed: 5 },
	{ processing: 'in_review' },
);

export const PAYOUT_SPEEDS = new CodeTable({ standard: 1, faster: 2 });

export const PRODUCT_STATUSES = new CodeTable({ draft: 1, published: 2, archived: 3 });

export const ADDRESS_OWNERS = new CodeTable({ customer: 35, merchant: 36, organisation: 37 });

/** Financial requests of other types are not payouts. */
export const PAYOUT_TYPE = 1;
