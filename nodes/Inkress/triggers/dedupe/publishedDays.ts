// The duplicate list notes each day on which a poll started an execution, as a published trigger's does
// at least daily. When n8n has set a bookmark back, those days show that there was no long pause.
import type { IExecuteFunctions } from 'n8n-workflow';

import { nodeKey, remembered } from '../../host/processMemory';
import type { SeenKeys } from './SeenKeys';
import { publishedKey } from './storedKeys';

export const DAY_MS = 24 * 60 * 60 * 1000;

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
