// When the process running an execution is killed, n8n discards the execution's input, and the event
// is on the duplicate list all the same. With 'Rerun Interrupted Events', a run marks its events as
// finished, and a later poll offers every event once more so that the unmarked ones run again.
import { sleep, type IExecuteFunctions } from 'n8n-workflow';

import type { InkressClient } from '../../api/InkressClient';
import type { JsonObject } from '../../records/json';
import { createdAt } from '../../records/timestamps';
import { MAX_EVENTS_PER_POLL, readOwnRows } from '../deliveryLog/undelivered';
import type { Rechecks, TriggerState } from '../state';

/** A run that outlives this counts as finished: n8n tells a node nothing of one that waits. */
export const WATCHED_MS = 60_000;
export const RECHECK_AFTER_MS = WATCHED_MS + 45_000;

/** Set on items between `poll()` and `execute()`, and never in the output. */
export const RECHECK_FLAG = 'recheck';

export function finishedKeys(keys: string[]): string[] {
	return keys.map((key) => `finished:${key}`);
}

export function whenFinished(context: IExecuteFunctions, mark: () => Promise<unknown>): void {
	let marking: Promise<unknown> | undefined;
	const markOnce = async (): Promise<void> => void (await (marking ??= mark()));
	// Older n8n releases have no such hook, and there only the timer marks a run.
	context.onExecutionFinish?.(markOnce);
	void sleep(WATCHED_MS).then(markOnce);
}

/** Schedules the rows that this poll has read, and returns those whose turn has come. */
export async function dueForRecheck(
	client: InkressClient,
	state: TriggerState,
	{ since, ranges }: Rechecks,
	readIds: number[],
): Promise<{ rows: JsonObject[]; rechecks: Rechecks }> {
	const now = Date.now();
	const due = ranges.filter(({ dueAt }) => dueAt <= now);
	const waiting = ranges.filter(({ dueAt }) => dueAt > now);
	if (readIds.length) {
		waiting.push({
			dueAt: now + RECHECK_AFTER_MS,
			from: readIds[0],
			to: readIds[readIds.length - 1],
		});
	}
	if (!due.length) return { rows: [], rechecks: { since, ranges: waiting } };

	const [from, to] = [
		Math.min(...due.map((range) => range.from)),
		Math.max(...due.map((range) => range.to)),
	];
	// Runs from before the option was turned on left no mark.
	const rows = (await readOwnRows(client, state, from, to)).filter(
		(row) => createdAt(row) >= since,
	);
	const left = rows[MAX_EVENTS_PER_POLL];
	if (left) waiting.unshift({ dueAt: now, from: Number(left.id), to });
	return { rows: rows.slice(0, MAX_EVENTS_PER_POLL), rechecks: { since, ranges: waiting } };
}
