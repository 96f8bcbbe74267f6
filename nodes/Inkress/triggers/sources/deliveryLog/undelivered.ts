// Finds the deliveries to one node that never arrived.
import { ORDER_PAID } from '../../../records/events';
import { digest, type JsonObject } from '../../../records/json';
import type { CandidateEvent } from '../../dedupe/CandidateEvent';
import type { Poll } from '../Poll';
import type { LogPosition } from '../storedPositions';
import type { EventChoice } from '../webhook/payload';
import { eventsIn, paidOrderOf } from './loggedEvents';
import { isOurs, readSteps } from './rows';

export const MAX_EVENTS_PER_POLL = 1000;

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

/** Reads the node's new rows. With `includesDelivered` it returns every event, for a recheck. */
export async function readLog(
	{ client, isLate }: Poll,
	urls: string[],
	from: LogPosition,
	choice: EventChoice,
	{ includesDelivered = false, upToId = Infinity } = {},
): Promise<LogReading> {
	const log = { ...from, askAt: undefined };
	// A replay is someone's copy of an older row, which was read in its own right.
	const isOwn = (row: JsonObject): boolean =>
		isOurs(row, urls, log) && !row.replay_of_id && Number(row.id) <= upToId;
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
		for (const row of rows.filter(isOwn)) {
			if (hasArrived(row) && !includesDelivered) taken.add(eventOf(row));
			const orderId = row.event === ORDER_PAID && paidOrderOf(row);
			if (orderId) reading.paidOrders.push(orderId);
			if (orderId && unread.includes(row)) reading.newPaidOrders.push(orderId);
		}
		const own = unread.filter(isOwn);
		const missed = own.filter((row) => !taken.has(eventOf(row)) && taken.add(eventOf(row)));
		reading.candidates.push(...(await eventsIn(client, missed, choice)));
		reading.rowIds.push(...own.map(({ id }) => Number(id)));
		reading.isComplete = isLast || log.floorId >= upToId;
		if (reading.isComplete || reading.candidates.length >= MAX_EVENTS_PER_POLL || isLate()) break;
	}
	return reading;
}
