// One poll of the Inkress Poll Trigger.
import type { INodeExecutionData, IPollFunctions } from 'n8n-workflow';

import { Bookmark } from '../../host/Bookmark';
import type { JsonObject } from '../../records/json';
import { lastChangedAt } from '../../records/orders';
import {
	emitted,
	type CandidateEvent,
	type OldEvents,
	type PollResult,
} from '../dedupe/CandidateEvent';
import { baselineKeyOf, changeKey } from '../dedupe/storedKeys';
import { changeOf, findChanges, lookBack } from '../sources/changes/findChanges';
import { OVERLAP_MS } from '../sources/changes/sweep';
import { hasChosenStatus, presentAll, type Watch } from '../sources/changes/Watch';
import { findPayments, type PaymentWatch } from '../sources/payments/findPayments';
import { isFirstPoll, runPoll, type Poll } from '../sources/Poll';
import { findReminders } from '../sources/reminders/findReminders';
import type { PaymentsPosition } from '../sources/storedPositions';
import {
	blankState,
	migrate,
	STORED_NAMES,
	version1Owner,
	type PollState,
	type Version1State,
} from './storedState';

type Found = PollResult & { state: PollState; atBaseline?: PaymentsPosition };

async function readPayments(
	poll: Poll,
	watch: Watch,
	state: PollState,
	isFirstStart: boolean,
): Promise<Found> {
	const { query, startDate } = watch;
	const paymentWatch: PaymentWatch = {
		query,
		// A new start date reads again on purpose.
		scope: poll.client.connection.apiUrl + state.startDate,
		actionFor(order) {
			if (lastChangedAt(order) < (state.notBefore ?? 0)) return 'markAsSeen';
			return hasChosenStatus(watch, order) ? 'emit' : 'skip';
		},
		present: async (orders) => await presentAll(poll.client, watch, orders),
	};
	const stored = state.payments ?? { start: { isFirstStart, since: startDate } };
	const found = await findPayments(poll, paymentWatch, stored);
	return { ...found, state: { ...state, payments: found.state } };
}

async function readChanges(
	poll: Poll,
	watch: Watch,
	state: PollState,
	isFirstStart: boolean,
): Promise<Found> {
	const { startDate } = watch;
	const scope = state.subject + state.startDate;
	const query = JSON.stringify(watch.query);
	const baselineKey = baselineKeyOf(scope, query);
	const keyOf = (record: JsonObject): string => changeKey(scope, changeOf(watch, record));

	let cursor = state.changes;
	let oldEvents: OldEvents | undefined;
	if (cursor && state.query !== query) {
		// After new filters or an upgrade it goes on, and the duplicate check learns what lies behind the cursor.
		const from = Math.max(cursor.from, (state.readAt ?? 0) - OVERLAP_MS);
		const { records } = await lookBack(poll, watch);
		cursor = { ...cursor, from, fingerprint: undefined };
		const seen = new Set(cursor.seen.map(String));
		const done = records.filter(
			(record) => changeOf(watch, record)[1] <= from || seen.has(String(changeOf(watch, record))),
		);
		oldEvents = { baselineKey, keys: done.map(keyOf), isFirstStart: true };
	}
	cursor ??= startDate === undefined ? undefined : { from: startDate - 1, seen: [] };
	const isLookBack = !cursor;
	const found = await (cursor ? findChanges(poll, watch, cursor) : lookBack(poll, watch));
	if (isLookBack) oldEvents = { baselineKey, keys: found.records.map(keyOf), isFirstStart };

	const chosen = found.records.filter((record) => hasChosenStatus(watch, record));
	const records = isLookBack && isFirstStart ? [] : chosen;
	const items = await presentAll(poll.client, watch, records);
	const readAt = found.state.sweep ? state.readAt : poll.client.serverTime;
	return {
		candidates: items.map((json, index) => ({ json, keys: [keyOf(records[index])], isLookBack })),
		oldEvents,
		state: { ...state, query, readAt, changes: found.state },
	};
}

async function readReminders(
	poll: Poll,
	watch: Watch,
	state: PollState,
	isFirstStart: boolean,
): Promise<Found> {
	const scope = state.subject + state.startDate;
	const found = await findReminders(poll, watch, state.reminders, { scope, isFirstStart });
	return { ...found, state: { ...state, reminders: found.state } };
}

const READERS = {
	paid: readPayments,
	unpaid: readReminders,
	created: readChanges,
	updated: readChanges,
};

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

/** The part of the bookmark that still holds under the node's present settings. */
function carryOver(stored: PollState | undefined, blank: PollState): PollState {
	if (stored?.subject !== blank.subject) return blank;
	if (stored.startDate === blank.startDate) return stored;
	// A new start date reads again. Without one, the trigger goes on.
	return blank.startDate ? blank : { ...stored, ...blank, query: undefined };
}

export async function pollChanges(
	context: IPollFunctions,
	readWatch: () => Watch,
): Promise<INodeExecutionData[][] | null> {
	return await runPoll(context, async (poll) => {
		const watch = readWatch();
		const [node, { connection }] = [context.getNode(), poll.client];
		const blank = blankState(node, connection, watch);
		const isPublishing = isFirstPoll(context) && context.getActivationMode() === 'activate';

		const bookmark = new Bookmark<PollState>(context, STORED_NAMES);
		const old = bookmark.loadVersion1<Version1State>();
		const isOwn = old?.owner === version1Owner(node, connection, watch);
		const stored = bookmark.load() ?? (isOwn ? migrate(blank, old) : undefined);

		const isFirstStart = isPublishing || stored !== undefined;
		// A reminder that fell due while the workflow was unpublished is not sent late.
		if (isPublishing && stored?.reminders) stored.reminders = { cursors: {} };
		const read = READERS[watch.event];
		const { state, atBaseline, ...result } = await read(
			poll,
			watch,
			carryOver(stored, blank),
			isFirstStart,
		);
		bookmark.save(state, emitted(result), (before) =>
			atBaseline ? { ...state, payments: atBaseline } : before,
		);
		return { ...result, candidates: withUsualNames(result.candidates, state, connection.apiUrl) };
	});
}
