// Reads Inkress's several webhook bodies into one item. Webhooks and catch-up both come through here.
import { familyOf, isChosen } from '../../../records/events';
import {
	at,
	digest,
	firstOf,
	isObject,
	isTooDeep,
	objectsIn,
	parseJson,
	type JsonObject,
} from '../../../records/json';
import { simplify } from '../../../records/present';
import { ORDER } from '../../../records/shapes';

/** The builder's choice of events. */
export type EventChoice = Omit<EventFilter, 'merchantId'>;

/** How a body arrived. Headers are not signed, so they never name the event. */
export interface Arrival {
	source: 'webhook' | 'catch-up';
	headers: JsonObject;
}

export interface EventItem extends JsonObject {
	event: string;
	event_id: string;
	test: boolean;
	source: Arrival['source'];
	payload: JsonObject;
}

export interface EventFilter {
	events: string[];
	merchantId: number | undefined;
	includeTests: boolean;
}

export const ID_HEADER = 'x-inkress-webhook-id';
export const TEST_SEND_HEADER = 'x-inkress-webhook-test';
const TEST_PAYMENT_HEADER = 'x-inkress-test-transaction';

export function parsePayload(text: string): JsonObject | undefined {
	const body = parseJson(text);
	return isObject(body) && !isTooDeep(body) ? body : undefined;
}

/** Older pages write `order.paid`, and status 2 is called both `error` and `failed`. */
function eventNameIn(body: JsonObject): string | undefined {
	const name = firstOf(body, 'event', 'event.action', 'type', 'event_type');
	if (typeof name !== 'string') return undefined;
	return name.replace(/^order\./, 'orders.').replace(/^orders\.error$/, 'orders.failed');
}

function recordIn(body: JsonObject, key: string): JsonObject {
	const paths = [key, `data.${key}`, `event.data.${key}`, 'data', 'event.data'];
	return paths.map((path) => at(body, path)).find(isObject) ?? {};
}

/** The item for a body, or nothing for an event that is not this workflow's to run. */
export function readEvent(
	body: JsonObject,
	{ source, headers }: Arrival,
	filter: EventFilter,
): EventItem | undefined {
	const event = eventNameIn(body);
	const family = event && isChosen(event, filter.events) && familyOf(event);
	if (!family) return undefined;
	const record = recordIn(body, family.bodyKey);

	const named = [body, body.data, record].map((part) =>
		firstOf(part, 'merchant_id', 'merchant.id'),
	);
	const isForeign = (id: unknown): boolean => id !== undefined && Number(id) !== filter.merchantId;
	if (filter.merchantId !== undefined && named.some(isForeign)) return undefined;

	const test = [
		body.test,
		record.test,
		headers[TEST_SEND_HEADER],
		headers[TEST_PAYMENT_HEADER],
	].some((flag) => flag === true || flag === 'true');
	if (test && !filter.includeTests) return undefined;

	const id = firstOf(body, 'id') ?? firstOf(headers, ID_HEADER) ?? digest(body).slice(0, 32);
	return {
		event,
		event_id: String(id),
		test,
		source,
		[family.outputKey]: simplify(family.shape, { reference_id: body.reference_id, ...record }),
		payload: body,
	};
}

/** The body that Inkress sends about an order, made from a read of that order. */
export function bodyFromOrder(event: string, order: JsonObject): JsonObject {
	const { status, reference_id, currency, title } = simplify(ORDER, order);
	const { id, email, first_name, last_name } = isObject(order.customer)
		? order.customer
		: ({} as JsonObject);
	return {
		event,
		facilitator: 'Inkress',
		...(order.test === true && { test: true }),
		order: {
			id: order.id,
			uid: order.uid,
			status,
			total: order.total,
			reference: reference_id,
			currency,
			title,
			lines: objectsIn(order.order_lines ?? order.lines).map((line) => ({
				product_name: line.product_variant_name_frozen,
				quantity: line.quantity,
				total: line.product_variant_total_frozen,
			})),
			customer: { id, email, first_name, last_name },
			meta_data: order.meta_data,
			created_at: firstOf(order, 'inserted_at', 'created_at'),
			updated_at: order.updated_at,
		},
	};
}
