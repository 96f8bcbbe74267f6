// The payment finder, for both triggers. It finds paid orders without webhooks, by reading the orders.
// Inkress does not say when an order was paid, so it remembers which orders it last saw unpaid.
//
// Its position goes through three states (storedPositions.ts):
//   start     Nothing has been read yet.
//   baseline  It reads which orders are paid already (baseline.ts). That may take several polls.
//   tracking  Each poll reads the orders that changed since the last, by `updated_at` and then by
//             `status_on`, since a payment may move only the second.
// Other filters or another merchant lead back to start.
//
// While tracking, an order moves between three lists (OrderTracker.ts): from `unpaid` to `paid` when a
// poll finds it paid and emits it, or by way of `toEmit` when it is held back for one poll.
import { accountOf } from '../../../api/connection';
import { ORDERS } from '../../../api/tables';
import type { Query } from '../../../api/transport';
import { PAID_STATUSES } from '../../../records/codes';
import { digest, type JsonObject } from '../../../records/json';
import { showsPaymentSince, statusCodes } from '../../../records/orders';
import { createdAt, statusChangedAt } from '../../../records/timestamps';
import type { PollResult } from '../../dedupe/CandidateEvent';
import { baselineKeyOf, paymentKey, probablyOldKey } from '../../dedupe/storedKeys';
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
import { beginBaseline, readBaseline } from './baseline';
import { OrderTracker } from './OrderTracker';

export interface PaymentWatch {
	query: Query;
	/** Payments under the same scope are the same event. */
	scope: string;
	/** What to do with a newly paid order. `wait` holds it back for one poll. After `markAsSeen` it never runs. */
	actionFor(order: JsonObject): 'emit' | 'skip' | 'wait' | 'markAsSeen';
	/** Orders whose delivery is known to have come. */
	delivered?: Set<number>;
	present(orders: JsonObject[]): Promise<JsonObject[]>;
}

/** What an old bookmark knows, for a new baseline after the filters have changed. */
function startFrom({ start, baseline, tracking, readAt = 0 }: PaymentsPosition): StartingPoint {
	if (!tracking) return start ?? baseline?.start ?? { isFirstStart: true };
	const { since, lists, paidBeforeStart } = tracking;
	const mayBeOld = new Set(paidBeforeStart?.ids);
	return {
		isFirstStart: paidBeforeStart?.isFirstStart ?? true,
		since: Math.max(since, readAt - OVERLAP_MS),
		unpaid: [...lists.unpaid, ...lists.toEmit.filter((id) => !mayBeOld.has(id))],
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
	const mayBeOld = new Set(tracking.paidBeforeStart?.ids);
	let news = 0;
	const reader = (seemsNew: (order: JsonObject) => boolean): Reader => ({
		isFull: () => news === MAX_BATCH,
		read(order) {
			if (!tracker.isNewlyPaid(order, () => seemsNew(order))) return;
			const id = Number(order.id);
			const action = watch.actionFor(order);
			const mustWait = action === 'wait' && !wasHeldBack.has(id);
			tracker.move(id, mustWait ? tracker.toEmit : tracker.paid);
			if (mustWait) waiting.add(id);
			else if (action === 'markAsSeen') markedAsSeen.push(id);
			else if (action !== 'skip') found.push(order);
			// Most of a look-back ends at the duplicate check, so it goes in one execution.
			if (found.at(-1) === order && !mayBeOld.has(id)) news++;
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
	if (waiting.size) tracking.updated.fingerprint = tracking.statusChanged.fingerprint = undefined;
	tracking.lists = tracker.save();
	return { orders: found.sort((a, b) => Number(a.id) - Number(b.id)), markedAsSeen };
}

export function isCaughtUp({ tracking }: PaymentsPosition): boolean {
	return tracking !== undefined && !tracking.updated.sweep && !tracking.statusChanged.sweep;
}

/** One poll's step. `atBaseline` is the position to fall back to if n8n discards what this poll emits. */
export async function findPayments(
	poll: Poll,
	watch: PaymentWatch,
	stored: PaymentsPosition,
): Promise<PollResult & { state: PaymentsPosition; atBaseline?: PaymentsPosition }> {
	const { merchantId, clientId } = poll.client.connection;
	const { query, scope } = watch;
	const account = accountOf(poll.client.connection);
	const watchId = digest(scope, merchantId, query, query.app && clientId).slice(0, 16);
	let { baseline, tracking } = structuredClone(stored.watchId === watchId ? stored : {});
	let atBaseline: PaymentsPosition | undefined;

	if (!tracking) {
		const start = startFrom((stored.account ?? account) === account ? stored : {});
		baseline ??= await beginBaseline(poll, query, start);
		await readBaseline(poll, query, baseline);
		if (baseline.belowId) return { candidates: [], state: { account, watchId, baseline } };
		tracking = trackingAfter(baseline);
		// A second baseline would take an order that has been paid and shipped since for an old one.
		atBaseline = { account, watchId, tracking: structuredClone(tracking) };
	}
	const { orders, markedAsSeen } = await readPaid(poll, watch, tracking);
	const { paidBeforeStart } = tracking;
	const mayBeOld = new Set(paidBeforeStart?.ids);
	const candidates = (await watch.present(orders)).map((json, index) => {
		const id = Number(orders[index].id);
		const isLookBack = mayBeOld.has(id);
		return {
			json,
			keys: [paymentKey(scope, id), ...(isLookBack ? [probablyOldKey(scope, id)] : [])],
			isLookBack,
		};
	});

	const state = { account, watchId, tracking, readAt: stored.readAt };
	if (isCaughtUp(state)) state.readAt = poll.client.serverTime;
	tracking.paidBeforeStart =
		paidBeforeStart && !isCaughtUp(state) ? { ...paidBeforeStart, wasReported: true } : undefined;

	const baselineKey = baselineKeyOf(watchId);
	if (!paidBeforeStart || (paidBeforeStart.wasReported && !candidates.length)) {
		const keys = markedAsSeen.map((id) => paymentKey(scope, id));
		return {
			candidates,
			state,
			oldEvents: keys.length ? { baselineKey, keys, isFirstStart: true } : undefined,
		};
	}
	const probablyOld = new Set(
		paidBeforeStart.probablyOld.filter((id) => !watch.delivered?.has(id)),
	);
	const keys = [...paidBeforeStart.ids, ...markedAsSeen].map((id) =>
		(probablyOld.has(id) ? probablyOldKey : paymentKey)(scope, id),
	);
	return {
		candidates,
		state,
		atBaseline,
		oldEvents: { baselineKey, keys, isFirstStart: paidBeforeStart.isFirstStart },
	};
}
