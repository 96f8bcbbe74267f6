// When a queue worker is killed, n8n discards its executions' input, so they cannot be retried. With
// 'Rerun Interrupted Events', each run is marked as it starts and ends, and a later poll offers every
// event once more.
import { sleep, type IExecuteFunctions } from 'n8n-workflow';

import type { Ledger } from './Ledger';
import type { Offer } from './offers';

/** A run that outlives this counts as finished: n8n tells a node nothing of one that waits. */
export const WATCHED_MS = 60_000;
export const RECHECK_AFTER_MS = WATCHED_MS + 45_000;

export const startedKey = ({ keys }: Offer): string => `started:${keys[0]}`;
export const finishedKey = ({ keys }: Offer): string => `finished:${keys[0]}`;

export function whenFinished(context: IExecuteFunctions, mark: () => Promise<unknown>): void {
	let marking: Promise<unknown> | undefined;
	const markOnce = async (): Promise<void> => void (await (marking ??= mark()));
	// Older n8n releases have no such hook, and there only the timer marks a run.
	context.onExecutionFinish?.(markOnce);
	void sleep(WATCHED_MS).then(markOnce);
}

/** The rechecks that started and never finished. Asking marks them finished, so each reruns once. */
export async function findInterrupted(ledger: Ledger, offers: Offer[]): Promise<Offer[]> {
	const rechecks = offers.filter(({ isRecheck }) => isRecheck);
	const marks = await ledger.known(rechecks.map(startedKey));
	const started = rechecks.filter((offer) => marks.has(startedKey(offer)));
	const isFinished = await ledger.record(started.map((offer) => [finishedKey(offer)]));
	return started.filter((_, index) => !isFinished[index]);
}
