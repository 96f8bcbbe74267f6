// Tags let a builder find an order's executions with the filter in n8n's Executions list.
import type { IExecuteFunctions } from 'n8n-workflow';

import type { JsonObject } from '../records/json';

/** n8n logs a complaint about a longer value. */
const MAX_LENGTH = 255;

function tag({ customData }: IExecuteFunctions, key: string, values: unknown[]): void {
	const earlier = customData.get(key) ?? '';
	let text = earlier;
	for (const value of values.filter(Boolean).map(String)) {
		if (`, ${text}, `.includes(`, ${value}, `)) continue;
		const longer = text ? `${text}, ${value}` : value;
		if (longer.length > MAX_LENGTH) break;
		text = longer;
	}
	if (text !== earlier) customData.set(key, text);
}

/** Adds as many of the orders as fit. */
export function tagOrders(context: IExecuteFunctions, orders: JsonObject[]): void {
	// Agents before version 3 call their tools in a context without tags.
	if (!context.customData) return;
	tag(
		context,
		'inkress_order_id',
		orders.map(({ id }) => id),
	);
	tag(
		context,
		'inkress_order_reference',
		orders.map(({ reference_id }) => reference_id),
	);
}
