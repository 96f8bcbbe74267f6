import { hasScope } from '../../../api/connection';
import { getRecord, ORDERS } from '../../../api/tables';
import { code, coded, exact, json, toggle } from '../../../parameters/fields';
import {
	createdBetween,
	includeTestOrders,
	search,
	statusFilter,
} from '../../../parameters/filters';
import { locator } from '../../../parameters/locator';
import { ORDER_STATUSES } from '../../../records/codes';
import { InkressError } from '../../../records/InkressError';
import { differingPaths, merge, type JsonObject } from '../../../records/json';
import { formatMoney } from '../../../records/money';
import { statusOf } from '../../../records/orders';
import { withoutKeptLinks } from '../../../records/payLinks';
import { simplify } from '../../../records/present';
import { ORDER } from '../../../records/shapes';
import type { Resource, Run } from '../../runner/Operation';
import { getMany } from '../../table/getMany';
import { get, update, type TableResource } from '../../table/operations';
import { createOrder } from './create';
import { finishingOrders } from './finishOrders';
import { refusingUnpaid } from './markingPaid';
import { heldToCustomer, onlyCustomer, ordersOfCustomer } from './oneCustomer';
import { byIdOrReference } from './target';
import { waitForPayment } from './wait';

/** Objects when the order lacks its new status. Inkress may answer 200 and drop a status or metadata. */
async function rejectIgnoredStatus(
	reply: JsonObject,
	changes: JsonObject,
	{ client, hint }: Run,
): Promise<InkressError | undefined> {
	if (
		'meta_data' in reply &&
		differingPaths(reply.meta_data, withoutKeptLinks(changes.meta_data)).length
	)
		hint(
			`Inkress answered that order ${String(reply.id)} lacks some of the metadata that was sent. Use 'Order: Get' with 'Output' set to 'Detailed' to see what it kept.`,
		);
	if (changes.status === undefined) return undefined;
	const wanted = statusOf(changes);
	const mayRead = hasScope(client.connection, ORDERS.readScope);
	const order =
		statusOf(reply) !== wanted && mayRead
			? await getRecord(client, ORDERS, Number(reply.id))
			: reply;
	if (statusOf(order) === wanted || ORDER.columns.status.read(order) === null) {
		if (wanted === 'cancelled')
			hint(
				"A cancelled order's pay link may still work. To close it, cancel the order in Inkress.",
			);
		return undefined;
	}
	const isPartlyWritten = Object.keys(changes).length > 1;
	return new InkressError(
		'refused',
		`Inkress ignored the status "${wanted}": order ${String(reply.id)} is still ${statusOf(order)}`,
		`Change the status in the Inkress dashboard.${isPartlyWritten ? ' The other fields were sent with it.' : ''}`,
		{ isPartlyWritten },
	);
}

const resource: TableResource = {
	value: 'order',
	table: ORDERS,
	shape: ORDER,
	target: byIdOrReference,
};

export const order: Resource = {
	value: resource.value,
	label: 'Order',
	operations: [
		...[
			createOrder(resource),
			heldToCustomer(
				get(resource, 'Retrieve one order and its payment status, by ID or by reference'),
			),
			{
				options: [onlyCustomer],
				...getMany(
					resource,
					'List orders, filtered by status, date, customer, reference or text',
					[
						statusFilter(ORDER_STATUSES),
						...createdBetween,
						exact(
							code('referenceId', { description: 'Only the order with exactly this reference' }),
						),
						locator('customerId', 'customer', { displayName: 'Customer' }),
						search('Text to look for in the orders'),
						includeTestOrders,
						toggle('onlyTestOrders', 'true', {
							to: 'test',
							description: 'Whether to return test orders and nothing else',
						}),
					],
					['total'],
					ordersOfCustomer,
				),
			},
			refusingUnpaid(
				update(
					resource,
					"Change an order's status or add to its metadata. Its total cannot change.",
					[
						coded('status', ORDER_STATUSES, {
							default: 'shipped',
							description:
								"The new status. It neither charges nor refunds, and a cancelled order's pay link may still work.",
						}),
						json('metadata', {
							to: 'meta_data',
							description: 'Your own data as JSON. It is merged into what the order already has.',
						}),
					],
					{
						mergedColumn: 'meta_data',
						mergeInto: (stored, changes) => merge(stored, withoutKeptLinks(changes)),
						reject: rejectIgnoredStatus,
					},
				),
			),
		].map(finishingOrders),
		waitForPayment,
	],
	pickers: {
		order: {
			table: ORDERS,
			label(record) {
				const { title, reference_id, customer_email, currency, total, status } = simplify(
					ORDER,
					record,
				);
				// The list is narrow, so the short parts come first.
				return [formatMoney(currency, total), status, customer_email, title ?? reference_id];
			},
		},
	},
};
