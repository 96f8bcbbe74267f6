// Reads Inkress's several webhook bodies into one item. Webhooks and catch-up both come through here.
import { familyOf } from '../../../records/events';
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

/** Every merchant that an event's body names. Most order events name none. */
export function merchantsIn({ event, payload }: EventItem): number[] {
	const record = recordIn(payload, familyOf(event)?.bodyKey ?? 'data');
	return [payload, payload.data, record].flatMap((part) => {
		const id = firstOf(part, 'merchant_id', 'merchant.id');
		return id === undefined ? [] : Number(id);
	});
}

/** The item for a body, or nothing if that is no event that the pack knows. */
export function readEvent(body: JsonObject, { source, headers }: Arrival): EventItem | undefined {
	const event = eventNameIn(body);
	const family = event && familyOf(event);
	if (!family) return undefined;
	const record = recordIn(body, family.bodyKey);
	const test = [
		body.test,
		record.test,
		headers[TEST_SEND_HEADER],
		headers[TEST_PAYMENT_HEADER],
	].some((flag) => flag === true || flag === 'true');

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
