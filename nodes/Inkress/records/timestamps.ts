import { DateTime } from 'luxon';

import { firstOf, type JsonObject } from './json';

/** Epoch values below this are seconds: as milliseconds they would fall before 1974. */
const SMALLEST_EPOCH_MS = 1e11;

export function epochToMillis(epoch: number): number {
	return epoch < SMALLEST_EPOCH_MS ? epoch * 1000 : epoch;
}

/** A time from Inkress in milliseconds, or NaN. One without a zone is UTC. */
export function toMillis(value: unknown): number {
	if (typeof value === 'number') return epochToMillis(value);
	if (typeof value !== 'string') return NaN;
	return DateTime.fromISO(value.replace(' ', 'T'), { zone: 'utc' }).toMillis();
}

export function createdAt(record: JsonObject): number {
	return toMillis(firstOf(record, 'inserted_at', 'created_at'));
}

export function updatedAt(record: JsonObject): number {
	return toMillis(firstOf(record, 'updated_at', 'inserted_at', 'created_at'));
}

/** When an order's status last changed, or NaN. */
export function statusChangedAt(order: JsonObject): number {
	return toMillis(order.status_on);
}

/** ISO in UTC, without a fraction when there is none, as in Inkress's own examples. */
export function toIso(millis: number): string {
	return new Date(millis).toISOString().replace('.000Z', 'Z');
}
