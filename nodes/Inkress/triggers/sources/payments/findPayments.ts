// The payment finder, for both triggers. It finds paid orders without webhooks, by reading the orders.
// Inkress does not say when an order was paid, so it remembers which orders it last saw unpaid.
//
// Its position goes through three states (storedPositions.ts):
//   start     Nothing has been read yet.
//   baseline  It reads which orders are paid already (baseline.ts). That may take several polls.
//   tracking  Each poll reads the orders that changed since the last, by `updated_at` and then by
//             `status_on`, since a payment may move only the second.
// Other filters lead back to start, with what was known as the new starting point.
//
// While tracking, an order moves between three lists (OrderTracker.ts): from `unpaid` to `paid` when a
// poll finds it paid and emits it, or by way of `toEmit` when it is held back for one poll.
import { accountOf } from '../../../api/connection';
import { ORDERS } from '../../../api/tables';
import { PAID_STATUSES } from '../../../records/codes';
import { digest, type JsonObject } from '../../../records/json';
import { showsPaymentSince, statusCodes } from '../../../records/orders';
import { createdAt, statusChangedAt } from '../../../records/timestamps';
import type { OldEvents, PollResult } from '../../dedupe/CandidateEvent';
import { baselineKeyOf, paymentKey, probablyOldKey, unwatchedKey } from '../../dedupe/storedKeys';
import {
	MAX_BATCH,
	OVERLAP_MS,
	readChanged,
	STATUS_CHANGED,
	UPDATED,
	type Reader,
} from '../changes/sweep';
import type { Poll } from '../Poll';
import type { Baseline, PaymentsPosition, StartingPoint, Tracking } from '../storedPositions';
import { beginBaseline, readBaseline, type BaselineWatch } from './baseline';
import { OrderTracker } from './OrderTracker';

export interface PaymentWatch extends BaselineWatch {
	/** Begins each payment's key. It is the API's address, and for the Poll Trigger its Start Date too. */
	namespace: string;
	/** What to do with a newly paid order. `wait` holds it back for one poll. After `markAsSeen` its webhook is dropped too. */
	actionFor(order: JsonObject, isLookBack: boolean): 'emit' | 'skip' | 'wait' | 'markAsSeen';
	/** Orders whose delivery is known to have come. */
	delivered?: Set<number>;
	present(orders: JsonObject[]): Promise<JsonObject[]>;
}

/** What a position knows, for a new baseline: after the filters have changed, or in another trigger. */
export function startFrom({
	start,
	baseline,
	tracking,
	readAt = 0,
}: PaymentsPosition): StartingPoint {
	if (!tracking) return start ?? baseline?.start ?? { isFirstStart: true };
	const { since, lists, paidBeforeStart } = tracking;
	const oldIds = new Set(paidBeforeStart?.ids);
	return {
		isFirstStart: paidBeforeStart?.isFirstStart ?? true,
		since: Math.max(since, readAt - OVERLAP_MS),
		unpaid: [...lists.unpaid, ...lists.toEmit.filter((id) => !oldIds.has(id))],
		paid: lists.paid,
	};
}

function trackingAfter({
	start,
	startedAt,
	since,
	from,
	paidBeforeStart,
	probablyOld,
	ranElsewhere,
	lists,
}: Baseline): Tracking {
	const wasRead = new Set([...lists.toEmit, ...lists.unpaid, ...lists.paid]);
	const unpaid = [...lists.unpaid, ...(start.unpaid ?? []).filter((id) => !wasRead.has(id))];
	return {
		startedAt,
		since,
		updated: { from },
		statusChanged: { from },
		lists: { ...lists, unpaid, paid: lists.paid.reverse() },
		paidBeforeStart: {
			ids: [...new Set(paidBeforeStart)],
			probablyOld,
			ranElsewhere,
			isFirstStart: start.isFirstStart,
		},
	};
}

/** Moves `tracking` on, and returns the orders that have become paid. */
async function readPaid(
	poll: Poll,
	watch: PaymentWatch,
	tracking: Tracking,
): Promise<{ orders: JsonObject[]; markedAsSeen: number[] }> {
	const tracker = new OrderTracker(tracking.lists);
	const wasHeldBack = new Set(tracker.toEmit);
	const waiting = new Set<number>();
	const found: JsonObject[] = [];
	const markedAsSeen: number[] = [];
	const oldIds = new Set(tracking.paidBeforeStart?.ids);
	let newCount = 0;
	const reader = (seemsNew: (order: JsonObject) => boolean): Reader => ({
		isFull: () => newCount + markedAsSeen.length >= MAX_BATCH,
		read(order) {
			if (!tracker.isNewlyPaid(order, () => seemsNew(order))) return;
			const id = Number(order.id);
			const action = watch.actionFor(order, oldIds.has(id));
			const mustWait = action === 'wait' && !wasHeldBack.has(id);
			tracker.move(id, mustWait ? tracker.toEmit : tracker.paid);
			if (mustWait) waiting.add(id);
			else if (action === 'markAsSeen') markedAsSeen.push(id);
			else if (action !== 'skip') found.push(order);
			// Most of a look-back ends at the duplicate check, so it goes in one batch.
			if (found.at(-1) === order && !oldIds.has(id)) newCount++;
		},
	});

	const { since, startedAt, updated, statusChanged } = tracking;
	tracking.updated = await readChanged(
		poll,
		{ table: ORDERS, query: watch.query, timeColumn: UPDATED },
		updated,
		reader((order) => showsPaymentSince(order, Math.max(since, updated.from))),
	);
	// The sweep by `updated_at` meets every new order, so it ends before the other may settle any.
	if (!tracking.updated.sweep) {
		const query = { ...watch.query, status_in: statusCodes(PAID_STATUSES) };
		const wasInFirstSweep = (order: JsonObject): boolean =>
			createdAt(order) >= since && statusChangedAt(order) < startedAt;
		tracking.statusChanged = await readChanged(
			poll,
			{ table: ORDERS, query, timeColumn: STATUS_CHANGED },
			statusChanged,
			reader(
				(order) =>
					showsPaymentSince(order, Math.max(since, statusChanged.from)) && !wasInFirstSweep(order),
			),
		);
	}
	// With no fingerprint, the next poll reads the held-back orders again.
	if (waiting.size) tracking.updated.fingerprint = tracking.statusChanged.fingerprint = undefined;
	tracking.lists = tracker.save();
	return { orders: found.sort((a, b) => Number(a.id) - Number(b.id)), markedAsSeen };
}

function isCaughtUp({ tracking }: PaymentsPosition): boolean {
	return tracking !== undefined && !tracking.updated.sweep && !tracking.statusChanged.sweep;
}

/** The old orders' keys. One that only probably ran gets a key that lets its webhook through. */
function oldEventsOf(
	{ paidBeforeStart }: Tracking,
	watchId: string,
	{ namespace, delivered }: PaymentWatch,
): OldEvents | undefined {
	if (!paidBeforeStart) return undefined;
	const probablyOld = new Set(paidBeforeStart.probablyOld.filter((id) => !delivered?.has(id)));
	const ranElsewhere = new Set(paidBeforeStart.ranElsewhere);
	const keyOf = (id: number): string => {
		if (!probablyOld.has(id)) return paymentKey(namespace, id);
		return (ranElsewhere.has(id) ? probablyOldKey : unwatchedKey)(namespace, id);
	};
	return {
		baselineKey: baselineKeyOf(watchId),
		keys: paidBeforeStart.ids.map(keyOf),
		ranElsewhere: paidBeforeStart.ranElsewhere?.map(keyOf),
		isFirstStart: paidBeforeStart.isFirstStart,
	};
}

/** Takes one step: a part of the baseline, or a batch of payments. */
export async function findPayments(
	poll: Poll,
	watch: PaymentWatch,
	stored: PaymentsPosition,
): Promise<PollResult & { position: PaymentsPosition; hasMore: boolean }> {
	const { merchantId, clientId } = poll.client.connection;
	const { query, namespace } = watch;
	const account = accountOf(poll.client.connection);
	const watchId = digest(namespace, merchantId, query, query.app && clientId).slice(0, 16);
	const { baseline: begun, tracking } = structuredClone(stored.watchId === watchId ? stored : {});

	if (!tracking) {
		const baseline = begun ?? (await beginBaseline(poll, watch, startFrom(stored)));
		await readBaseline(poll, watch, baseline);
		const next = baseline.belowId ? { baseline } : { tracking: trackingAfter(baseline) };
		return { candidates: [], position: { account, watchId, ...next }, hasMore: true };
	}
	const { orders, markedAsSeen } = await readPaid(poll, watch, tracking);
	const { paidBeforeStart } = tracking;
	const oldIds = new Set(paidBeforeStart?.ids);
	const candidates = (await watch.present(orders)).map((json, index) => {
		const id = Number(orders[index].id);
		const isLookBack = oldIds.has(id);
		const keys = [
			paymentKey(namespace, id),
			...(isLookBack ? [probablyOldKey(namespace, id), unwatchedKey(namespace, id)] : []),
		];
		return { json, keys, paidOrderId: id, isLookBack };
	});
	const isNews = !paidBeforeStart?.wasReported || candidates.length > 0;
	const oldEvents = isNews ? oldEventsOf(tracking, watchId, watch) : undefined;

	const hasMore = !isCaughtUp({ tracking });
	tracking.paidBeforeStart =
		paidBeforeStart && hasMore ? { ...paidBeforeStart, wasReported: true } : undefined;
	const readAt = hasMore ? stored.readAt : poll.client.serverTime;
	const skippedKeys = markedAsSeen.map((id) => paymentKey(namespace, id));
	return {
		candidates,
		oldEvents,
		skippedKeys,
		skippedOrders: markedAsSeen,
		position: { account, watchId, tracking, readAt },
		hasMore,
	};
}
