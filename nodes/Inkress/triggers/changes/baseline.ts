// With no bookmark, a trigger first reads which orders are paid already. Either it was just published
// and they are history, or its bookmark was lost and some have yet to run. The gate knows which.
import { getPage } from '../../api/paging';
import { ORDERS } from '../../api/tables';
import type { Query } from '../../api/transport';
import { REVERSED_STATUSES, UNPAID_STATUSES } from '../../records/codes';
import type { JsonObject } from '../../records/json';
import {
	isPaid,
	lastChangedAt,
	showsPaymentSince,
	statusCodes,
	statusOf,
} from '../../records/orders';
import { createdAt, statusChangedAt } from '../../records/timestamps';
import type { Poll } from '../polling';
import { MAX_UNPAID, type Known } from './KnownOrders';
import { OVERLAP_MS, withoutLastTie } from './sweep';

export const LOOK_BACK_MS = 30 * 24 * 60 * 60 * 1000;
/** How many of the newest orders the gate is told of. */
export const HISTORY_ORDERS = 2000;
/** How many of those are offered again. The gate remembers this many, even at seven events an order. */
const LOOK_BACK_ORDERS = 1000;

/** What a trigger knows when it begins to watch payments. */
export interface Start {
	/** It did not watch before, so there is nothing to look back for. */
	isNewWatch: boolean;
	/** Payments from this time on are not history. By default, those from now on. */
	since?: number;
	/** So far only deliveries told of payments, so an order that is just `paid` may not have run. */
	followsWebhooks?: boolean;
	/** From a former bookmark: the orders that it knew as unpaid, and as paid. */
	unpaid?: number[];
	paid?: number[];
	/** Above this ID, `unpaid` lacks no order that was made before `since`. */
	unpaidCompleteAbove?: number;
}

/** Reading may take several polls, so this is stored. IDs run from the newest down. */
export interface Baseline {
	start: Start;
	startedAt: number;
	since: number;
	/** The earliest change of an order in `known.owed`. */
	from: number;
	history: number[];
	/** The history that a late delivery may still overrule. */
	unsure: number[];
	known: Known;
	ordersRead: number;
	/** Where to go on. Missing before the first page, and 0 after the last. */
	belowId?: number;
}

function classify(baseline: Baseline, orders: JsonObject[]): void {
	const { start, startedAt, since, history, known } = baseline;
	const [wasUnpaid, wasPaid] = [new Set(start.unpaid), new Set(start.paid)];
	const looksBack = !start.isNewWatch && baseline.ordersRead < LOOK_BACK_ORDERS;
	for (const order of orders) {
		const id = Number(order.id);
		if (!isPaid(order) && !wasPaid.has(id) && !REVERSED_STATUSES.includes(statusOf(order))) {
			known.unpaid.push(id);
			continue;
		}
		const wasTracked = id > (start.unpaidCompleteAbove ?? Infinity) && createdAt(order) < since;
		const isNew = wasUnpaid.has(id) || (!wasTracked && showsPaymentSince(order, since));
		const isHistory = wasPaid.has(id) || !isNew;
		if (isHistory) history.push(id);
		if (isHistory && start.followsWebhooks && statusOf(order) === 'paid') baseline.unsure.push(id);
		const changedAt = lastChangedAt(order);
		const isOwed = !isHistory || (looksBack && changedAt >= startedAt - LOOK_BACK_MS);
		(isOwed ? known.owed : known.paid).push(id);
		if (isOwed) baseline.from = Math.min(baseline.from, changedAt);
	}
}

/** The latest status changes come first, for an old order that was only just paid. */
export async function beginBaseline(
	{ client }: Poll,
	query: Query,
	start: Start,
): Promise<Baseline> {
	const latest = await getPage(client, ORDERS, {
		...query,
		status_on_gt: 0,
		order: 'status_on desc',
	});
	// The Date header is cut to the second.
	const startedAt = (latest.serverTime || Date.now()) + 1000;
	const since = start.since ?? startedAt;
	const baseline: Baseline = {
		start,
		startedAt,
		since,
		from: Math.min(since, startedAt - OVERLAP_MS),
		history: [],
		unsure: [],
		known: { owed: [], unpaid: [], paid: [], settledUpTo: 0, untrackedUpTo: 0 },
		ordersRead: 0,
	};
	const orders = latest.more ? withoutLastTie(latest.entries, statusChangedAt).records : [];
	classify(
		baseline,
		orders.filter((order) => statusOf(order) === 'paid'),
	);
	return baseline;
}

/** Reads the newest orders, and below them only the unpaid ones. By ID, so that no page shifts. */
export async function readBaseline(
	{ client, isLate }: Poll,
	query: Query,
	baseline: Baseline,
): Promise<void> {
	const { known } = baseline;
	do {
		const { belowId } = baseline;
		const isNewest = baseline.ordersRead < HISTORY_ORDERS;
		const { entries, more } = await getPage(client, ORDERS, {
			...query,
			...(!isNewest && { status_in: statusCodes(UNPAID_STATUSES) }),
			...(belowId && { id_lt: belowId }),
			order: 'id desc',
		});
		classify(baseline, entries);
		baseline.ordersRead += entries.length;
		const lastId = more ? Number(entries.at(-1)?.id) : 0;
		if (isNewest) known.untrackedUpTo = Math.max(0, lastId - 1);
		const isEnough = baseline.ordersRead >= HISTORY_ORDERS + MAX_UNPAID;
		baseline.belowId = isEnough || known.unpaid.length >= MAX_UNPAID ? 0 : lastId;
	} while (baseline.belowId && !isLate());
}
