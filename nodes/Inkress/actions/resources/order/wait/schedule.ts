// When a waiting execution next asks Inkress.
import { HOUR_MS, MINUTE_MS } from '../../../../records/durations';

/** n8n stores a few hundred bytes for each check, and this keeps 30 days to about 500 of them. */
const MAX_PAUSE_MS = 2 * HOUR_MS;
/** Long enough for the execution that started this one to be stored as waiting. */
const MIN_PAUSE_MS = 5000;

/** How long past its deadline a wait goes on while Inkress cannot be read. */
export const OUTAGE_GRACE_MS = 24 * HOUR_MS;

/** Every minute for an hour, and then ever less often. Past the last deadline that starts afresh. */
export function nextCheck(now: number, startedAt: number, deadlines: number[]): number {
	const inOrder = [...deadlines].sort((a, b) => a - b);
	const coming = inOrder.find((time) => time > now) ?? Infinity;
	const since = coming === Infinity ? inOrder[inOrder.length - 1] : startedAt;
	const pause = now - since < HOUR_MS ? MINUTE_MS : Math.min((now - since) / 30, MAX_PAUSE_MS);
	// n8n looks for due executions once a minute, so a short last pause would end late.
	const isLast = coming - now <= pause + MINUTE_MS / 4;
	return Math.max(isLast ? coming : now + pause, now + MIN_PAUSE_MS);
}
