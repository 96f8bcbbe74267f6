// Inkress gives an order's links only in the create reply, so the node keeps them in its metadata.
import { at, firstOf, isObject, type JsonObject } from './json';

/** STORED FORMAT. The key in an order's metadata that holds `order_id` and its `PayLinks`. */
const KEPT_KEY = 'n8n_pay_link';

export interface PayLinks {
	payment_url: string | null;
	invoice_url: string | null;
}

function webAddress(record: unknown, ...paths: string[]): string | null {
	const value = firstOf(record, ...paths);
	return typeof value === 'string' && /^https?:\/\//i.test(value) ? value : null;
}

/** The ID is checked, since a builder may copy one order's metadata to another. */
export function keptLinks(order: JsonObject): PayLinks {
	const kept = at(order, `meta_data.${KEPT_KEY}`);
	const own = String(firstOf(kept, 'order_id')) === String(firstOf(order, 'id')) ? kept : {};
	return {
		payment_url: webAddress(own, 'payment_url'),
		invoice_url: webAddress(own, 'invoice_url'),
	};
}

export function linksOf(order: JsonObject): PayLinks {
	const given = (...paths: string[]): string | undefined => firstOf(order, ...paths)?.toString();
	const kept = keptLinks(order);
	return {
		payment_url:
			given('payment_urls.payment_url', 'payment_urls.short_link', 'invoice_url') ??
			kept.payment_url,
		invoice_url: given('invoice_url') ?? kept.invoice_url,
	};
}

/** The builder's own keys. */
export function withoutKeptLinks(metadata: unknown): JsonObject {
	const entries = isObject(metadata) ? Object.entries(metadata) : [];
	return Object.fromEntries(entries.filter(([key]) => key !== KEPT_KEY));
}

export function withKeptLinks(metadata: unknown, order: JsonObject): JsonObject {
	return { ...withoutKeptLinks(metadata), [KEPT_KEY]: { order_id: order.id, ...linksOf(order) } };
}
