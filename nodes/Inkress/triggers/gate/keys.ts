// What makes two offers the same event. These keys are stored, so they must never change.
import { familyOf, ORDER_PAID } from '../../records/events';
import { at, digest, type JsonObject } from '../../records/json';

/** The same body under a new ID is a repeat for one to two of these. Later it is a new event. */
const SAME_BODY_MS = 6 * 60 * 60 * 1000;

/** `scope` keeps environments apart, since the sandbox and production count from the same IDs. */
export function paymentKey(scope: string, orderId: number): string {
	return `paid:${scope}:${orderId}`;
}

/** Keeps a look-back from running the order, and lets a delivery through. */
export function unsureKey(scope: string, orderId: number): string {
	return `unsure:${scope}:${orderId}`;
}

export function reminderKey(scope: string, orderId: number, hours: number): string {
	return `unpaid:${scope}:${orderId}:${hours}`;
}

/** The keys of release 0.1.0, which knew only numbers as the IDs of records. */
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

export function eventKeys(item: JsonObject, apiUrl: string, sentAt: number): string[] {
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
