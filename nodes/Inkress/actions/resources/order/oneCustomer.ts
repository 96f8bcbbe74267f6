// Holds Order: Get and Get Many to one customer. Every record is judged here, whatever was asked.
import { hasScope } from '../../../api/connection';
import { listAll } from '../../../api/paging';
import { CUSTOMERS } from '../../../api/tables';
import type { Query } from '../../../api/transport';
import { email } from '../../../parameters/fields';
import type { Parameters } from '../../../parameters/form';
import { readSafeguard } from '../../../parameters/safeguards';
import { isKind, orError } from '../../../records/InkressError';
import { firstOf, type JsonObject } from '../../../records/json';
import { readEmail } from '../../../records/values';
import type { ItemOperation, Run } from '../../runner/Operation';
import type { Narrowing } from '../../table/getMany';
import { noSuchOrder, readOrderName } from './target';

export const onlyCustomer = email('onlyCustomerEmail', {
	displayName: 'Only for Customer',
	description:
		'The email of the one customer whose orders may be read. Any other order is not found. Take it from an earlier node that knows who is asking, and never from what the customer or a model says.',
}).property;

function readCustomer(parameters: Parameters, { isTool }: Run): string | undefined {
	const value = readSafeguard(parameters, onlyCustomer, isTool);
	return value === undefined ? undefined : readEmail(value, onlyCustomer.displayName);
}

function hasEmail(record: JsonObject, path: string, address: string): boolean {
	return (
		String(firstOf(record, path) ?? '')
			.trim()
			.toLowerCase() === address
	);
}

export function heldToCustomer(get: ItemOperation): ItemOperation {
	return {
		...get,
		options: [onlyCustomer],
		plan(parameters, run) {
			const address = readCustomer(parameters, run);
			const plan = get.plan(parameters, run);
			if (address === undefined) return plan;
			return {
				async perform(writer) {
					const order = await orError(plan.perform(writer));
					if (order instanceof Error && !isKind(order, 'not_found')) throw order;
					// The same answer as for a missing order, so that it does not show that there is one.
					if (order instanceof Error || !hasEmail(order as JsonObject, 'customer.email', address))
						throw noSuchOrder(readOrderName(parameters));
					return order;
				},
			};
		},
	};
}

/** The list filter for this customer's orders. It only saves requests, since each order is checked afterwards. */
async function customerFilter({ client }: Run, address: string): Promise<Query> {
	if (!hasScope(client.connection, CUSTOMERS.readScope)) return {};
	// The exact filter may mind letter case, and Inkress may then have the address twice.
	const lists = await Promise.all(
		['email', 'q'].map(async (name) => await listAll(client, CUSTOMERS, { [name]: address })),
	);
	const ids = new Set(
		lists
			.flat()
			.filter((customer) => hasEmail(customer, 'email', address))
			.map(({ id }) => id),
	);
	return { customer_id_in: [...ids].join(',') || 0 };
}

export function ordersOfCustomer(parameters: Parameters, run: Run): Narrowing | undefined {
	const address = readCustomer(parameters, run);
	if (address === undefined) return undefined;
	return {
		query: async () =>
			await run.once(`customer:${address}`, async () => await customerFilter(run, address)),
		keeps: (order) => hasEmail(order, 'customer.email', address),
	};
}
