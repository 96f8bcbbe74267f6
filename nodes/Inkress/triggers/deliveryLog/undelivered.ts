// Finds the deliveries to one node that never arrived. The log is newest first and has no date filter.
import type { InkressClient } from '../../api/InkressClient';
import { PAGE_SIZE, readPages } from '../../api/paging';
import { DELIVERIES } from '../../api/tables';
import { digest, type JsonObject } from '../../records/json';
import { createdAt } from '../../records/timestamps';
import type { LogPosition, TriggerState } from '../state';

export const MAX_EVENTS_PER_POLL = 1000;
const MAX_RETRYING = 500;

function eventKey({ event, event_id, subject_id, request_body }: JsonObject): string {
	return digest(event, subject_id, event_id ?? request_body).slice(0, 12);
}

function isOurs(row: JsonObject, { urls, since, firstSubscriptionId }: TriggerState): boolean {
	const isOlderSubscription = Number(row.webhook_url_id ?? Infinity) < firstSubscriptionId;
	return urls.includes(String(row.url)) && !isOlderSubscription && !(createdAt(row) < since);
}

/** Unread rows, oldest first. Of those that cannot become an event only the ID is kept. */
async function readUnread(
	client: InkressClient,
	state: TriggerState,
): Promise<{ rows: JsonObject[]; arrived: Set<string> }> {
	const { floorId } = state.log;
	const handled = new Set(state.log.handled);
	const rows: JsonObject[] = [];
	const arrived = new Set<string>();
	for await (const page of readPages(client, DELIVERIES, {})) {
		const unread = page.filter(({ id }) => Number(id) > floorId && !handled.has(Number(id)));
		for (const row of unread) {
			const ours = isOurs(row, state);
			if (ours && row.state === 'delivered') arrived.add(eventKey(row));
			rows.push(ours ? row : { id: row.id });
		}
		const oldest = page.at(-1);
		if (!oldest) continue;
		const isPastTheStart = Number(oldest.id) <= floorId || createdAt(oldest) < state.since;
		if (isPastTheStart || !unread.length) break;
	}
	return { rows: rows.sort((a, b) => Number(a.id) - Number(b.id)), arrived };
}

/** This node's rows with IDs from `from` to `to`, oldest first. */
export async function readOwnRows(
	client: InkressClient,
	state: TriggerState,
	from: number,
	to: number,
): Promise<JsonObject[]> {
	const rows: JsonObject[] = [];
	for await (const page of readPages(client, DELIVERIES, {})) {
		const inRange = page.filter(({ id }) => Number(id) >= from && Number(id) <= to);
		rows.push(...inRange.filter((row) => isOurs(row, state) && !row.replay_of_id));
		if (page.some(({ id }) => Number(id) <= from)) break;
	}
	return rows.reverse();
}

export async function findUndelivered(
	client: InkressClient,
	state: TriggerState,
): Promise<{ undelivered: JsonObject[]; ownIds: number[]; log: LogPosition }> {
	const { rows, arrived } = await readUnread(client, state);
	const handled = [...state.log.handled];
	const taken = new Set(state.log.retrying);
	const retrying = [...state.log.retrying];
	const undelivered: JsonObject[] = [];
	const ownIds: number[] = [];
	let { retriesAddRows } = state.log;

	for (const row of rows) {
		if (undelivered.length === MAX_EVENTS_PER_POLL) break;
		handled.push(Number(row.id));
		// A replay is someone's copy of an older row, which has had its own turn.
		if (row.url === undefined || row.replay_of_id) continue;
		ownIds.push(Number(row.id));

		const key = eventKey(row);
		const isRetry = Number(row.attempt) > 1;
		retriesAddRows ||= isRetry && taken.has(key);
		if (arrived.has(key) || taken.has(key) || (isRetry && retriesAddRows)) continue;
		taken.add(key);
		undelivered.push(row);
		if (row.state === 'retrying') retrying.push(key);
	}

	handled.sort((a, b) => a - b);
	return {
		undelivered,
		ownIds,
		log: {
			floorId: handled.at(-PAGE_SIZE - 1) ?? state.log.floorId,
			handled: handled.slice(-PAGE_SIZE),
			retrying: retriesAddRows ? [] : retrying.slice(-MAX_RETRYING),
			retriesAddRows,
		},
	};
}
