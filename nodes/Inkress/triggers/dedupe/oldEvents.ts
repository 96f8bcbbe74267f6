// Puts events on the duplicate list without running them.
import type { EventKeys, OldEvents, PollResult } from './CandidateEvent';
import type { SeenKeys } from './SeenKeys';
import { skippedKey } from './storedKeys';

/** Whether the trigger has watched this before, and so has only lost its bookmark. */
async function findBaseline(
	seenKeys: SeenKeys,
	{ baselineKey, hasOtherAccounts }: OldEvents,
): Promise<boolean> {
	if ((await seenKeys.known([baselineKey])).has(baselineKey)) return true;
	// A full list has pushed its oldest keys out, the baseline key among them.
	return !hasOtherAccounts && (await seenKeys.isFull());
}

/**
 * Marks skipped events as seen, and on a first start the old ones too. After a lost bookmark some of those
 * have yet to run. With `allowsBackfill`, a Start Date can later tell them from the events that ran.
 * Returns whether the list shows that the trigger has watched before.
 */
export async function markAsSeen(
	seenKeys: SeenKeys,
	{ oldEvents, skippedKeys = [] }: PollResult,
	found: EventKeys[],
	allowsBackfill: boolean,
): Promise<boolean> {
	const isNew = oldEvents && (oldEvents.isFirstStart || !(await findBaseline(seenKeys, oldEvents)));
	// An event that was found without looking back is surely new.
	const surelyNew = new Set(found.flatMap(({ keys, isLookBack }) => (isLookBack ? [] : keys)));
	const keys = [...(isNew ? oldEvents.keys : []), ...skippedKeys].filter(
		(key) => !surelyNew.has(key),
	);
	const baseline = oldEvents ? [oldEvents.baselineKey] : [];
	const wasSeen = await seenKeys.record([...keys, ...baseline].map((key) => [key]));
	const ranElsewhere = new Set(oldEvents?.ranElsewhere);
	const unrun = keys.filter((key, index) => !wasSeen[index] && !ranElsewhere.has(key));
	if (allowsBackfill && unrun.length) await seenKeys.record([unrun.map(skippedKey)]);
	return isNew === false;
}
