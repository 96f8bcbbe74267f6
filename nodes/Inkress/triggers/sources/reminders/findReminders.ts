// The event "still unpaid": an order that is open when it reaches one of the chosen ages.
import { getPage, listSome, walkById } from '../../../api/paging';
import { ORDERS } from '../../../api/tables';
import { OPEN_STATUSES } from '../../../records/codes';
import { HOUR_MS } from '../../../records/durations';
import type { JsonObject } from '../../../records/json';
import { statusCodes, statusOf } from '../../../records/orders';
import { createdAt, toIso } from '../../../records/timestamps';
import type { PollResult } from '../../dedupe/CandidateEvent';
import { baselineKeyOf, reminderKey } from '../../dedupe/storedKeys';
import { LOOK_BACK_MS, MAX_BATCH } from '../changes/sweep';
import { presentAll, type Watch } from '../changes/Watch';
import type { Poll } from '../Poll';
import type { AgeCursor, RemindersPosition } from '../storedPositions';
import { withoutRepeatedOrders } from './repeatedOrders';

interface Reminder {
	order: JsonObject;
	hours: number;
	isLookBack?: boolean;
}

export function remindedStatuses({ statuses }: Watch): string[] {
	return statuses.length ? statuses : OPEN_STATUSES;
}

function dueAt({ order, hours }: Reminder): number {
	return createdAt(order) + Math.round(hours * HOUR_MS);
}

/** The creation time of an order that reaches the age at `time`. */
function createdFor(hours: number, time: number): string {
	return toIso(Math.max(0, time - Math.round(hours * HOUR_MS)));
}

async function readDue(
	{ client, isLate }: Poll,
	watch: Watch,
	hours: number,
	{ from, sweep }: AgeCursor,
	found: Reminder[],
): Promise<AgeCursor> {
	let { upTo, afterId } = sweep ?? { upTo: client.serverTime, afterId: 0 };
	const query = {
		...watch.query,
		status_in: statusCodes(remindedStatuses(watch)),
		inserted_at_gte: createdFor(hours, from),
		inserted_at_lt: createdFor(hours, Math.max(from, upTo)),
	};
	for await (const { entries, more } of walkById(client, ORDERS, query, afterId)) {
		// Before its first reply the client knows only n8n's clock, which may be ahead.
		if (afterId === 0) upTo = Math.min(upTo, client.serverTime);
		for (const order of entries) {
			const time = dueAt({ order, hours });
			if (time >= from && time < upTo) found.push({ order, hours });
			afterId = Number(order.id);
		}
		if (more && (isLate() || found.length >= MAX_BATCH)) return { from, sweep: { upTo, afterId } };
	}
	return { from: Math.max(from, upTo) };
}

/** The latest orders to reach the age before `time`. In any status, so that the list only moves on. */
async function lookBack(
	{ client }: Poll,
	{ query }: Watch,
	hours: number,
	time: number,
): Promise<Reminder[]> {
	const span = {
		inserted_at_gte: createdFor(hours, time - LOOK_BACK_MS),
		inserted_at_lt: createdFor(hours, time),
	};
	const orders = await listSome(client, ORDERS, { ...query, ...span, order: 'id desc' }, MAX_BATCH);
	return orders
		.map((order) => ({ order, hours, isLookBack: true }))
		.filter((reminder) => dueAt(reminder) < time && dueAt(reminder) >= time - LOOK_BACK_MS);
}

export async function findReminders(
	poll: Poll,
	watch: Watch,
	stored: RemindersPosition | undefined,
	{ namespace, isFirstStart }: { namespace: string; isFirstStart: boolean },
): Promise<PollResult & { state: RemindersPosition }> {
	const { client } = poll;
	const { afterHours, query, startDate } = watch;
	const baselineSettings = JSON.stringify([query, afterHours]);
	const needsBaseline = stored
		? stored.baselineSettings !== baselineSettings
		: startDate === undefined;
	// Its reply sets the client to Inkress's clock. The Date header is cut to the second.
	if (needsBaseline) await getPage(client, ORDERS, query, 1, 1);
	const start = stored || startDate === undefined ? client.serverTime + 1000 : startDate;

	const state: RemindersPosition = { baselineSettings, cursors: {} };
	const past: Reminder[] = [];
	const found: Reminder[] = [];
	for (const hours of afterHours) {
		const cursor = stored?.cursors[hours] ?? {
			from: Math.max(start, startDate ?? 0),
			since: isFirstStart && needsBaseline ? start : undefined,
		};
		if (needsBaseline)
			past.push(...(await lookBack(poll, watch, hours, Math.min(cursor.from, start))));
		state.cursors[hours] = {
			...(await readDue(poll, watch, hours, cursor, found)),
			since: cursor.since,
		};
	}

	// After an outage several ages may have passed, and only the latest is worth a message.
	const now = client.serverTime + 1000;
	const isLatest = ({ order, hours }: Reminder): boolean =>
		!afterHours.some((later) => {
			const time = dueAt({ order, hours: later });
			return later > hours && time < now && time >= (state.cursors[later].since ?? 0);
		});
	const open = [...(isFirstStart ? [] : past), ...found].filter(
		(reminder) => remindedStatuses(watch).includes(statusOf(reminder.order)) && isLatest(reminder),
	);
	const orders = open.map(({ order }) => order);
	const reminded = new Set(
		watch.remindsEachOrder
			? orders
			: await withoutRepeatedOrders(client, orders, remindedStatuses(watch)),
	);
	const due = open.filter(({ order }) => reminded.has(order));
	const keyOf = ({ order, hours }: Reminder): string =>
		reminderKey(namespace, Number(order.id), hours);
	const items = await presentAll(
		client,
		watch,
		due.map(({ order }) => order),
	);
	const candidates = due.map((reminder, index) => ({
		json: { ...items[index], ...describeReminder(watch, reminder.hours) },
		keys: [keyOf(reminder)],
		isLookBack: reminder.isLookBack,
		foundAt: Date.now(),
	}));
	const oldEvents = {
		baselineKey: baselineKeyOf(namespace, baselineSettings),
		keys: past.map(keyOf),
		isFirstStart,
	};
	return { candidates, oldEvents: needsBaseline ? oldEvents : undefined, state };
}

export function describeReminder({ afterHours }: Watch, hours: number): JsonObject {
	return { reminder: afterHours.indexOf(hours) + 1, after_hours: hours };
}
