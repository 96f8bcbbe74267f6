// One poll of the Inkress Poll Trigger.
import type { INodeExecutionData, IPollFunctions } from 'n8n-workflow';

import { Bookmark } from '../../host/Bookmark';
import type { JsonObject } from '../../records/json';
import { lastChangedAt } from '../../records/orders';
import { emitted, type Handover, type History, type Offer } from '../gate/offers';
import { isFirstPoll, runPoll, type Poll } from '../polling';
import { changeOf, findChanges, lookBack } from './changes';
import { findPayments, type PaymentsState, type PaymentWatch } from './payments';
import { findReminders } from './reminders';
import { blankState, migrate, version1Owner, type PollState, type Version1State } from './state';
import { OVERLAP_MS } from './sweep';
import { hasChosenStatus, presentAll, type Watch } from './Watch';

type Found = Handover & { state: PollState; atBaseline?: PaymentsState };

async function readPayments(
	poll: Poll,
	watch: Watch,
	state: PollState,
	isNewWatch: boolean,
): Promise<Found> {
	const { query, startDate } = watch;
	const paymentWatch: PaymentWatch = {
		query,
		// A new start date reads again on purpose.
		scope: poll.client.connection.apiUrl + state.startDate,
		judge(order) {
			if (lastChangedAt(order) < (state.notBefore ?? 0)) return 'seal';
			return hasChosenStatus(watch, order) ? 'offer' : 'skip';
		},
		present: async (orders) => await presentAll(poll.client, watch, orders),
	};
	const stored = state.payments ?? { start: { isNewWatch, since: startDate } };
	const found = await findPayments(poll, paymentWatch, stored);
	return { ...found, state: { ...state, payments: found.state } };
}

async function readChanges(
	poll: Poll,
	watch: Watch,
	state: PollState,
	isNewWatch: boolean,
): Promise<Found> {
	const { startDate } = watch;
	const scope = state.subject + state.startDate;
	const query = JSON.stringify(watch.query);
	const marker = `watch:${scope}:${query}`;
	const keyOf = (record: JsonObject): string => `change:${scope}:${changeOf(watch, record).join()}`;

	let cursor = state.changes;
	let history: History | undefined;
	if (cursor && state.query !== query) {
		// After new filters or an upgrade it goes on, and the gate learns what lies behind the cursor.
		const from = Math.max(cursor.from, (state.readAt ?? 0) - OVERLAP_MS);
		const { records } = await lookBack(poll, watch);
		cursor = { ...cursor, from, fingerprint: undefined };
		const seen = new Set(cursor.seen.map(String));
		const done = records.filter(
			(record) => changeOf(watch, record)[1] <= from || seen.has(String(changeOf(watch, record))),
		);
		history = { marker, keys: done.map(keyOf), isNewWatch: true };
	}
	cursor ??= startDate === undefined ? undefined : { from: startDate - 1, seen: [] };
	const isLookBack = !cursor;
	const found = await (cursor ? findChanges(poll, watch, cursor) : lookBack(poll, watch));
	if (isLookBack) history = { marker, keys: found.records.map(keyOf), isNewWatch };

	const chosen = found.records.filter((record) => hasChosenStatus(watch, record));
	const records = isLookBack && isNewWatch ? [] : chosen;
	const items = await presentAll(poll.client, watch, records);
	const readAt = found.state.sweep ? state.readAt : poll.client.serverTime;
	return {
		offers: items.map((json, index) => ({ json, keys: [keyOf(records[index])], isLookBack })),
		history,
		state: { ...state, query, readAt, changes: found.state },
	};
}

async function readReminders(
	poll: Poll,
	watch: Watch,
	state: PollState,
	isNewWatch: boolean,
): Promise<Found> {
	const scope = state.subject + state.startDate;
	const found = await findReminders(poll, watch, state.reminders, { scope, isNewWatch });
	return { ...found, state: { ...state, reminders: found.state } };
}

const READERS = {
	paid: readPayments,
	unpaid: readReminders,
	created: readChanges,
	updated: readChanges,
};

/** A Start Date runs events again on purpose, but what their first runs wrote is not written again. */
function withUsualNames(
	offers: Offer[],
	{ subject, startDate }: PollState,
	apiUrl: string,
): Offer[] {
	if (!startDate) return offers;
	const usual = (key: string): string =>
		key.replace(apiUrl + startDate, apiUrl).replace(subject + startDate, subject);
	return offers.map((offer) => ({ ...offer, rereadOf: usual(offer.keys[0]) }));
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

		const bookmark = new Bookmark<PollState>(context);
		const old = bookmark.loadVersion1<Version1State>();
		const isOwn = old?.owner === version1Owner(node, connection, watch);
		const stored = bookmark.load() ?? (isOwn ? migrate(blank, old) : undefined);

		const isNewWatch = isPublishing || stored !== undefined;
		// A reminder that fell due while the workflow was unpublished is not sent late.
		if (isPublishing && stored?.reminders) stored.reminders = { cursors: {} };
		const read = READERS[watch.event];
		const { state, atBaseline, ...handover } = await read(
			poll,
			watch,
			carryOver(stored, blank),
			isNewWatch,
		);
		bookmark.save(state, emitted(handover), (before) =>
			atBaseline ? { ...state, payments: atBaseline } : before,
		);
		return { ...handover, offers: withUsualNames(handover.offers, state, connection.apiUrl) };
	});
}
