// STORED FORMAT. Every kind of key on a node's duplicate list. They must never change.
import { HOUR_MS } from '../../records/durations';
import { familyOf, ORDER_PAID } from '../../records/events';
import { at, digest, type JsonObject } from '../../records/json';
import type { EventKeys } from './CandidateEvent';

/** For how long the same body under a new ID is a repeat: one to two of these. Later it is a new event. */
const SAME_BODY_MS = 6 * HOUR_MS;

/** Names an order's payment. `namespace` keeps environments apart, since the sandbox and production count from the same IDs. */
export function paymentKey(namespace: string, orderId: number): string {
	return `paid:${namespace}:${orderId}`;
}

/** Marks an order that has probably run under other keys. Only its webhook still runs it. */
export function probablyOldKey(namespace: string, orderId: number): string {
	return `unsure:${namespace}:${orderId}`;
}

/** Marks an order that was paid while only webhooks were watched. A look-back skips it, and a Start Date does not. */
export function unwatchedKey(namespace: string, orderId: number): string {
	return `unwatched:${namespace}:${orderId}`;
}

/** The order whose payment `key` names, if it does so. */
export function orderInKey(namespace: string, key: string): number | undefined {
	const id = Number(key.split(':').at(-1));
	return key === paymentKey(namespace, id) ? id : undefined;
}

export function changeKey(namespace: string, change: Array<number | string>): string {
	return `change:${namespace}:${change.join()}`;
}

/** Says that the old events of what `parts` name are on the list. */
export function baselineKeyOf(...parts: string[]): string {
	return ['watch', ...parts].join(':');
}

export function reminderKey(namespace: string, orderId: number, hours: number): string {
	return `unpaid:${namespace}:${orderId}:${hours}`;
}

/** Names a webhook by its ID and by its body, as format 1 did, which knew only numbers as the IDs of records. */
export function deliveryKeys(item: JsonObject): [byId: string, byBody: string] {
	const id = at(item, `${familyOf(String(item.event))?.outputKey}.id`);
	const recordId = typeof id === 'number' ? id : null;
	return [`id:${digest(item.event, recordId, item.event_id)}`, `body:${digest(item.payload)}`];
}

/** The order that an item reports as paid. A test send can name any order, and pays none. */
export function paidOrderIn(item: JsonObject): number | undefined {
	const id = at(item, 'order.id');
	const isTestOrder = [at(item, 'payload.test'), at(item, 'payload.order.test')].includes(true);
	const isPayment = item.event === ORDER_PAID && (!item.test || isTestOrder);
	return isPayment && typeof id === 'number' ? id : undefined;
}

/** All the keys of an event that came by webhook or from the delivery log. */
export function keysOfEvent(item: JsonObject, apiUrl: string, sentAt: number): string[] {
	const [byId, byBody] = deliveryKeys(item);
	const orderId = paidOrderIn(item);
	if (orderId !== undefined) return [paymentKey(apiUrl, orderId), byId, byBody];

	// The log names these records otherwise than their bodies do, or not at all.
	const { hasTextIds } = familyOf(String(item.event)) ?? {};
	const ids = hasTextIds ? [`event:${digest(item.event, item.event_id)}`, byId] : [byId];
	if (at(item, 'payload.id') === item.event_id) return ids;
	// An ID in a header is not signed, and nothing shows that a repeat keeps it.
	const period = Math.floor(sentAt / SAME_BODY_MS);
	return [...ids, `${byBody}:${period}`, `${byBody}:${period + 1}`];
}

/** Says that a poll's execution let its event at `index`, or all of them, through. */
export function passedKey({ batch }: EventKeys, index: number | 'all'): string {
	return `passed:${batch}:${index}`;
}

/** Says that a poll, and not a webhook, ran the event. */
export const polledKey = ({ keys }: EventKeys): string => `polled:${keys[0]}`;

/** For Rerun Interrupted Events: the event's run has started, and has finished. */
export const startedKey = ({ keys }: EventKeys): string => `started:${keys[0]}`;
export const finishedKey = ({ keys }: EventKeys): string => `finished:${keys[0]}`;

/** Says that the event under `key` was marked as seen without running, and that a Start Date ran it later. */
export const skippedKey = (key: string): string => `skipped:${key}`;
export const backfilledKey = (key: string): string => `backfilled:${key}`;

/** Stands beside `key` while that is on the list only to be looked at. */
export const lookingKey = (key: string): string => `looking:${key}`;

/** Says that the trigger was published on this day, counted from 1970. */
export const publishedKey = (day: number): string => `published:${day}`;

/** Says that this Start Date, as it was typed, has been read to its end. */
export const dateReadKey = (date: string): string => `read:${digest(date)}`;
