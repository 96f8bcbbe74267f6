// Whether an event fell into a pause whose events must not run. In doubt it did not.
import type { InkressClient } from '../../api/InkressClient';
import type { JsonObject } from '../../records/json';
import { lastChangedAt, statusOf } from '../../records/orders';
import { createdAt, statusChangedAt } from '../../records/timestamps';
import type { Pause } from './storedPositions';

/** Inkress's times, and its clock as the node knows it, are exact to the second. */
const SECOND_MS = 1000;

/** `earliest` and `latest` bound the event's time on Inkress's clock. */
export function isInPause(
	pauses: Pause[] = [],
	client: InkressClient,
	earliest: number,
	latest = earliest,
): boolean {
	const offset = client.serverTime - Date.now();
	return pauses.some(
		({ from, to, isCaughtUp }) =>
			(isCaughtUp || earliest >= from + offset + SECOND_MS) && latest + SECOND_MS <= to + offset,
	);
}

/** Inkress gives no time of payment. Only while an order is still `paid` does its last change of status show it. */
export function wasPaidInPause(
	pauses: Pause[] | undefined,
	client: InkressClient,
	order: JsonObject,
): boolean {
	const paidAt = statusOf(order) === 'paid' ? statusChangedAt(order) : NaN;
	const latest = statusChangedAt(order) || lastChangedAt(order);
	return isInPause(pauses, client, paidAt || createdAt(order), latest);
}

/** The pauses as mere spans of time, for events that may have been found before them. */
export function asSpans(pauses: Pause[] = []): Pause[] {
	return pauses.map(({ from, to }) => ({ from, to }));
}
