// Create, get and update, said once for every resource that is a plain table.
import type { INodeProperties } from 'n8n-workflow';

import { getRecord, type Table } from '../api/tables';
import type { ApiRequest } from '../api/transport';
import { json, type Field } from '../parameters/fields';
import { Form, type Parameters } from '../parameters/form';
import { located, locator } from '../parameters/locator';
import type { Shape } from '../records/columns';
import { InkressError } from '../records/InkressError';
import { merge, type JsonObject } from '../records/json';
import { labelOf } from '../records/labels';
import type { Scope } from '../records/scopes';
import { readId, readObject } from '../records/values';
import type { Operation, Plan, Run } from './Operation';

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
		description: 'Further Inkress fields to send as JSON. A null here clears a field.',
	}).property,
	read: (value) => readObject(value, 'Custom Fields'),
};

/** Custom Fields come first, so that a field the node has checked wins over them. */
export function createForm(required: Field[], optional: Field[]): Form {
	return new Form(required, 'additionalFields', [customFields, ...optional]);
}

export function writeScopeOf({ writeScope, path }: Table): Scope {
	if (!writeScope) throw new TypeError(`${path} is read-only`);
	return writeScope;
}

/** A write to the table itself, or with `id` to one of its records. */
export function writeTo(
	table: Table,
	method: ApiRequest['method'],
	body?: JsonObject,
	id?: number,
): ApiRequest {
	return {
		method,
		path: id ? `${table.path}/${id}` : table.path,
		scope: writeScopeOf(table),
		subject: id ? `${table.noun} ${id}` : `what the new ${table.noun} refers to`,
		body,
	};
}

/** The part that every write operation declares in the same way. */
export function writeOperation(
	{ table, shape }: TableResource,
	value: string,
	label: string,
	description: string,
): Omit<Operation, 'properties' | 'plan'> {
	const action = `${label.charAt(0)}${label.slice(1).toLowerCase()} ${table.noun}`;
	return { value, label, action, description, scopes: [writeScopeOf(table)], writes: true, shape };
}

export function create(
	resource: TableResource,
	description: string,
	form: Form,
	defaults: (body: JsonObject, run: Run) => JsonObject = () => ({}),
): Operation {
	return {
		...writeOperation(resource, 'create', 'Create', description),
		properties: form.properties,
		plan(parameters, run) {
			const chosen = form.read(parameters);
			const request = writeTo(resource.table, 'POST', merge(defaults(chosen, run), chosen));
			return { perform: async (writer) => await writer.send(request) };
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
			const request = writeTo(
				resource.table,
				action ? 'POST' : 'DELETE',
				action?.body,
				await record.id(),
			);
			return await writer.send(
				action ? { ...request, path: `${request.path}/${action.route}` } : request,
			);
		},
	};
}

export function get(resource: TableResource, description: string): Operation {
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

/** `mergedColumn` is one that Inkress replaces whole, so the node merges into what is stored. */
export function update(
	resource: TableResource,
	description: string,
	fields: Field[],
	mergedColumn?: string,
): Operation {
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
			return {
				lane: record.lane,
				async perform(writer) {
					const stored = mergedColumn && changes[mergedColumn] ? await record.find() : undefined;
					const kept = stored && mergedColumn ? { [mergedColumn]: stored[mergedColumn] } : {};
					const id = stored ? Number(stored.id) : await record.id();
					return await writer.send(writeTo(resource.table, 'PUT', merge(kept, changes), id));
				},
			};
		},
	};
}
