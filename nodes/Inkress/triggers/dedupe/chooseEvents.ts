// Decides which of an execution's events run, and records that on the duplicate list.
import type { IExecuteFunctions } from 'n8n-workflow';

import type { CandidateEvent } from './CandidateEvent';
import { findInterrupted, whenFinished } from './interrupted';
import type { SeenKeys } from './SeenKeys';
import {
	backfilledKey,
	finishedKey,
	passedKey,
	polledKey,
	skippedKey,
	startedKey,
} from './storedKeys';

/** Records every event as seen, and returns those that were not. */
async function findNew(
	seenKeys: SeenKeys,
	candidates: CandidateEvent[],
	marksStarts: boolean,
): Promise<CandidateEvent[]> {
	// In one write with the keys, or a process that dies between the two would lose the event.
	const starts = marksStarts ? candidates.map((candidate) => [startedKey(candidate)]) : [];
	const isRepeat = await seenKeys.record([...candidates.map(({ keys }) => keys), ...starts]);

	// Another worker's write can bring back a key that a question had put there only to look at it.
	const surprising = candidates.filter(({ wasFoundDue }, index) => wasFoundDue && isRepeat[index]);
	const confirmed = await seenKeys.known(surprising.map(({ keys }) => keys[0]));
	const revived = surprising.filter(({ keys }) => !confirmed.has(keys[0]));
	await seenKeys.record(revived.map(({ keys }) => keys));
	const isNew = (candidate: CandidateEvent, index: number): boolean =>
		!isRepeat[index] || revived.includes(candidate);

	// A repeat of an event that ran unmarked must not look interrupted.
	const falseStarts = candidates.filter(
		(candidate, index) => !isNew(candidate, index) && isRepeat[candidates.length + index] === false,
	);
	if (falseStarts.length) await seenKeys.record([falseStarts.map(finishedKey)]);
	return candidates.filter(isNew);
}

/** The skipped events that a Start Date asks for. Asking marks them as backfilled, so each runs once. */
async function findSkipped(
	seenKeys: SeenKeys,
	candidates: CandidateEvent[],
): Promise<CandidateEvent[]> {
	const asked = candidates.filter(({ isBackfill }) => isBackfill);
	const marks = await seenKeys.known(asked.map(({ keys }) => skippedKey(keys[0])));
	const skipped = asked.filter(({ keys }) => marks.has(skippedKey(keys[0])));
	const hasRun = await seenKeys.record(skipped.map(({ keys }) => [backfilledKey(keys[0])]));
	return skipped.filter((_, index) => !hasRun[index]);
}

/** Records which events an execution let through, for its retry. */
function passedKeys(candidates: CandidateEvent[], passing: CandidateEvent[]): string[] {
	if (!passing[0]?.batch) return [];
	if (passing.length === candidates.length) return [passedKey(candidates[0], 'all')];
	return passing.map((candidate) => passedKey(candidate, candidates.indexOf(candidate)));
}

/** On a retry: the events that the crashed execution had let through. */
async function findPassedBefore(
	seenKeys: SeenKeys,
	candidates: CandidateEvent[],
): Promise<CandidateEvent[]> {
	if (!candidates[0]?.batch) {
		// A webhook's run that was a repeat ended at once. A crashed one is due, unless a poll ran it since.
		const polled = await seenKeys.known(candidates.map(polledKey));
		return candidates.filter((candidate) => !polled.has(polledKey(candidate)));
	}
	const all = passedKey(candidates[0], 'all');
	const marks = await seenKeys.known([all, ...candidates.map(passedKey)]);
	return candidates.filter(
		(candidate, index) => marks.has(all) || marks.has(passedKey(candidate, index)),
	);
}

/** The events that run: the unseen ones, and the seen ones that are due once more. */
export async function chooseEvents(
	context: IExecuteFunctions,
	seenKeys: SeenKeys,
	candidates: CandidateEvent[],
	{ rerunsInterrupted = false, hasWebhook = false },
): Promise<CandidateEvent[]> {
	const isRetry = context.getMode() === 'retry';
	const chosen = new Set([
		...(isRetry
			? await findPassedBefore(seenKeys, candidates)
			: await findInterrupted(seenKeys, candidates)),
		...(await findSkipped(seenKeys, candidates)),
		...(await findNew(seenKeys, candidates, rerunsInterrupted && !isRetry)),
	]);
	const passing = candidates.filter((candidate) => chosen.has(candidate));

	const marks = passedKeys(candidates, passing);
	if (hasWebhook) marks.push(...passing.filter(({ batch }) => batch).map(polledKey));
	// A retry takes the place of a rerun.
	if (rerunsInterrupted && isRetry) marks.push(...passing.map(finishedKey));
	if (marks.length) await seenKeys.record([marks]);
	if (rerunsInterrupted && passing.length) {
		whenFinished(context, async () => await seenKeys.record([passing.map(finishedKey)]));
	}
	return passing;
}
