// Rerun Interrupted Events. Each run is marked as it starts and as it ends, and a later poll emits
// every event once more. One that started and never ended then runs again. This is for queue mode,
// where n8n discards a killed worker's executions, so that they cannot be retried.
import { sleep, type IExecuteFunctions } from 'n8n-workflow';

import type { CandidateEvent } from './CandidateEvent';
import type { SeenKeys } from './SeenKeys';
import { finishedKey, startedKey } from './storedKeys';

/** How long a run is watched. After that it counts as finished, since n8n tells a node nothing of one that waits. */
export const WATCHED_MS = 60_000;
export const RECHECK_AFTER_MS = WATCHED_MS + 45_000;

/** Calls `mark` once, when the run ends or has been watched for long enough. */
export function whenFinished(context: IExecuteFunctions, mark: () => Promise<unknown>): void {
	let marking: Promise<unknown> | undefined;
	const markOnce = async (): Promise<void> => void (await (marking ??= mark()));
	// Older n8n releases have no such hook, and there only the timer marks a run.
	context.onExecutionFinish?.(markOnce);
	void sleep(WATCHED_MS).then(markOnce);
}

/** The rechecks that started and never finished. Asking marks them finished, so each reruns once. */
export async function findInterrupted(
	seenKeys: SeenKeys,
	candidates: CandidateEvent[],
): Promise<CandidateEvent[]> {
	const rechecks = candidates.filter(({ isRecheck }) => isRecheck);
	const marks = await seenKeys.known(rechecks.map(startedKey));
	const started = rechecks.filter((candidate) => marks.has(startedKey(candidate)));
	const isFinished = await seenKeys.record(started.map((candidate) => [finishedKey(candidate)]));
	return started.filter((_, index) => !isFinished[index]);
}
