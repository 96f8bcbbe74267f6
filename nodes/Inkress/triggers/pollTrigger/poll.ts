// One poll of the Inkress Poll Trigger.
import type { INodeExecutionData, IPollFunctions } from 'n8n-workflow';

import { requireConnected, type Connection } from '../../api/connection';
import { Bookmark, type Loaded } from '../../host/Bookmark';
import { warn } from '../../host/nodeErrors';
import { orError } from '../../records/InkressError';
import type { CandidateEvent } from '../dedupe/CandidateEvent';
import { PollRun } from '../polling/PollRun';
import { resume } from '../polling/resume';
import { readResumeDays } from '../polling/resumeForm';
import { isPublishing, runPoll } from '../polling/runPoll';
import type { Watch } from '../sources/changes/Watch';
import { describeUndatedOrders } from '../sources/payments/backfill';
import { startFrom } from '../sources/payments/findPayments';
import type { Pause } from '../sources/storedPositions';
import { STEPS } from './steps';
import {
	blankState,
	format1Owner,
	migrate,
	STORED_NAMES,
	type Format1State,
	type PollState,
} from './storedState';

/** Gives events that a Start Date reads again their usual names, so that their writes are not made twice. */
function withUsualNames(
	candidates: CandidateEvent[],
	{ subject, startDate }: PollState,
	apiUrl: string,
): CandidateEvent[] {
	if (!startDate) return candidates;
	const usual = (key: string): string =>
		key.replace(apiUrl + startDate, apiUrl).replace(subject + startDate, subject);
	return candidates.map((candidate) => ({ ...candidate, rereadOf: usual(candidate.keys[0]) }));
}

function hasRead({ datesRead = [], startDate }: PollState, date: string): boolean {
	return date === '' || date === startDate || datesRead.includes(date);
}

/** Where a new Start Date begins: at that date, or at the earlier payments that are still due. */
function rereadFrom(
	{ payments, pauses = [], newPause }: PollState,
	date: number,
): Partial<PollState> {
	const start = payments?.tracking && startFrom(payments);
	if (!start) return {};
	const untilDate = <Span extends Pause>(pause: Span): Span => ({
		...pause,
		to: Math.min(pause.to, date),
	});
	return {
		payments: {
			start: { ...start, since: Math.min(start.since ?? date, date), rereadsSince: date },
		},
		pauses: pauses.map(untilDate),
		newPause: newPause && untilDate(newPause),
	};
}

/** The part of the state that still holds under the node's present event and Start Date. */
function carryOver(state: PollState, blank: PollState, { startDate }: Watch): PollState {
	const isSameEvent = state.subject === blank.subject;
	if (isSameEvent && state.startDate === blank.startDate) return state;
	const datesRead = [...new Set([...(state.datesRead ?? []), state.startDate])].filter(Boolean);
	if (isSameEvent && hasRead(state, blank.startDate))
		return { ...state, ...blank, datesRead, query: undefined };
	const { account, parked, nodeName, replaces, tookOverAt, absent, aliveAt, pollIntervalMs } =
		state;
	const kept = { account, parked, nodeName, replaces, tookOverAt, absent, aliveAt, pollIntervalMs };
	const { formerDatesRead } = state;
	const fresh = { ...blank, ...kept, formerDatesRead, startsAfresh: true };
	if (isSameEvent) return { ...fresh, datesRead, ...rereadFrom(state, startDate ?? 0) };
	const { [blank.subject]: readBefore, ...others } = formerDatesRead ?? {};
	return {
		...fresh,
		datesRead: readBefore,
		formerDatesRead: datesRead.length ? { ...others, [state.subject]: datesRead } : others,
	};
}

function resumeState(
	context: IPollFunctions,
	bookmark: Bookmark<PollState>,
	connection: Connection,
	watch: Watch,
): PollState {
	const node = context.getNode();
	const blank = blankState(node, connection, watch);
	const old = bookmark.loadFormat1<Format1State>();
	const migrated = old?.owner === format1Owner(node, connection, watch) && migrate(blank, old);
	const loaded: Loaded<PollState> | undefined =
		bookmark.load() ??
		(migrated ? { state: migrated, savedAt: 0, isFromMemory: false } : undefined);

	if (!loaded) requireConnected(connection);

	// A Start Date that is new to this node says where to begin, whatever the pause before it.
	const goesOn = loaded ? hasRead(loaded.state, blank.startDate) : !blank.startDate;
	const isReminding = watch.event === 'unpaid';
	const resumeDays = readResumeDays(
		context.getNodeParameter('options', {}),
		node.typeVersion < 1.1 ? Infinity : undefined,
	);
	const resumed = resume(context, bookmark, loaded, {
		connection,
		blank,
		isPublishing: isPublishing(context) && !isReminding,
		resumeDays: goesOn ? resumeDays : 0,
		watchesPayments: watch.event === 'paid' && goesOn,
	});
	const state = connection.accessToken ? carryOver(resumed, blank, watch) : resumed;
	// A date that was read for one merchant is not read for the next.
	if (loaded?.state.account && loaded.state.account !== state.account && blank.startDate && goesOn)
		state.datesRead = [...new Set([...(state.datesRead ?? []), blank.startDate])];
	// A reminder that fell due while the workflow was unpublished is not sent late.
	if (isReminding && isPublishing(context))
		Object.assign(state, { reminders: state.reminders && { cursors: {} }, startsAfresh: true });
	return state;
}

export async function pollChanges(
	context: IPollFunctions,
	readWatch: () => Watch,
): Promise<INodeExecutionData[][] | null> {
	return await runPoll(context, async (poll) => {
		const chosen = readWatch();
		const { client } = poll;
		const bookmark = new Bookmark<PollState>(context, STORED_NAMES);
		const state = resumeState(context, bookmark, client.connection, chosen);
		const isDateRead = state.datesRead?.includes(state.startDate);
		const watch = isDateRead ? { ...chosen, startDate: undefined } : chosen;
		const run = new PollRun(context, poll, bookmark, state, { oneByOne: false });

		const outcome = await orError(
			run.follow(async () => {
				const since = watch.event === 'paid' && !state.payments?.watchId && watch.startDate;
				const undated = since && (await describeUndatedOrders(client, watch.query, since));
				if (undated) warn(context, undated);
				const step = await STEPS[watch.event](poll, watch, state);
				return {
					...step,
					candidates: withUsualNames(step.candidates, state, client.connection.apiUrl),
				};
			}),
		);
		const items = await run.finish();
		if (outcome instanceof Error) throw outcome;
		return items;
	});
}
