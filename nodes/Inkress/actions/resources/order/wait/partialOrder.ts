// Recognises part of an order in an item, as a sheet's row or a sub-workflow's answer has it.
import { firstOf, type JsonObject } from '../../../../records/json';
import { MAX_ID } from '../../../../records/values';

/** Keys of WooCommerce's and Shopify's orders. */
const OTHER_SHOP_KEYS = ['order_key', 'line_items', 'admin_graphql_api_id', 'order_status_url'];

export interface PartialOrder {
	id: number;
	reference?: string;
}

/** Nothing if the ID is plainly another shop's. An `id` alone may be a mail's or a row's. */
export function partialOrderIn(json: JsonObject): PartialOrder | undefined {
	if (OTHER_SHOP_KEYS.some((key) => key in json)) return undefined;
	const isBare = !json.reference_id && !json.payment_url;
	const id = (isBare ? [json.order_id] : [json.order_id, json.id])
		.map((given) => (/^[1-9]\d*$/.test(String(given).trim()) ? Number(given) : Infinity))
		.find((given) => given <= MAX_ID);
	if (id === undefined) return undefined;
	return { id, reference: firstOf(json, 'reference_id')?.toString() };
}
