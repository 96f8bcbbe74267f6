import type { InkressClient } from '../../api/InkressClient';
import { getPage } from '../../api/paging';
import { ORDERS } from '../../api/tables';
import type { Query } from '../../api/transport';
import { ORDER_STATUSES, PAID_STATUSES, UNPAID_STATUSES } from '../../records/codes';
import type { JsonObject } from '../../records/json';
import { ORDER } from '../../records/shapes';
import { toMillis } from '../../records/timestamps';
import type { Payments, PollState } from './state';

export const MAX_UNPAID = 5000;
const MAX_REPORTED = 1000;

function statusOf(order: JsonObject): string {
	return String(ORDER.columns.status.read(order));
}

export function isUnpaid(order: JsonObject): boolean {
	return UNPAID_STATUSES.includes(statusOf(order));
}

function isPaid(order: JsonObject): boolean {
	return PAID_STATUSES.includes(statusOf(order));
}

/** The orders that may yet be paid, newest first, read by ID so that a payment shifts no page. */
export async function findUnpaid(client: InkressClient, filters: Query): Promise<Payments> {
	const codes = UNPAID_STATUSES.map((name) => ORDER_STATUSES.codeOf(name)).join(',');
	const unpaid: number[] = [];
	let below: number | undefined;
	for (let read = 0; read < MAX_UNPAID; ) {
		const query = {
			...filters,
			status_in: codes,
			order: 'id desc',
			...(below && { id_lt: below }),
		};
		const { entries, more } = await getPage(client, ORDERS, query);
		unpaid.push(...entries.filter(isUnpaid).map(({ id }) => Number(id)));
		if (!more) return { unpaid, untrackedUpTo: 0, reported: [] };
		read += entries.length;
		below = Number(entries.at(-1)?.id);
	}
	return { unpaid, untrackedUpTo: (below ?? 1) - 1, reported: [] };
}

/** Tells an order that has just become paid from one that was paid earlier and edited. */
export class PaymentTracker {
	private readonly unpaid: Set<number>;

	private readonly reported: Set<number>;

	constructor(
		private readonly payments: Payments,
		private readonly state: Pick<PollState, 'from' | 'backfilling'>,
	) {
		this.unpaid = new Set(payments.unpaid);
		this.reported = new Set(payments.reported);
	}

	/** `isNew` says that the order was created since the last pass and has not been seen settled. */
	becamePaid(order: JsonObject, isNew: boolean): boolean {
		const id = Number(order.id);
		if (isUnpaid(order)) {
			this.unpaid.add(id);
			return false;
		}
		const wasUnpaid = this.unpaid.delete(id);
		if (!isPaid(order) || this.reported.has(id)) return false;
		if (!wasUnpaid && !isNew && !this.seemsNewlyPaid(order)) return false;
		this.reported.add(id);
		return true;
	}

	save(): Payments {
		const unpaid = [...this.unpaid].sort((a, b) => b - a);
		return {
			unpaid: unpaid.slice(0, MAX_UNPAID),
			untrackedUpTo: Math.max(this.payments.untrackedUpTo, unpaid[MAX_UNPAID] ?? 0),
			reported: [...this.reported].slice(-MAX_REPORTED),
		};
	}

	/** For an order whose earlier status was never seen, the time of its last status change decides. */
	private seemsNewlyPaid(order: JsonObject): boolean {
		const isUntracked = this.state.backfilling || Number(order.id) <= this.payments.untrackedUpTo;
		return isUntracked && statusOf(order) === 'paid' && toMillis(order.status_on) > this.state.from;
	}
}
