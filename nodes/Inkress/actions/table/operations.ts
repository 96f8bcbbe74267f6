// Create, get and update, said once for every resource that is a plain table.
import type { INodeProperties } from 'n8n-workflow';

import { requireScope } from '../../api/connection';
import { listSome } from '../../api/paging';
import { getRecord, writeScopeOf, writeTo, type Table } from '../../api/tables';
import { json, type Field } from '../../parameters/fields';
import { Form, type Parameters } from '../../parameters/form';
import { located, locator } from '../../parameters/locator';
import type { Shape } from '../../records/columns';
import { InkressError } from '../../records/InkressError';
import { isObject, merge, type JsonObject } from '../../records/json';
import { labelOf } from '../../records/labels';
import { readId, readObject } from '../../records/values';
import type { ItemOperation, Plan, Run } from '../runner/Operation';
import { createByValues, laneOf } from '../writes/createByValues';
import { updateRecord } from '../writes/updateRecord';

/** What the operations of one resource have in common. */
export interface TableResource {
	/** The stored name of the resource. */
	value: string;
	table: Table;
	shape: Shape;
	/** How one record is named, when not by the usual locator. */
	target?: Target;
}

export interface Target {
	properties: INodeProperties[];
	read(
		parameters: Parameters,
		run: Run,
	): { lane: string; find(): Promise<JsonObject>; id(): Promise<number> };
}

export function titleOf({ table }: TableResource): string {
	return labelOf(table.noun.replaceAll(' ', '_'));
}

export function byId(table: Table, id: number, { client }: Run): ReturnType<Target['read']> {
	return {
		lane: `id:${id}`,
		find: async () => await getRecord(client, table, id),
		id: async () => await Promise.resolve(id),
	};
}

export function targetOf(resource: TableResource): Target {
	const displayName = titleOf(resource);
	const { property } = locator(`${resource.value}Id`, resource.value, {
		displayName,
		required: true,
	});
	return (
		resource.target ?? {
			properties: [property],
			read: (parameters, run) =>
				byId(resource.table, readId(located(parameters.get(property.name)), displayName), run),
		}
	);
}

const customFields: Field = {
	property: json('customFields', {
		description:
			'Inkress fields that this form does not offer, written as JSON. To clear a field, give it the value null.',
	}).property,
	read: (value) => readObject(value, 'Custom Fields'),
};

/** Custom Fields come first, so that a field the node has checked wins over them. */
export function createForm(required: Field[], optional: Field[]): Form {
	return new Form(required, 'additionalFields', [customFields, ...optional]);
}

/** The part that every write operation declares in the same way. */
export function writeOperation(
	{ table, shape }: TableResource,
	value: string,
	label: string,
	description: string,
): Omit<ItemOperation, 'properties' | 'plan'> {
	const action = `${label.charAt(0)}${label.slice(1).toLowerCase()} ${table.noun}`;
	return { value, label, action, description, scopes: [writeScopeOf(table)], writes: true, shape };
}

export function create(
	resource: TableResource,
	description: string,
	form: Form,
	defaults: (body: JsonObject, run: Run) => JsonObject = () => ({}),
): ItemOperation {
	return {
		...writeOperation(resource, 'create', 'Create', description),
		properties: form.properties,
		plan(parameters, run) {
			const chosen = form.read(parameters);
			const body = merge(defaults(chosen, run), chosen);
			return {
				values: body,
				lane: laneOf(body),
				perform: async (writer) => await createByValues(run, writer, resource.table, body),
			};
		},
	};
}

/** POSTs to `/<table>/<id>/<route>`, or without a route deletes the record. */
export function planOnRecord(
	resource: TableResource,
	parameters: Parameters,
	run: Run,
	action?: { route: string; body: JsonObject },
): Plan {
	const record = targetOf(resource).read(parameters, run);
	return {
		lane: record.lane,
		async perform(writer) {
			const { table } = resource;
			const id = await record.id();
			const request = writeTo(table, action ? 'POST' : 'DELETE', action?.body, id);
			if (action) return await writer.send({ ...request, path: `${request.path}/${action.route}` });
			const find = async (): Promise<JsonObject | undefined> => {
				const listed = await listSome(run.client, table, { id }, 1);
				return listed.length ? undefined : { deleted: true };
			};
			return await writer.send(request, { lookUp: { by: 'values', find } });
		},
	};
}

export function get(resource: TableResource, description: string): ItemOperation {
	const { table, shape } = resource;
	const target = targetOf(resource);
	return {
		value: 'get',
		label: 'Get',
		action: `Get ${table.noun}`,
		description,
		scopes: [table.readScope],
		shape,
		properties: target.properties,
		plan: (parameters, run) => ({ perform: target.read(parameters, run).find }),
	};
}

export interface UpdateRules {
	/** A column that Inkress replaces whole, so the node merges into what is stored. */
	mergedColumn?: string;
	/** By default nested objects are merged too. */
	mergeInto?(stored: JsonObject, changes: JsonObject): JsonObject;
	/** Objects to a reply that does not show the changes. */
	reject?(reply: JsonObject, changes: JsonObject, run: Run): Promise<InkressError | undefined>;
}

export function update(
	resource: TableResource,
	description: string,
	fields: Field[],
	{ mergedColumn = '', mergeInto = merge, reject }: UpdateRules = {},
): ItemOperation {
	const { table } = resource;
	const target = targetOf(resource);
	const form = new Form([], 'updateFields', [customFields, ...fields]);
	return {
		...writeOperation(resource, 'update', 'Update', description),
		properties: [...target.properties, ...form.properties],
		plan(parameters, run) {
			const record = target.read(parameters, run);
			const changes = form.read(parameters);
			if (Object.keys(changes).length === 0) {
				const advice = "Add at least one field under 'Update Fields' and give it a value.";
				throw new InkressError('invalid_value', "'Update Fields' has nothing to change", advice);
			}
			const merged = changes[mergedColumn];
			if (isObject(merged)) requireScope(run.client.connection, table.readScope);

			const isFixed = target.properties.every(({ name }) => parameters.sourceOf(name) === 'fixed');
			let id = 0;
			const body = async (): Promise<JsonObject> => {
				if (!isObject(merged)) return changes;
				const stored = (await getRecord(run.client, table, id))[mergedColumn];
				return { ...changes, [mergedColumn]: mergeInto(isObject(stored) ? stored : {}, merged) };
			};
			return {
				values: changes,
				lane: record.lane,
				needsEarlierSettled: true,
				record: {
					name: record.lane,
					isOnlyOne: (eventId) => isFixed || record.lane === byId(table, Number(eventId), run).lane,
				},
				check: async () => void (id = await record.id()),
				perform: async (writer) =>
					await updateRecord(run, writer, {
						table,
						id,
						body: await body(),
						reject: async (reply, _how, earlier) =>
							await reject?.({ id, ...reply }, earlier?.body ?? changes, run),
					}),
			};
		},
	};
}
