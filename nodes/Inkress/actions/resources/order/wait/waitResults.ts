// Reads the awaited orders, and decides what each item gets.
import type { InkressClient } from '../../../../api/InkressClient';
import { getOrders, withParts } from '../../../../api/orderParts';
import { findByReference } from '../../../../api/references';
import { notFound } from '../../../../api/refusals';
import { getRecord, ORDERS } from '../../../../api/tables';
import { CLOSED_STATUSES } from '../../../../records/codes';
import { InkressError, isKind, orError } from '../../../../records/InkressError';
import type { JsonObject } from '../../../../records/json';
import { isPaid, statusOf } from '../../../../records/orders';
import { detailed, simplify } from '../../../../records/present';
import { ORDER } from '../../../../records/shapes';
import type { Outcome } from '../../../runner/Operation';
import { restoreError, type Wait } from './storedJob';

/** Advice for a failed wait. On a retry, n8n repeats its outcome without calling the node. */
export const NO_SECOND_CHECK =
	"'Retry execution' does not check again: start a new run for this order instead.";

export const DETAILED_ORDER = detailed(ORDER);

/** An awaited order, or why it cannot be had. */
type Reading = JsonObject | InkressError;

export function readableOrders(readings: Reading[]): JsonObject[] {
	return readings.filter((order): order is JsonObject => !(order instanceof InkressError));
}

/** Reads each wait's order. It throws if Inkress cannot be read, and notes each order's ID in its wait. */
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

/** Whether no order is still awaited. `readAt` is when the read began, so a last-second payment counts. */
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
	if (isPaid(order))
		return new InkressError(
			'not_paid',
			`Order ${String(id)} is a test order, so no money was paid`,
			`To let test orders through, turn on 'Include Test Payments' under 'Options'.${others} ${NO_SECOND_CHECK}`,
			{ order },
		);
	return new InkressError(
		'not_paid',
		`Order ${String(id)} was not paid in time: it is ${String(status)}`,
		`To handle this in the workflow, set 'When Unpaid' to 'Continue', or set 'On Error' under the node's 'Settings' to use the error output.${others} ${NO_SECOND_CHECK}`,
		{ order },
	);
}

/** Adds lines and details. While those lists are down each order is read by itself, so that none is held up. */
async function withPartsOrOneByOne(
	client: InkressClient,
	orders: JsonObject[],
): Promise<JsonObject[]> {
	const whole = await orError(withParts(client, orders));
	if (Array.isArray(whole)) return whole;
	return await Promise.all(
		orders.map(async ({ id }) => await getRecord(client, ORDERS, Number(id))),
	);
}

/** Each item's output: its order, or a failure if that is unpaid and the builder chose to stop. */
export async function waitResults(
	client: InkressClient,
	waits: Wait[],
	readings: Reading[],
): Promise<Outcome[]> {
	const readWaits = waits.filter((_, index) => !(readings[index] instanceof InkressError));
	const orders = (await withPartsOrOneByOne(client, readableOrders(readings))).map(
		(record, index): JsonObject => {
			const order = simplify(DETAILED_ORDER, record);
			return order.test && !readWaits[index].includesTests ? { ...order, paid: false } : order;
		},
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
