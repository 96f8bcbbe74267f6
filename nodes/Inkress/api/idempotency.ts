import { HOUR_MS } from '../records/durations';
import { digest } from '../records/json';

/** Inkress keeps a key for 24 hours. The last hour is left as a margin. */
export const KEY_LIFETIME_MS = 23 * HOUR_MS;

/** Keys outlive upgrades of this pack, so the derivation must never change. */
export function deriveKey(...parts: Array<string | number>): string {
	return `n8n-${digest(...parts).slice(0, 48)}`;
}

/** A builder's key goes as typed when Inkress and HTTP allow it, and as its hash otherwise. */
export function keyFromText(text: string): string {
	return /^[\x20-\x7e]{8,255}$/.test(text) ? text : deriveKey('own', text);
}

export function referenceFromKey(key: string): string {
	return `n8n-${digest('reference', key).slice(0, 20)}`;
}
