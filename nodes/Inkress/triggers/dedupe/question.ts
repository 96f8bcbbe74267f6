// Answers a poll's question of which events would run. One short execution then stands in for the many
// that the repeats among them would have started. It may err towards "would run".
import type { EventKeys } from './CandidateEvent';
import { findCompleteFrom } from './publishedDays';
import type { SeenKeys } from './SeenKeys';
import { backfilledKey, finishedKey, skippedKey, startedKey } from './storedKeys';

/** The two keys that give a seen event one more run: the first grants it, and the second uses it up. */
function secondChanceKeys(event: EventKeys): string[] {
	if (event.isBackfill) return [skippedKey(event.keys[0]), backfilledKey(event.keys[0])];
	return event.isRecheck ? [startedKey(event), finishedKey(event)] : [];
}

/** Looking is slow on a long list, so most events are asked about by their first key alone. */
function tellingKeys({ keys, isLookBack, isBackfill }: EventKeys): string[] {
	return isLookBack || isBackfill ? keys : keys.slice(0, 1);
}

/** The positions of the events that would run. */
export async function findDue(seenKeys: SeenKeys, events: EventKeys[]): Promise<number[]> {
	const seen = await seenKeys.known(
		events.flatMap((event) => [...tellingKeys(event), ...secondChanceKeys(event)]),
	);
	const watched = events.filter(({ isFromWatchedTime }) => isFromWatchedTime);
	const completeFrom = watched.length ? await findCompleteFrom(seenKeys) : 0;
	return events.flatMap((event, index) => {
		const [granted, used] = secondChanceKeys(event).map((key) => seen.has(key));
		const isSeen =
			tellingKeys(event).some((key) => seen.has(key)) ||
			(event.isFromWatchedTime && (event.deliveredAt ?? 0) < completeFrom);
		return !isSeen || (granted && !used) ? [index] : [];
	});
}
