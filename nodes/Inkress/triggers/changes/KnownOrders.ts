import { isPaid } from '../../records/orders';
import type { JsonObject } from '../../records/json';

export const MAX_UNPAID = 5000;
const MAX_PAID = 1000;

/** What the bookmark remembers about orders, since Inkress does not say when one was paid. */
export interface Known {
	/** Paid, and not offered yet. */
	owed: number[];
	/** The newest orders that were last seen unpaid. */
	unpaid: number[];
	/** The orders last found paid, oldest first. */
	paid: number[];
	/** An order up to this ID that is on no list was paid long ago ... */
	settledUpTo: number;
	/** ... unless its ID is no more than this. Those were never read, or no longer fit. */
	untrackedUpTo: number;
}

/** Tells an order that has just become paid from one that was paid earlier and edited. */
export class KnownOrders {
	readonly owed: Set<number>;

	readonly unpaid: Set<number>;

	readonly paid: Set<number>;

	constructor(private readonly known: Known) {
		this.owed = new Set(known.owed);
		this.unpaid = new Set(known.unpaid);
		this.paid = new Set(known.paid);
	}

	/** `seemsNew` decides for an order whose earlier status is not known. */
	isNewlyPaid(order: JsonObject, seemsNew: () => boolean): boolean {
		const id = Number(order.id);
		if (this.paid.has(id)) return false;
		if (!isPaid(order)) {
			this.move(id, this.unpaid);
			return false;
		}
		if (this.owed.has(id) || this.unpaid.has(id)) return true;
		return id <= this.known.untrackedUpTo ? seemsNew() : id > this.known.settledUpTo;
	}

	move(id: number, to: Set<number>): void {
		for (const list of [this.owed, this.unpaid, this.paid]) list.delete(id);
		to.add(id);
	}

	save(): Known {
		const unpaid = [...this.unpaid].sort((a, b) => b - a);
		const paid = [...this.paid];
		const dropped = paid.splice(0, Math.max(0, paid.length - MAX_PAID));
		return {
			owed: [...this.owed],
			unpaid: unpaid.slice(0, MAX_UNPAID),
			paid,
			settledUpTo: dropped.reduce((a, b) => Math.max(a, b), this.known.settledUpTo),
			untrackedUpTo: Math.max(this.known.untrackedUpTo, unpaid[MAX_UNPAID] ?? 0),
		};
	}
}
