import { ORDER_STATUSES, PAID_STATUSES } from './codes';
import type { JsonObject } from './json';
import { ORDER } from './shapes';
import { createdAt, statusChangedAt, updatedAt } from './timestamps';

export function statusOf(order: JsonObject): string {
	return String(ORDER.columns.status.read(order));
}

export function isPaid(order: JsonObject): boolean {
	return PAID_STATUSES.includes(statusOf(order));
}

/** As the value of a `status_in` filter. */
export function statusCodes(names: string[]): string {
	return names.map((name) => ORDER_STATUSES.codeOf(name)).join(',');
}

export function lastChangedAt(order: JsonObject): number {
	return Math.max(updatedAt(order) || 0, statusChangedAt(order) || 0);
}

/** Whether the record alone shows a payment since `time`. Once an order ships, it no longer does. */
export function showsPaymentSince(order: JsonObject, time: number): boolean {
	return createdAt(order) >= time || (statusOf(order) === 'paid' && statusChangedAt(order) >= time);
}
