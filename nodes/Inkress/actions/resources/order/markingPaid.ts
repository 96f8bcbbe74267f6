// Guards Order: Update. The triggers and Wait for Payment take any status from paid to completed as
// a payment, so giving one to an unpaid order would have it delivered with no money.
import { CONNECT_AGAIN, hasScope } from '../../../api/connection';
import { getOrders } from '../../../api/orderParts';
import { ORDERS } from '../../../api/tables';
import { flag } from '../../../parameters/fields';
import { valuesOf, type Parameters } from '../../../parameters/form';
import { readSafeguard } from '../../../parameters/safeguards';
import { ORDER_STATUSES, PAID_STATUSES } from '../../../records/codes';
import { InkressError, orError } from '../../../records/InkressError';
import type { JsonObject } from '../../../records/json';
import { isPaid, statusOf } from '../../../records/orders';
import { isBlank, readBoolean, readName, readObject } from '../../../records/values';
import type { ItemOperation, Run } from '../../runner/Operation';
import { byIdOrReference, readOrderName } from './target';

const paidElsewhere = flag('paidElsewhere', {
	description:
		'Whether the customer has paid outside Inkress, such as in cash. An unpaid order may then get a status such as Confirmed or Shipped, and counts as paid.',
}).property;

const ADVICE =
	"If the customer has paid outside Inkress, turn on 'Paid Elsewhere' under 'Options'.";

function newStatus(parameters: Parameters): string | undefined {
	const { status, customFields } = valuesOf(parameters, 'updateFields');
	if (!isBlank(status)) return readName(status, 'Status', ORDER_STATUSES);
	if (isBlank(customFields)) return undefined;
	return ORDER_STATUSES.nameOf(readObject(customFields, 'Custom Fields').status);
}

function isPaidElsewhere(parameters: Parameters, { isTool }: Run): boolean {
	if (isBlank(valuesOf(parameters, 'options').paidElsewhere)) return false;
	return readBoolean(readSafeguard(parameters, paidElsewhere, isTool), paidElsewhere.displayName);
}

/** Call it while planning. The orders of all items are then read together. */
function orderReader(parameters: Parameters, run: Run): () => Promise<JsonObject> {
	const name = readOrderName(parameters);
	const { find } = byIdOrReference.read(parameters, run);
	if (!('id' in name)) return find;
	const ids = run.once('idsToMark', () => new Array<number>());
	ids.push(name.id);
	const readAll = async (): Promise<Map<number, JsonObject>> =>
		new Map((await getOrders(run.client, ids)).map((order) => [Number(order.id), order]));
	return async () => (await run.once('ordersToMark', readAll)).get(name.id) ?? (await find());
}

export function refusingUnpaid(update: ItemOperation): ItemOperation {
	return {
		...update,
		options: [...(update.options ?? []), paidElsewhere],
		plan(parameters, run) {
			const plan = update.plan(parameters, run);
			const status = newStatus(parameters) ?? '';
			if (!PAID_STATUSES.includes(status) || isPaidElsewhere(parameters, run)) return plan;

			const doubt = parameters.doubtFrom(1.2);
			const effect = `the status "${status}" would make it count as paid`;
			if (!hasScope(run.client.connection, ORDERS.readScope)) {
				const message = `The node cannot see whether the order is paid, and ${effect}`;
				const advice = `Add 'Orders: Read' to the credential's 'Permissions', then ${CONNECT_AGAIN}. ${ADVICE}`;
				doubt(new InkressError('missing_scope', message, advice));
				return plan;
			}
			const readOrder = orderReader(parameters, run);
			return {
				...plan,
				async check(writer) {
					await plan.check?.(writer);
					const order = await orError(readOrder());
					// Older versions read the order only for a hint, which must not stop them.
					if (order instanceof InkressError) {
						if (parameters.version >= 1.2) throw order;
					} else if (!isPaid(order)) {
						const message = `Order ${String(order.id)} is ${statusOf(order)}, and ${effect}`;
						doubt(new InkressError('invalid_value', message, `Wait for the payment. ${ADVICE}`));
					}
				},
			};
		},
	};
}
