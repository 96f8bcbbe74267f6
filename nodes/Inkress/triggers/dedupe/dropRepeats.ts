// The duplicate check. Whatever `webhook()` and `poll()` emit arrives here, in `execute()`, the only
// place where n8n gives a node a list in its database. On that list an event is in one of these states:
//
//   unseen    None of its keys is there. It runs, and its keys are recorded, which makes it seen.
//   seen      One of its keys is there, and it is dropped. Events from before publishing are put
//             into this state without running, when the first poll reports them as old events.
//   started   With Rerun Interrupted Events: seen, and its run has not ended. A recheck runs it once
//             more (interrupted.ts).
//   finished  Its run has ended, or has had that one rerun.
//
// "Retry execution" on a crashed run comes through here again. What that run let through goes on again.
import type { IExecuteFunctions, INodeExecutionData } from 'n8n-workflow';

import { tagOrders } from '../../host/executionTags';
import { storeEventNames } from '../../host/triggerEvents';
import { isObject, type JsonObject } from '../../records/json';
import type { CandidateEvent, OldEvents, PollResult } from './CandidateEvent';
import { findInterrupted, whenFinished } from './interrupted';
import { SeenKeys } from './SeenKeys';
import { fromItems } from './storedItems';
import { finishedKey, passedKey, polledKey, startedKey } from './storedKeys';

/** The size of the list. At three keys each it holds 10,000 events, beside the old ones from publishing. */
export const MAX_KEYS = 32_500;

/** From this size on the list counts as full. Looking at keys can leave a full one a little short. */
const NEARLY_FULL = 30_000;

export interface DedupeSettings {
	/** The keys of an item that carries none. */
	keysOf(json: JsonObject): string[];
	/** Rerun Interrupted Events is on. */
	marksRuns?: boolean;
	hasWebhook?: boolean;
	/** Drops the new events that no longer hold. */
	stillHolding?(candidates: CandidateEvent[]): Promise<CandidateEvent[]>;
	/** The order that an item is about. */
	orderIn(json: JsonObject): unknown;
}

/** The old events' keys, on a first start. After a lost bookmark none, since some of them have yet to run. */
async function keysToMarkAsSeen(
	seenKeys: SeenKeys,
	{ baselineKey, keys, isFirstStart }: OldEvents,
): Promise<string[]> {
	const hasBaseline =
		!isFirstStart &&
		// A full list has pushed its oldest keys out, the baseline key among them.
		((await seenKeys.size()) >= NEARLY_FULL ||
			(await seenKeys.known([baselineKey])).has(baselineKey));
	return hasBaseline ? [baselineKey] : [baselineKey, ...keys];
}

/** Records every event as seen, and returns those that were not. */
async function findNew(
	seenKeys: SeenKeys,
	{ candidates, oldEvents }: PollResult,
	marksStarts: boolean,
): Promise<CandidateEvent[]> {
	const markedAsSeen = oldEvents
		? [{ json: {}, keys: await keysToMarkAsSeen(seenKeys, oldEvents) }]
		: [];
	// A delivery in the log is proof of an event since publishing, so it goes before the old events.
	const inOrder = [
		...candidates.filter(({ isLookBack }) => !isLookBack),
		...markedAsSeen,
		...candidates.filter(({ isLookBack }) => isLookBack),
	];
	// In one write with the keys, or a process that dies between the two would lose the event.
	const starts = marksStarts ? inOrder.map((candidate) => [startedKey(candidate)]) : [];
	const isRepeat = await seenKeys.record([...inOrder.map(({ keys }) => keys), ...starts]);
	// A repeat of an event that ran unmarked must not look interrupted.
	const falseStarts = inOrder.filter(
		(_, index) => isRepeat[index] && isRepeat[inOrder.length + index] === false,
	);
	if (falseStarts.length) await seenKeys.record([falseStarts.map(finishedKey)]);
	return inOrder.filter((_, index) => !isRepeat[index]);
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

/** The events that run: the unseen ones, and those that run again after a crash. */
async function choose(
	context: IExecuteFunctions,
	result: PollResult,
	{ marksRuns, hasWebhook }: DedupeSettings,
): Promise<CandidateEvent[]> {
	const { candidates } = result;
	const isRetry = context.getMode() === 'retry';
	const seenKeys = new SeenKeys(context, marksRuns ? MAX_KEYS * 2 : MAX_KEYS);
	const again = isRetry
		? await findPassedBefore(seenKeys, candidates)
		: await findInterrupted(seenKeys, candidates);
	const fresh = await findNew(seenKeys, result, marksRuns === true && !isRetry);
	const chosen = new Set([...again, ...fresh]);
	const passing = candidates.filter((candidate) => chosen.has(candidate));

	const marks = passedKeys(candidates, passing);
	if (hasWebhook) marks.push(...passing.filter(({ batch }) => batch).map(polledKey));
	// A retry takes the place of a rerun.
	if (marksRuns && isRetry) marks.push(...passing.map(finishedKey));
	if (marks.length) await seenKeys.record([marks]);
	if (marksRuns && passing.length) {
		whenFinished(context, async () => await seenKeys.record([passing.map(finishedKey)]));
	}
	return passing;
}

export async function dropRepeats(
	context: IExecuteFunctions,
	settings: DedupeSettings,
): Promise<INodeExecutionData[][]> {
	const result = fromItems(context.getInputData(), settings.keysOf);
	// The editor runs an event again on purpose.
	const isLive = ['webhook', 'trigger', 'retry'].includes(context.getMode());
	const chosen = isLive ? await choose(context, result, settings) : result.candidates;
	const passing = (await settings.stillHolding?.(chosen)) ?? chosen;
	tagOrders(context, passing.map(({ json }) => settings.orderIn(json)).filter(isObject));
	if (isLive && passing.length && passing.every(({ keys }) => keys.length)) {
		const isRerun =
			context.getMode() === 'retry' ||
			passing.some(({ isRecheck, rereadOf }) => isRecheck || rereadOf);
		storeEventNames(
			context,
			passing.map(({ keys, rereadOf }) => rereadOf ?? keys[0]),
			isRerun,
		);
	}
	return [
		passing.map((candidate) => ({
			json: candidate.json as INodeExecutionData['json'],
			pairedItem: { item: result.candidates.indexOf(candidate) },
		})),
	];
}
