// The duplicate list notes each day on which a poll started an execution, as a published trigger's does
// at least daily. When n8n has set a bookmark back, those days show that there was no long pause.
import type { IExecuteFunctions } from 'n8n-workflow';

import { nodeKey, remembered } from '../../host/processMemory';
import { DAY_MS } from '../../records/durations';
import type { SeenKeys } from './SeenKeys';
import { publishedKey } from './storedKeys';

/** How many days back the list is asked about. No pause limit that a builder can set is longer. */
export const MAX_DAYS_ASKED = 400;

export const dayOf = (time: number): number => Math.floor(time / DAY_MS);

export async function notePublishedToday(
	context: IExecuteFunctions,
	seenKeys: SeenKeys,
): Promise<void> {
	const noted = remembered(`published:${nodeKey(context)}`, () => ({ day: 0 }));
	const today = dayOf(Date.now());
	if (noted.day === today) return;
	noted.day = today;
	await seenKeys.record([[publishedKey(today)]]);
}

/** The time from which the list has forgotten nothing: the end of the earliest day that it still notes. */
export async function findCompleteFrom(seenKeys: SeenKeys): Promise<number> {
	if (!(await seenKeys.isFull())) return 0;
	const today = dayOf(Date.now());
	const days = Array.from({ length: MAX_DAYS_ASKED }, (_, back) => today - back);
	const noted = await seenKeys.known(days.map(publishedKey));
	const earliest = Math.min(...days.filter((day) => noted.has(publishedKey(day))));
	return (earliest + 1) * DAY_MS;
}
