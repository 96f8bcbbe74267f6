// Finds the deliveries to one node that never arrived.
import { ORDER_PAID } from '../../records/events';
import { digest, type JsonObject } from '../../records/json';
import type { Offer } from '../gate/offers';
import type { Poll } from '../polling';
import type { TriggerSettings } from '../properties';
import type { LogPosition } from '../state';
import { eventsIn, paidOrderOf } from './loggedEvents';
import { isOurs, readSteps } from './rows';

export const MAX_EVENTS_PER_POLL = 1000;

export interface LogReading {
	offers: Offer[];
	/** The IDs of this node's new rows, delivered or not. */
	rowIds: number[];
	/** Orders whose payment is in the log, and so has arrived or is offered from there. */
	paidOrders: number[];
	/** Those of them that are in new rows. */
	newPaidOrders: number[];
	log: LogPosition;
	isComplete: boolean;
}

function eventOf({
	event,
	event_id,
	subject_id,
	request_body,
	request_headers,
}: JsonObject): string {
	return digest(event, subject_id, event_id ?? request_body ?? request_headers);
}

/** n8n answers in JSON. A page with a 200 is a proxy's or a host's, in n8n's place. */
function hasArrived({ state, response_body }: JsonObject): boolean {
	return state === 'delivered' && !/^\s*</.test(String(response_body));
}

/** `includesDelivered` offers every event, for a recheck. */
export async function readLog(
	{ client, isLate }: Poll,
	urls: string[],
	from: LogPosition,
	settings: TriggerSettings,
	{ includesDelivered = false, upToId = Infinity } = {},
): Promise<LogReading> {
	const log = { ...from, askAt: undefined };
	// A replay is someone's copy of an older row, which has had its own turn.
	const isOwn = (row: JsonObject): boolean =>
		isOurs(row, urls, log) && !row.replay_of_id && Number(row.id) <= upToId;
	const reading: LogReading = {
		offers: [],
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
		reading.offers.push(...(await eventsIn(client, missed, settings)));
		reading.rowIds.push(...own.map(({ id }) => Number(id)));
		reading.isComplete = isLast || log.floorId >= upToId;
		if (reading.isComplete || reading.offers.length >= MAX_EVENTS_PER_POLL || isLate()) break;
	}
	return reading;
}
