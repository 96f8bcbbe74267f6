// Reads one node's events from the delivery log: those that never arrived, and those that did, since
// n8n may have refused to run them.
import { ORDER_PAID } from '../../../records/events';
import { digest, type JsonObject } from '../../../records/json';
import { createdAt } from '../../../records/timestamps';
import type { CandidateEvent } from '../../dedupe/CandidateEvent';
import { asSpans, isInPause } from '../pauses';
import type { Poll } from '../Poll';
import type { LogPosition, Pause } from '../storedPositions';
import { eventsIn, loggedBody, paidOrderOf } from './loggedEvents';
import { isOurs, readSteps } from './rows';

export const MAX_EVENTS_PER_READING = 1000;

export interface LogReading {
	candidates: CandidateEvent[];
	/** The IDs of this node's new rows, delivered or not. */
	rowIds: number[];
	/** Orders whose payment is in the log, and so has arrived or is emitted from there. */
	paidOrders: number[];
	/** Those of them that are in new rows. */
	newPaidOrders: number[];
	log: LogPosition;
	isComplete: boolean;
}

/** The same for every attempt to deliver one event. */
function eventOf({
	event,
	event_id,
	subject_id,
	request_body,
	request_headers,
}: JsonObject): string {
	return digest(event, subject_id, event_id ?? request_body ?? request_headers);
}

/** Whether n8n got the delivery. It answers in JSON. A page with a 200 is a proxy's or a host's, in n8n's place. */
function hasArrived({ state, response_body }: JsonObject): boolean {
	return state === 'delivered' && !/^\s*</.test(String(response_body));
}

function paidOrdersIn(rows: JsonObject[]): number[] {
	return rows.flatMap((row) => (row.event === ORDER_PAID && paidOrderOf(row)) || []);
}

/** Without its body, only a payment is sure to get the keys that its webhook had. */
function canBeChecked(row: JsonObject, { checkFrom = Infinity }: LogPosition): boolean {
	return createdAt(row) >= checkFrom && (row.event === ORDER_PAID || loggedBody(row) !== undefined);
}

export interface LogScope {
	urls: string[];
	pauses?: Pause[];
	/** For a recheck: it returns every event, up to this row. */
	recheckUpToId?: number;
}

/** Reads the node's new rows. */
export async function readLog(
	{ client, isLate }: Poll,
	from: LogPosition,
	{ urls, pauses, recheckUpToId }: LogScope,
): Promise<LogReading> {
	const log = { ...from, askAt: undefined };
	const upToId = recheckUpToId ?? Infinity;
	const spans = asSpans(pauses);
	// A replay is someone's copy of an older row, which was read in its own right.
	const isOwn = (row: JsonObject): boolean =>
		isOurs(row, urls, log) &&
		!row.replay_of_id &&
		Number(row.id) <= upToId &&
		!isInPause(spans, client, createdAt(row));
	const reading: LogReading = {
		candidates: [],
		rowIds: [],
		paidOrders: [],
		newPaidOrders: [],
		log,
		isComplete: false,
	};
	const taken = new Set<string>();

	for await (const { rows, unread, isLast } of readSteps(client, log)) {
		const [all, own] = [rows.filter(isOwn), unread.filter(isOwn)];
		const arrivedEvents = new Set(all.filter(hasArrived).map(eventOf));
		const arrived = new Set(own.filter((row) => arrivedEvents.has(eventOf(row))));
		const isOpen = (row: JsonObject): boolean =>
			!arrived.has(row) || recheckUpToId !== undefined || canBeChecked(row, log);
		const firstOfEach = own.filter(
			(row) => isOpen(row) && !taken.has(eventOf(row)) && taken.add(eventOf(row)),
		);
		for (const event of await eventsIn(client, firstOfEach, arrived)) {
			const isOld = (event.deliveredAt ?? Infinity) < (log.setBackAt ?? 0);
			reading.candidates.push(isOld ? { ...event, isFromWatchedTime: true } : event);
		}
		reading.paidOrders.push(...paidOrdersIn(all));
		reading.newPaidOrders.push(...paidOrdersIn(own));
		reading.rowIds.push(...own.map(({ id }) => Number(id)));
		reading.isComplete = isLast || log.floorId >= upToId;
		if (reading.isComplete || reading.candidates.length >= MAX_EVENTS_PER_READING || isLate())
			break;
	}
	return reading;
}
