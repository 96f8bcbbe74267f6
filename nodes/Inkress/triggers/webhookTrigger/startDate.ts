// The Inkress Trigger's Start Date, which runs the payments since then that the trigger has not run.
import { isChosen, ORDER_PAID } from '../../records/events';
import { dateReadKey, probablyOldKey } from '../dedupe/storedKeys';
import type { PollRun, Step } from '../polling/PollRun';
import { wasWatched } from '../polling/watchedPayments';
import { describeUndatedOrders, readBackfill } from '../sources/payments/backfill';
import { OrderTracker } from '../sources/payments/OrderTracker';
import type { Poll } from '../sources/Poll';
import { paidOrderEvents, queryFor } from './missedPayments';
import type { TriggerSettings } from './properties';
import type { TriggerState } from './storedState';

/** One step through the payments since a Start Date that has not been read yet. */
export async function findSinceStartDate(
	poll: Poll,
	run: PollRun<TriggerState>,
	settings: TriggerSettings,
	warn: (text: string) => void,
): Promise<Step<TriggerState>> {
	const { client } = poll;
	const { state } = run;
	const { startDate } = settings;
	const { datesRead = [], watchedSince = Infinity } = state;
	if (!startDate || datesRead.includes(startDate.typed) || !isChosen(ORDER_PAID, settings.events))
		return { candidates: [], changes: { backfill: undefined } };

	const begun = state.backfill?.date === startDate.typed ? state.backfill : undefined;
	const from = begun ?? { date: startDate.typed, since: startDate.time, afterId: 0 };
	const asRead = { backfill: undefined, datesRead: [...datesRead, from.date] };
	// The list knows the date too. Read again after a lost bookmark, it would run what later pauses skipped.
	const dateKey = dateReadKey(from.date);
	if (from.isAtEnd) {
		const pauses = state.pauses?.filter((pause) => pause.from < from.since);
		const changes = { ...asRead, pauses, watchedSince: Math.min(watchedSince, from.since) };
		return { candidates: [], skippedKeys: [dateKey], changes };
	}
	if (await run.isOnList(dateKey)) return { candidates: [], changes: asRead };

	const query = queryFor(settings);
	const undated = !begun && (await describeUndatedOrders(client, query, from.since));
	if (undated) warn(undated);

	const { orders, position = { ...from, isAtEnd: true } } = await readBackfill(poll, query, from);
	const isWatched = wasWatched(state, client);
	// Payments that the finder has yet to emit run here. It must learn that, as must a trigger that replaces this one.
	const tracker = state.payments?.tracking && new OrderTracker(state.payments.tracking.lists);
	const fresh = orders.filter((order) => tracker?.isNewlyPaid(order, () => false));
	const delivered = [...(state.delivered ?? []), ...fresh.map(({ id }) => Number(id))];
	const candidates = (await paidOrderEvents(client, orders)).map((event, index) => ({
		...event,
		keys: [...event.keys, probablyOldKey(client.connection.apiUrl, Number(event.paidOrderId))],
		isBackfill: true,
		isFromWatchedTime: isWatched(orders[index]) && !fresh.includes(orders[index]),
	}));
	return { candidates, changes: { backfill: position, delivered }, hasMore: true };
}
