// Reads the awaited orders, and decides what each item gets.
import type { InkressClient } from '../../api/InkressClient';
import { getOrders, withParts } from '../../api/orderParts';
import { notFound } from '../../api/refusals';
import { getRecord, ORDERS } from '../../api/tables';
import { CLOSED_STATUSES } from '../../records/codes';
import { InkressError, isKind, orError } from '../../records/InkressError';
import type { JsonObject } from '../../records/json';
import { isPaid, statusOf } from '../../records/orders';
import { detailed, simplify } from '../../records/output';
import { ORDER } from '../../records/shapes';
import type { Outcome } from '../Batch';
import { findByReference } from '../writes/references';

export type StoredError = Pick<InkressError, 'kind' | 'message' | 'advice' | 'facts'>;

export function storeError(error: Error): StoredError {
	const { kind = 'invalid_value', message, advice = '', facts = {} } = error as InkressError;
	return { kind, message, advice, facts };
}

export function restoreError({ kind, message, advice, facts }: StoredError): InkressError {
	return new InkressError(kind, message, advice, facts);
}

/** One input item. It is stored with the execution, so its fields must never change. */
export interface Wait {
	id?: number;
	reference?: string;
	deadline: number;
	failsUnpaid: boolean;
	/** The item had a bad value. */
	fault?: StoredError;
}

/** n8n repeats the outcome of a wait without calling the node. */
export const NO_SECOND_CHECK =
	"'Retry execution' does not check again: start a new run for this order instead.";

export const DETAILED_ORDER = detailed(ORDER);

type Reading = JsonObject | InkressError;

export function ordersIn(readings: Reading[]): JsonObject[] {
	return readings.filter((order): order is JsonObject => !(order instanceof InkressError));
}

/** One for each wait. It throws if Inkress cannot be read, and notes each order's ID in its wait. */
export async function readOrders(client: InkressClient, waits: Wait[]): Promise<Reading[]> {
	const listed = await getOrders(
		client,
		waits.flatMap(({ id }) => id ?? []),
	);
	const byId = new Map(listed.map((order) => [Number(order.id), order]));
	const read = async (wait: Wait): Promise<Reading> => {
		const { id, reference = '', fault } = wait;
		if (fault) return restoreError(fault);
		const order = id
			? (byId.get(id) ?? (await orError(getRecord(client, ORDERS, id))))
			: await findByReference(client, ORDERS, reference);
		if (!order) return notFound(`an order with the reference "${reference}"`);
		if (!(order instanceof InkressError)) wait.id = Number(order.id);
		else if (!isKind(order, 'not_found')) throw order;
		return order;
	};
	return await Promise.all(waits.map(read));
}

/** `readAt` is when the read began, so that a payment up to the deadline counts. */
export function isOver(waits: Wait[], readings: Reading[], readAt: number): boolean {
	return readings.every(
		(order, index) =>
			order instanceof InkressError ||
			isPaid(order) ||
			CLOSED_STATUSES.includes(statusOf(order)) ||
			readAt >= waits[index].deadline,
	);
}

function notPaid(order: JsonObject, paidIds: unknown[], count: number): InkressError {
	const { id, status } = order;
	const others = paidIds.length
		? ` ${paidIds.length} of the ${count} orders did get paid (${paidIds.slice(0, 20).join(', ')}), and go on only if 'On Error' or 'When Unpaid' is set to continue.`
		: '';
	return new InkressError(
		'not_paid',
		`Order ${String(id)} was not paid in time: it is ${String(status)}`,
		`To handle this in the workflow, use the node's error output, or set 'When Unpaid' to 'Continue'.${others} ${NO_SECOND_CHECK}`,
		{ order },
	);
}

/** A paid order must not wait for a list of lines that is down, so it is then read by itself. */
async function readWhole(client: InkressClient, orders: JsonObject[]): Promise<JsonObject[]> {
	const whole = await orError(withParts(client, orders));
	if (Array.isArray(whole)) return whole;
	return await Promise.all(
		orders.map(async ({ id }) => await getRecord(client, ORDERS, Number(id))),
	);
}

export async function verdicts(
	client: InkressClient,
	waits: Wait[],
	readings: Reading[],
): Promise<Outcome[]> {
	const orders = (await readWhole(client, ordersIn(readings))).map((order) =>
		simplify(DETAILED_ORDER, order),
	);
	const paidIds = orders.filter(({ paid }) => paid).map(({ id }) => id);
	let next = 0;
	return readings.map((reading, index) => {
		if (reading instanceof InkressError) return reading;
		const order = orders[next++];
		return order.paid || !waits[index].failsUnpaid
			? [order]
			: notPaid(order, paidIds, waits.length);
	});
}
