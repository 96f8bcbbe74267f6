// One step of each of the Poll Trigger's sources.
import type { JsonObject } from '../../records/json';
import { lastChangedAt } from '../../records/orders';
import type { OldEvents } from '../dedupe/CandidateEvent';
import { baselineKeyOf, changeKey } from '../dedupe/storedKeys';
import type { Step } from '../polling/PollRun';
import { changeOf, findChanges, lookBack } from '../sources/changes/findChanges';
import { OVERLAP_MS } from '../sources/changes/sweep';
import { hasChosenStatus, presentAll, type Watch } from '../sources/changes/Watch';
import { isInPause, wasPaidInPause } from '../sources/pauses';
import { findPayments, type PaymentWatch } from '../sources/payments/findPayments';
import type { Poll } from '../sources/Poll';
import { findReminders } from '../sources/reminders/findReminders';
import type { PollState } from './storedState';

async function readPayments(poll: Poll, watch: Watch, state: PollState): Promise<Step<PollState>> {
	const { query, startDate } = watch;
	const paymentWatch: PaymentWatch = {
		query,
		// A new start date reads again on purpose.
		namespace: poll.client.connection.apiUrl + state.startDate,
		actionFor(order) {
			if (
				lastChangedAt(order) < (state.notBefore ?? 0) ||
				wasPaidInPause(state.pauses, poll.client, order)
			)
				return 'markAsSeen';
			return hasChosenStatus(watch, order) ? 'emit' : 'skip';
		},
		present: async (orders) => await presentAll(poll.client, watch, orders),
	};
	const start = { isFirstStart: state.startsAfresh === true, since: startDate };
	const { position, ...found } = await findPayments(
		poll,
		paymentWatch,
		state.payments ?? { start },
	);
	return { ...found, changes: { payments: position } };
}

async function readChanges(poll: Poll, watch: Watch, state: PollState): Promise<Step<PollState>> {
	const { client } = poll;
	const { startDate } = watch;
	const namespace = state.subject + state.startDate;
	const query = JSON.stringify(watch.query);
	const baselineKey = baselineKeyOf(namespace, query);
	const keyOf = (record: JsonObject): string => changeKey(namespace, changeOf(watch, record));
	const timeOf = (record: JsonObject): number => changeOf(watch, record)[1];

	let cursor = state.changes;
	let oldEvents: OldEvents | undefined;
	if (cursor && state.query !== query) {
		// After new filters or an upgrade it goes on, and the duplicate check learns what lies behind the cursor.
		const from = Math.max(cursor.from, (state.readAt ?? 0) - OVERLAP_MS);
		const { records } = await lookBack(poll, watch);
		cursor = { ...cursor, from, fingerprint: undefined };
		const seen = new Set(cursor.seen.map(String));
		const done = records.filter(
			(record) => timeOf(record) <= from || seen.has(String(changeOf(watch, record))),
		);
		oldEvents = { baselineKey, keys: done.map(keyOf), isFirstStart: true };
	}
	cursor ??= startDate === undefined ? undefined : { from: startDate - 1, seen: [] };
	const found = await (cursor ? findChanges(poll, watch, cursor) : lookBack(poll, watch));
	// Noted at once, so that a second look-back does not take what came after the first for old.
	const watchedSince = cursor ? -Infinity : (state.watchedSince ??= client.serverTime + 1000);
	const isLookBack = (record: JsonObject): boolean => timeOf(record) < watchedSince;
	if (!cursor)
		oldEvents = {
			baselineKey,
			keys: found.records.filter(isLookBack).map(keyOf),
			isFirstStart: state.startsAfresh === true,
		};

	const isPaused = (record: JsonObject): boolean => isInPause(state.pauses, client, timeOf(record));
	const records = found.records.filter(
		(record) => hasChosenStatus(watch, record) && !isPaused(record),
	);
	const items = await presentAll(client, watch, records);
	const hasMore = found.state.sweep !== undefined;
	return {
		candidates: items.map((json, index) => ({
			json,
			keys: [keyOf(records[index])],
			isLookBack: isLookBack(records[index]),
		})),
		oldEvents,
		skippedKeys: found.records.filter(isPaused).map(keyOf),
		changes: { query, readAt: hasMore ? state.readAt : client.serverTime, changes: found.state },
		hasMore,
	};
}

async function readReminders(poll: Poll, watch: Watch, state: PollState): Promise<Step<PollState>> {
	const namespace = state.subject + state.startDate;
	const isFirstStart = state.startsAfresh === true || state.reminders !== undefined;
	const { state: reminders, ...found } = await findReminders(poll, watch, state.reminders, {
		namespace,
		isFirstStart,
	});
	return {
		...found,
		changes: { reminders },
		hasMore: Object.values(reminders.cursors).some(({ sweep }) => sweep),
	};
}

export const STEPS = {
	paid: readPayments,
	unpaid: readReminders,
	created: readChanges,
	updated: readChanges,
};
