// Checks a long pause before its events are skipped. An import can set the bookmark back by weeks, which
// looks like one, but the duplicate list knows the days on which the trigger was published.
import type { IPollFunctions } from 'n8n-workflow';

import { warn } from '../../host/nodeErrors';
import { DAY_MS } from '../../records/durations';
import { dayOf, MAX_DAYS_ASKED } from '../dedupe/publishedDays';
import { publishedKey } from '../dedupe/storedKeys';
import { findUnseen } from './handOver';
import { MAX_UNSAVED_MS } from './stoppedAt';
import type { SharedState } from './storedState';

const MAX_PAUSES = 20;

/** Turns the state's new pause into a lasting one, or drops it. Returns false if n8n gave no answer. */
export async function checkPause(
	context: IPollFunctions,
	state: SharedState,
	deadline: number | undefined,
): Promise<boolean> {
	if (!state.newPause) return true;
	const { days: limit, isCertain, ...pause } = state.newPause;
	const count = Math.min(dayOf(pause.to) - dayOf(pause.from), MAX_DAYS_ASKED);
	const days = Array.from({ length: count }, (_, back) => dayOf(pause.to) - back);
	if (!isCertain && deadline && days.length) {
		const unseen = await findUnseen(context, days.map(publishedKey), deadline);
		if (!unseen) return false;
		const lastDay = days.find((_, index) => !unseen.includes(index));
		const latestStop = ((lastDay ?? 0) + 1) * DAY_MS + MAX_UNSAVED_MS + (state.pollIntervalMs ?? 0);
		if (lastDay) Object.assign(pause, { from: latestStop, isCaughtUp: false });
	}

	state.newPause = undefined;
	if (pause.to - pause.from <= limit * DAY_MS) return true;
	state.pauses = [...(state.pauses ?? []), pause].slice(-MAX_PAUSES);
	const since = new Date(pause.from).toISOString();
	if (limit > 0)
		warn(
			context,
			`starts afresh, because it was off for more than ${limit} days. What happened since ${since} does not run. To run it, set a 'Start Date'.`,
		);
	return true;
}
