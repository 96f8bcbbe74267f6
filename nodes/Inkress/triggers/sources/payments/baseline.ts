// The baseline: the first read of the orders by a trigger with no position. It notes which are paid
// already. If the trigger is new, those are old and never run. If it has only lost its position, some
// have yet to run. Only the duplicate check can tell which, so both answers are prepared.
import { getPage } from '../../../api/paging';
import { ORDERS } from '../../../api/tables';
import type { Query } from '../../../api/transport';
import { REVERSED_STATUSES, UNPAID_STATUSES } from '../../../records/codes';
import type { JsonObject } from '../../../records/json';
import {
	isPaid,
	lastChangedAt,
	showsPaymentSince,
	statusCodes,
	statusOf,
} from '../../../records/orders';
import { createdAt, statusChangedAt } from '../../../records/timestamps';
import { LOOK_BACK_MS, OVERLAP_MS, withoutLastTie } from '../changes/sweep';
import type { Poll } from '../Poll';
import type { Baseline, StartingPoint } from '../storedPositions';
import { MAX_UNPAID } from './OrderTracker';

/** How many of the newest orders are read in every status. */
export const BASELINE_ORDERS = 2000;
/** How many of those a look-back emits again, in case they have not run. The duplicate list holds this many, even at seven events an order. */
const LOOK_BACK_ORDERS = 1000;

export interface BaselineWatch {
	query: Query;
	/** Whether a trigger whose place this one takes has run the order, if it is an old one. */
	hasRunElsewhere?(order: JsonObject): boolean;
}

/** Puts each order on one of the baseline's lists. */
function classify(
	baseline: Baseline,
	orders: JsonObject[],
	{ hasRunElsewhere }: BaselineWatch,
): void {
	const { start, startedAt, since, paidBeforeStart, lists } = baseline;
	const [wasUnpaid, wasPaid] = [new Set(start.unpaid), new Set(start.paid)];
	const looksBack = !start.isFirstStart && baseline.ordersRead < LOOK_BACK_ORDERS;
	for (const order of orders) {
		const id = Number(order.id);
		const isReversed = REVERSED_STATUSES.includes(statusOf(order));
		if (!isPaid(order) && !wasPaid.has(id) && !isReversed) {
			lists.unpaid.push(id);
			continue;
		}
		const wasTracked = id > (start.unpaidCompleteAbove ?? Infinity) && createdAt(order) < since;
		const seemsPaidSince = wasUnpaid.has(id) || (!wasTracked && showsPaymentSince(order, since));
		const isReread = showsPaymentSince(order, start.rereadsSince ?? Infinity);
		// Only a late webhook could still run a refunded order, and that was the replaced trigger's to run.
		const isSettled = wasPaid.has(id) || (isReversed && start.isTakenOver === true);
		const isOld = !isReread && (isSettled || !seemsPaidSince);
		if (isOld) paidBeforeStart.push(id);
		if (isOld && hasRunElsewhere?.(order)) (baseline.ranElsewhere ??= []).push(id);
		if (isOld && start.followsWebhooks && statusOf(order) === 'paid') baseline.probablyOld.push(id);
		const changedAt = lastChangedAt(order);
		const mustEmit = !isOld || (looksBack && changedAt >= startedAt - LOOK_BACK_MS);
		(mustEmit ? lists.toEmit : lists.paid).push(id);
		if (mustEmit) baseline.from = Math.min(baseline.from, changedAt);
	}
}

/** Begins with the latest status changes, so that an old order that was only just paid is among them. */
export async function beginBaseline(
	{ client }: Poll,
	watch: BaselineWatch,
	start: StartingPoint,
): Promise<Baseline> {
	const latest = await getPage(client, ORDERS, {
		...watch.query,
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
		paidBeforeStart: [],
		probablyOld: [],
		lists: { toEmit: [], unpaid: [], paid: [], settledUpTo: 0, untrackedUpTo: 0 },
		ordersRead: 0,
	};
	const orders = latest.more ? withoutLastTie(latest.entries, statusChangedAt).records : [];
	classify(
		baseline,
		orders.filter((order) => statusOf(order) === 'paid'),
		watch,
	);
	return baseline;
}

/** Reads the newest orders, and below them only the unpaid ones. By ID, so that no page shifts. */
export async function readBaseline(
	{ client, isLate }: Poll,
	watch: BaselineWatch,
	baseline: Baseline,
): Promise<void> {
	const { lists } = baseline;
	do {
		const { belowId } = baseline;
		const isNewest = baseline.ordersRead < BASELINE_ORDERS;
		const { entries, more } = await getPage(client, ORDERS, {
			...watch.query,
			...(!isNewest && { status_in: statusCodes(UNPAID_STATUSES) }),
			...(belowId && { id_lt: belowId }),
			order: 'id desc',
		});
		classify(baseline, entries, watch);
		baseline.ordersRead += entries.length;
		const lastId = more ? Number(entries.at(-1)?.id) : 0;
		if (isNewest) lists.untrackedUpTo = Math.max(0, lastId - 1);
		const isEnough = baseline.ordersRead >= BASELINE_ORDERS + MAX_UNPAID;
		baseline.belowId = isEnough || lists.unpaid.length >= MAX_UNPAID ? 0 : lastId;
	} while (baseline.belowId && !isLate());
}
