// Turns rows of the delivery log into the items that their webhooks would have been.
import { hasScope } from '../../../api/connection';
import type { InkressClient } from '../../../api/InkressClient';
import { getOrders, withLines } from '../../../api/orderParts';
import { isTransient } from '../../../api/retry';
import { ORDERS } from '../../../api/tables';
import { familyOf, ORDER_PAID } from '../../../records/events';
import { orError } from '../../../records/InkressError';
import { at, isObject, parseJson, type JsonObject } from '../../../records/json';
import { createdAt } from '../../../records/timestamps';
import type { CandidateEvent } from '../../dedupe/CandidateEvent';
import { keysOfEvent, paidOrderIn } from '../../dedupe/storedKeys';
import {
	bodyFromOrder,
	ID_HEADER,
	parsePayload,
	readEvent,
	TEST_SEND_HEADER,
} from '../webhook/payload';

function headersOf(row: JsonObject): JsonObject {
	const logged =
		typeof row.request_headers === 'string' ? parseJson(row.request_headers) : row.request_headers;
	const entries = Object.entries(isObject(logged) ? logged : {});
	return {
		...(!row.request_body && { [ID_HEADER]: `delivery-${String(row.id)}` }),
		...Object.fromEntries(entries.map(([name, value]) => [name.toLowerCase(), value])),
		...(row.event_id ? { [ID_HEADER]: row.event_id } : {}),
		...(row.is_test ? { [TEST_SEND_HEADER]: true } : {}),
	};
}

export function loggedBody(row: JsonObject): JsonObject | undefined {
	return typeof row.request_body === 'string' ? parsePayload(row.request_body) : undefined;
}

function bodyKeyOf(row: JsonObject): string {
	return familyOf(String(row.event))?.bodyKey ?? 'data';
}

/** The order that an `orders.paid` row is about, unless it was a test send. */
export function paidOrderOf(row: JsonObject): number | undefined {
	if (headersOf(row)[TEST_SEND_HEADER]) return undefined;
	return Number(row.subject_id ?? at(loggedBody(row), 'order.id')) || undefined;
}

/** Reads the orders of the rows that hold no body, so that their events can be rebuilt. */
async function ordersFor(
	client: InkressClient,
	rows: JsonObject[],
): Promise<Map<unknown, JsonObject>> {
	const ids = rows
		.filter((row) => !loggedBody(row) && bodyKeyOf(row) === 'order' && Number(row.subject_id) > 0)
		.map((row) => Number(row.subject_id));
	if (!hasScope(client.connection, ORDERS.readScope)) return new Map();
	const orders = await orError(
		getOrders(client, ids).then(async (found) => await withLines(client, found)),
	);
	if (isTransient(orders)) throw orders;
	return new Map(Array.isArray(orders) ? orders.map((order) => [order.id, order]) : []);
}

/** `arrived` holds those of the rows whose event n8n has answered. */
export async function eventsIn(
	client: InkressClient,
	rows: JsonObject[],
	arrived: Set<JsonObject>,
): Promise<CandidateEvent[]> {
	const { merchantId, apiUrl } = client.connection;
	const orders = await ordersFor(client, rows);
	return rows.flatMap((row) => {
		const order = bodyKeyOf(row) === 'order' && orders.get(Number(row.subject_id));
		const body =
			loggedBody(row) ??
			(order
				? bodyFromOrder(String(row.event), order)
				: { event: row.event, [bodyKeyOf(row)]: { id: row.subject_id } });
		const json = readEvent(body, { source: 'catch-up', headers: headersOf(row) });
		// Nothing can be done with a payment that names no order. The orders themselves report it.
		if (!json || (json.event === ORDER_PAID && at(json, 'order.id') === null)) return [];
		const sentAt = createdAt(row) || Date.now();
		return {
			json,
			keys: keysOfEvent(json, apiUrl, sentAt),
			merchantId: Number(row.merchant_id) || merchantId,
			paidOrderId: paidOrderIn(json),
			deliveredAt: arrived.has(row) ? sentAt : undefined,
		};
	});
}
