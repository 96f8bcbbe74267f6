// Buyers try again by ordering again. Orders of one customer with the same total and goods, made within
// a day of each other, count as one purchase, which gets one reminder at most.
import type { InkressClient } from '../../../api/InkressClient';
import { withParts } from '../../../api/orderParts';
import { listAll } from '../../../api/paging';
import { ORDERS } from '../../../api/tables';
import { PAID_STATUSES } from '../../../records/codes';
import { DAY_MS } from '../../../records/durations';
import { addToGroup } from '../../../records/groups';
import { at, objectsIn, type JsonObject } from '../../../records/json';
import { statusOf } from '../../../records/orders';
import { simplify } from '../../../records/present';
import { ORDER } from '../../../records/shapes';
import { createdAt, toIso } from '../../../records/timestamps';

const CUSTOMERS_PER_REQUEST = 100;
/** The customer has paid, or has begun to. */
const PAYING_STATUSES = [...PAID_STATUSES, 'verifying', 'partial'];

function customerOf(order: JsonObject): number {
	return Number(order.customer_id ?? at(order, 'customer.id'));
}

/** The same for orders of one customer with one total. */
function billOf(order: JsonObject): string {
	const { total, currency } = simplify(ORDER, order);
	return JSON.stringify([customerOf(order), total, currency, order.test === true]);
}

/** The order's lines, in any sequence. An order by total has only its title. */
function goodsOf(order: JsonObject): string {
	const lines = objectsIn(order.order_lines ?? order.lines).map((line) =>
		JSON.stringify([
			line.variant_id ?? line.product_variant_name_frozen,
			line.quantity,
			line.properties ?? {},
		]),
	);
	return lines.length ? lines.sort().join() : String(simplify(ORDER, order).title ?? '');
}

/** Every order of these customers from a day before the first of `orders` to a day after the last. */
async function listAround(client: InkressClient, orders: JsonObject[]): Promise<JsonObject[]> {
	const customers = [...new Set(orders.map(customerOf).filter(Boolean))];
	const times = orders.map(createdAt);
	const found: JsonObject[] = [];
	for (let start = 0; start < customers.length; start += CUSTOMERS_PER_REQUEST) {
		const page = await listAll(client, ORDERS, {
			...ORDERS.lookUpQuery,
			customer_id_in: customers.slice(start, start + CUSTOMERS_PER_REQUEST).join(','),
			inserted_at_gte: toIso(Math.min(...times) - DAY_MS),
			inserted_at_lt: toIso(Math.max(...times) + DAY_MS + 1000),
		});
		for (const order of page) if (customerOf(order)) found.push(order);
	}
	return found;
}

/** Whether `other`, if it is the same purchase, makes a reminder for `order` needless. */
function outranks(other: JsonObject, order: JsonObject, reminded: string[]): boolean {
	if (other.id === order.id || Math.abs(createdAt(other) - createdAt(order)) > DAY_MS) return false;
	const isLater = Number(other.id) > Number(order.id);
	return (
		PAYING_STATUSES.includes(statusOf(other)) || (isLater && reminded.includes(statusOf(other)))
	);
}

/** Leaves out each order whose purchase has been paid, or has a later order in one of the `reminded` statuses. */
export async function withoutRepeatedOrders(
	client: InkressClient,
	orders: JsonObject[],
	reminded: string[],
): Promise<JsonObject[]> {
	const byBill = new Map<string, JsonObject[]>();
	for (const other of await listAround(client, orders)) {
		addToGroup(byBill, billOf(other), other);
	}
	const rivalsOf = (order: JsonObject): JsonObject[] => byBill.get(billOf(order)) ?? [];
	const contested = orders.filter((order) =>
		rivalsOf(order).some((other) => outranks(other, order, reminded)),
	);
	const compared = [...new Set([...contested, ...[...new Set(contested.map(rivalsOf))].flat()])];
	const goods = new Map(
		(await withParts(client, compared)).map((order) => [order.id, goodsOf(order)]),
	);
	const isOutranked = (order: JsonObject): boolean =>
		rivalsOf(order).some(
			(other) => goods.get(other.id) === goods.get(order.id) && outranks(other, order, reminded),
		);
	const dropped = new Set(contested.filter(isOutranked));
	return orders.filter((order) => !dropped.has(order));
}
