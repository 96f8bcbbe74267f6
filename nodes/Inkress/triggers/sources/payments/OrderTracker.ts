import type { JsonObject } from '../../../records/json';
import { isPaid } from '../../../records/orders';
import type { OrderLists } from '../storedPositions';

export const MAX_UNPAID = 5000;
const MAX_PAID = 1000;

/** Tells an order that has just become paid from one that was paid earlier and edited. */
export class OrderTracker {
	readonly toEmit: Set<number>;

	readonly unpaid: Set<number>;

	readonly paid: Set<number>;

	constructor(private readonly lists: OrderLists) {
		this.toEmit = new Set(lists.toEmit);
		this.unpaid = new Set(lists.unpaid);
		this.paid = new Set(lists.paid);
	}

	/** Also notes an order that is unpaid. `seemsNew` decides for an order whose earlier status is not known. */
	isNewlyPaid(order: JsonObject, seemsNew: () => boolean): boolean {
		const id = Number(order.id);
		if (this.paid.has(id)) return false;
		if (!isPaid(order)) {
			this.move(id, this.unpaid);
			return false;
		}
		if (this.toEmit.has(id) || this.unpaid.has(id)) return true;
		return id <= this.lists.untrackedUpTo ? seemsNew() : id > this.lists.settledUpTo;
	}

	move(id: number, to: Set<number>): void {
		for (const list of [this.toEmit, this.unpaid, this.paid]) list.delete(id);
		to.add(id);
	}

	save(): OrderLists {
		const unpaid = [...this.unpaid].sort((a, b) => b - a);
		const paid = [...this.paid];
		const dropped = paid.splice(0, Math.max(0, paid.length - MAX_PAID));
		return {
			toEmit: [...this.toEmit],
			unpaid: unpaid.slice(0, MAX_UNPAID),
			paid,
			settledUpTo: dropped.reduce((a, b) => Math.max(a, b), this.lists.settledUpTo),
			untrackedUpTo: Math.max(this.lists.untrackedUpTo, unpaid[MAX_UNPAID] ?? 0),
		};
	}
}
