import { isKind, type InkressError } from '../records/InkressError';

export const MAX_RETRY_AFTER_MS = 60_000;
export const MAX_RETRY_TIME_MS = 180_000;
const FIRST_DELAY_MS = 500;
const MAX_DELAY_MS = 8000;

/** True when the same request may succeed later, with nothing changed. */
export function isTransient(error: unknown): error is InkressError {
	return isKind(error, 'unavailable', 'rate_limited', 'in_progress');
}

/** True when the request should be sent again after a pause. */
export function isWorthRepeating(error: InkressError): boolean {
	return error.facts.lostTokenRace === true || isTransient(error);
}

/** Doubles each time, half of it random so that items spread out. Never less than Inkress asks. */
export function retryDelay(retriesSoFar: number, retryAfterMs = 0, random = Math.random()): number {
	const ceiling = Math.min(FIRST_DELAY_MS * 2 ** retriesSoFar, MAX_DELAY_MS);
	return Math.max(retryAfterMs, (ceiling * (1 + random)) / 2);
}

/** The header holds seconds or an HTTP date. */
export function parseRetryAfter(header: unknown, now: number): number | undefined {
	if (typeof header !== 'string') return undefined;
	if (/^\s*\d+(?:\.\d+)?\s*$/.test(header)) return Number(header) * 1000;
	const wait = Date.parse(header) - now;
	return wait > 0 ? wait : undefined;
}
