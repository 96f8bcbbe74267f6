// What every order operation does last: it tags the execution, and completes Detailed output.
import { hasScope } from '../../../api/connection';
import { getOrders, withParts } from '../../../api/orderParts';
import { ORDERS } from '../../../api/tables';
import { tagOrders } from '../../../host/executionTags';
import { InkressError, orError } from '../../../records/InkressError';
import type { JsonObject } from '../../../records/json';
import type { ItemOperation, Operation, Outcomes, Run } from '../../runner/Operation';

function ordersIn(outcomes: Outcomes): JsonObject[] {
	return outcomes.flatMap((outcome) => (Array.isArray(outcome) ? outcome : []));
}

/** Adds lines and details. A write's reply lacks the phone and product IDs, so its order is read again. */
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

/** Completes the orders of all items together, so that the parts come in batches. */
async function addDetails(run: Run, { writes }: Operation, outcomes: Outcomes): Promise<Outcomes> {
	const orders = ordersIn(outcomes);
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
		run.hint(
			`${cause}. The order was saved, but some of its details may be missing here. 'Order: Get' can read them later.`,
		);
	return outcomes;
}

export function finishingOrders(operation: ItemOperation): ItemOperation {
	return {
		...operation,
		async finish(context, run, outcomes, { mode }) {
			// A list says nothing of which order a run is about.
			if (operation.value !== 'getAll') tagOrders(context, ordersIn(outcomes));
			return mode === 'detailed' ? await addDetails(run, operation, outcomes) : outcomes;
		},
	};
}
