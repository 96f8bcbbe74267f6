// Turns rows of the delivery log into the items that their webhooks would have been.
import { hasScope } from '../../api/connection';
import type { InkressClient } from '../../api/InkressClient';
import { isTransient } from '../../api/retry';
import { getRecord, ORDERS } from '../../api/tables';
import { familyOf } from '../../records/events';
import { orError } from '../../records/InkressError';
import { isObject, parseJson, type JsonObject } from '../../records/json';
import {
	ID_HEADER,
	parsePayload,
	readEvent,
	TEST_SEND_HEADER,
	type EventItem,
} from '../webhook/payload';
import type { TriggerSettings } from '../properties';

function headersOf(row: JsonObject): JsonObject {
	const logged =
		typeof row.request_headers === 'string' ? parseJson(row.request_headers) : row.request_headers;
	const entries = Object.entries(isObject(logged) ? logged : {});
	return {
		...Object.fromEntries(entries.map(([name, value]) => [name.toLowerCase(), value])),
		...(row.event_id ? { [ID_HEADER]: row.event_id } : {}),
		...(row.is_test ? { [TEST_SEND_HEADER]: true } : {}),
	};
}

/** The log may hold no body. The event is then rebuilt, from the order itself where it can be read. */
async function bodyOf(client: InkressClient, row: JsonObject): Promise<JsonObject> {
	const logged = typeof row.request_body === 'string' && parsePayload(row.request_body);
	if (logged) return logged;

	const key = familyOf(String(row.event))?.bodyKey ?? 'data';
	const id = Number(row.subject_id);
	const canRead = key === 'order' && id > 0 && hasScope(client.connection, ORDERS.readScope);
	const order = canRead ? await orError(getRecord(client, ORDERS, id)) : undefined;
	if (isTransient(order)) throw order;
	// Without the embedded merchant record, which a webhook body does not have either.
	const record = isObject(order) ? { ...order, merchant: undefined } : { id: row.subject_id };
	return { id: row.event_id ?? `delivery-${String(row.id)}`, event: row.event, [key]: record };
}

export async function eventsIn(
	client: InkressClient,
	rows: JsonObject[],
	settings: TriggerSettings,
): Promise<EventItem[]> {
	const { merchantId } = client.connection;
	const items: EventItem[] = [];
	for (const row of rows) {
		if (merchantId && Number(row.merchant_id ?? merchantId) !== merchantId) continue;
		const arrival = { source: 'catch-up' as const, headers: headersOf(row) };
		const item = readEvent(await bodyOf(client, row), arrival, { ...settings, merchantId });
		if (item) items.push(item);
	}
	return items;
}
