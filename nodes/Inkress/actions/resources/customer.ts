import { deriveKey } from '../../api/idempotency';
import type { InkressClient } from '../../api/InkressClient';
import { listAll } from '../../api/paging';
import { CUSTOMERS } from '../../api/tables';
import { email, exact, phone, text } from '../../parameters/fields';
import { createdBetween, search } from '../../parameters/filters';
import { fullName } from '../../records/columns';
import { differingPaths, type JsonObject } from '../../records/json';
import { CUSTOMER } from '../../records/shapes';
import type { Operation, Resource } from '../runner/Operation';
import { getMany } from '../table/getMany';
import {
	create,
	createForm,
	get,
	update,
	writeOperation,
	type TableResource,
} from '../table/operations';
import { createByValues } from '../writes/createByValues';
import { updateRecord } from '../writes/updateRecord';

const resource: TableResource = { value: 'customer', table: CUSTOMERS, shape: CUSTOMER };
const details = [text('firstName'), text('lastName'), phone()];
const form = createForm([email('email')], details);

/** The exact filter may mind letter case, so the text search is tried too. */
async function findByEmail(
	client: InkressClient,
	address: string,
): Promise<JsonObject | undefined> {
	for (const filter of ['email', 'q']) {
		const candidates = await listAll(client, CUSTOMERS, { [filter]: address });
		const match = candidates.find((record) => String(record.email).toLowerCase() === address);
		if (match) return match;
	}
	return undefined;
}

const upsert: Operation = {
	...writeOperation(
		resource,
		'upsert',
		'Create or Update',
		'Update the customer who has this email, or create one if there is none',
	),
	scopes: ['customers:read', 'customers:write'],
	properties: form.properties,
	plan(parameters, run) {
		const { client } = run;
		const body = form.read(parameters);
		const { email: address, ...changes } = body;
		return {
			values: body,
			lane: String(address),
			needsEarlierSettled: true,
			record: { name: String(address) },
			async perform(writer) {
				const { state, sent } = writer.progress;
				const isCreating = state === 'unsettled' && sent[0]?.method === 'POST';
				const existing = await findByEmail(client, String(address));
				if (!existing) return await createByValues(run, writer, CUSTOMERS, body);
				const isDone = isCreating && differingPaths(existing, changes).length === 0;
				if (isDone && writer.item.memory.isTakenOver)
					run.hint(`An earlier try had already made customer ${String(existing.id)}`);
				if (isDone) writer.markDone();
				else if (isCreating) writer.startAfresh(true);
				if (isDone || Object.keys(changes).length === 0) return existing;
				// The builder's key may be the one that created this customer.
				const keys = {
					...writer.keys,
					at: (keyIndex: number) => deriveKey(writer.keys.at(keyIndex), 'update'),
				};
				const id = Number(existing.id);
				return await updateRecord(run, writer, { table: CUSTOMERS, id, body: changes, keys });
			},
		};
	},
};

export const customer: Resource = {
	value: resource.value,
	label: 'Customer',
	operations: [
		create(resource, 'Add a new customer. Creating an order adds its customer too.', form),
		upsert,
		get(resource, "Retrieve one customer's name and contact details"),
		getMany(
			resource,
			'List customers, filtered by email, phone, date or text',
			[
				exact(email('email')),
				exact(phone()),
				search('Text to look for, such as part of a name'),
				...createdBetween,
			],
			['email', 'last_name'],
		),
		update(resource, "Change a customer's name, email or phone", [email('email'), ...details]),
	],
	pickers: {
		customer: { table: CUSTOMERS, label: (record) => [fullName('').read(record), record.email] },
	},
};
