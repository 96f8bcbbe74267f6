// A list of orders may come without their lines or details. These fetch many orders' at a time.
import { isObject, type JsonObject } from '../records/json';
import type { InkressClient } from './InkressClient';
import { listAll } from './paging';
import { ORDER_DETAILS, ORDER_LINES, ORDERS, type Table } from './tables';

const IDS_PER_REQUEST = 100;

/** Compares here too, since it is not known what Inkress does with a filter that it lacks. */
export async function listByIds(
	client: InkressClient,
	table: Table,
	column: string,
	ids: number[],
): Promise<JsonObject[]> {
	const wanted = [...new Set(ids)];
	const batches = Array.from({ length: Math.ceil(wanted.length / IDS_PER_REQUEST) }, (_, index) =>
		wanted.slice(index * IDS_PER_REQUEST, (index + 1) * IDS_PER_REQUEST),
	);
	const found = await Promise.all(
		batches.map(async (batch) => {
			const query = {
				[`${column}_in`]: batch.join(','),
				...table.lookUpQuery,
			};
			const records = await listAll(client, table, query);
			return records.filter((record) => batch.includes(Number(record[column])));
		}),
	);
	return found.flat();
}

export async function getOrders(client: InkressClient, ids: number[]): Promise<JsonObject[]> {
	return await listByIds(client, ORDERS, 'id', ids);
}

export async function withLines(
	client: InkressClient,
	orders: JsonObject[],
): Promise<JsonObject[]> {
	const lacking = orders.filter((order) => !Array.isArray(order.order_lines));
	const byOrder = new Map(lacking.map(({ id }) => [Number(id), new Array<JsonObject>()]));
	for (const line of await listByIds(client, ORDER_LINES, 'order_id', [...byOrder.keys()])) {
		byOrder.get(Number(line.order_id))?.push(line);
	}
	return orders.map((order) => {
		const lines = byOrder.get(Number(order.id));
		return lines && (lines.length || !order.lines) ? { ...order, order_lines: lines } : order;
	});
}

/** With all that Detailed output shows. */
export async function withParts(
	client: InkressClient,
	orders: JsonObject[],
): Promise<JsonObject[]> {
	const lacking = orders
		.filter((order) => !isObject(order.order_detail))
		.map(({ id }) => Number(id));
	const [lined, details] = await Promise.all([
		withLines(client, orders),
		listByIds(client, ORDER_DETAILS, 'order_id', lacking),
	]);
	// The first detail of an order is the one that its checkout made.
	const byOrder = new Map(details.reverse().map((detail) => [Number(detail.order_id), detail]));
	return lined.map((order) => {
		const detail = byOrder.get(Number(order.id));
		return detail ? { ...order, order_detail: detail } : order;
	});
}
