// Turns the records of a run's items into what the builder chose under Output.
import { hasScope } from '../api/connection';
import { getOrders, withParts } from '../api/orderParts';
import { ORDERS } from '../api/tables';
import { InkressError, orError } from '../records/InkressError';
import type { JsonObject } from '../records/json';
import { present, type OutputChoice } from '../records/output';
import type { Outcome } from './Batch';
import type { Operation, Run } from './Operation';

type Outcomes = Array<Outcome | undefined>;

/** A write's reply lacks the phone number and product IDs, so those orders are read again. */
async function readWhole(
	{ client }: Run,
	orders: JsonObject[],
	wereWritten: boolean,
): Promise<JsonObject[]> {
	const read = wereWritten
		? await getOrders(
				client,
				orders.map(({ id }) => Number(id)),
			)
		: [];
	const byId = new Map(read.map((order) => [order.id, order]));
	const overlaid = orders.map((order) => {
		const stored = byId.get(order.id);
		return stored ? { ...order, ...stored, meta_data: order.meta_data ?? stored.meta_data } : order;
	});
	return await withParts(client, overlaid);
}

/** For all the items together, so that the parts come in batches. */
async function addDetails(run: Run, { writes }: Operation, outcomes: Outcomes): Promise<Outcomes> {
	const orders = outcomes.flatMap((outcome) => (Array.isArray(outcome) ? outcome : []));
	const canRead = hasScope(run.client.connection, ORDERS.readScope);
	const whole = canRead && (await orError(readWhole(run, orders, writes === true)));
	if (Array.isArray(whole)) {
		const completed = new Map(orders.map((order, index) => [order, whole[index]]));
		return outcomes.map((outcome) =>
			Array.isArray(outcome) ? outcome.map((order) => completed.get(order) ?? order) : outcome,
		);
	}
	if (!writes && whole instanceof InkressError)
		return outcomes.map((outcome) => (Array.isArray(outcome) && outcome.length ? whole : outcome));
	// An item that failed now would be written again.
	const cause = whole ? whole.message : "The connection lacks the permission 'Orders: Read'";
	if (orders.length)
		run.hint(`${cause}. The order was written, but its details may be incomplete.`);
	return outcomes;
}

export async function presentOutcomes(
	run: Run,
	operation: Operation,
	outcomes: Outcomes,
	choice: OutputChoice,
): Promise<Outcomes> {
	const { split, shape } = operation;
	const presentAll = (records: JsonObject[]): JsonObject[] =>
		(split && choice.mode !== 'raw' ? records.flatMap((record) => split(record)) : records).map(
			(record) => present(shape, record, choice),
		);
	const complete =
		choice.mode === 'detailed' ? await addDetails(run, operation, outcomes) : outcomes;
	return complete.map((outcome) => (Array.isArray(outcome) ? presentAll(outcome) : outcome));
}
