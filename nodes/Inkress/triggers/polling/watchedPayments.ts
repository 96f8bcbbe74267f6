// Which payments a trigger has run, as far as its bookmark knows. A Start Date goes by this where the
// duplicate list cannot tell: it has forgotten the order, or it is the list of a replaced trigger.
import type { InkressClient } from '../../api/InkressClient';
import type { JsonObject } from '../../records/json';
import { lastChangedAt } from '../../records/orders';
import type { PollResult } from '../dedupe/CandidateEvent';
import { asSpans, wasPaidInPause } from '../sources/pauses';
import { BASELINE_ORDERS } from '../sources/payments/baseline';
import type { SharedState } from './storedState';

/** Notes what a step has handed over and what it has skipped. The first step to track payments begins the watch. */
export function noteWatched(
	state: SharedState,
	{ candidates, skippedOrders = [] }: PollResult,
): void {
	const tracking = state.payments?.tracking;
	if (!tracking) return;
	const earlier =
		state.watchedSince === undefined ? tracking.paidBeforeStart?.ids : state.skippedOrders;
	const skipped = new Set([...(earlier ?? []), ...skippedOrders]);
	for (const { paidOrderId = 0, isLookBack } of candidates)
		if (!isLookBack) skipped.delete(paidOrderId);
	state.watchedSince ??= tracking.since;
	state.skippedOrders = [...skipped].sort((a, b) => a - b).slice(-BASELINE_ORDERS);
}

/** Returns a test of whether a paid order has been handed over, by this trigger or by one that it replaced. */
export function wasWatched(
	{ watchedSince = Infinity, skippedOrders, pauses }: SharedState,
	client: InkressClient,
): (order: JsonObject) => boolean {
	const skipped = new Set(skippedOrders);
	return (order) =>
		!skipped.has(Number(order.id)) &&
		lastChangedAt(order) >= watchedSince &&
		!wasPaidInPause(asSpans(pauses), client, order);
}
