import type { INodeProperties } from 'n8n-workflow';

import type { InkressClient } from '../api/InkressClient';
import { listAll, listSome } from '../api/paging';
import type { Query } from '../api/transport';
import { choice, type Field } from '../parameters/fields';
import { createdByThisApp, customFilter, updatedSince } from '../parameters/filters';
import { Form, type Parameters } from '../parameters/form';
import type { JsonObject } from '../records/json';
import { readBoolean, readCount } from '../records/values';
import type { Operation } from './Operation';
import type { TableResource } from './tableOperations';

const limitProperties: INodeProperties[] = [
	{
		displayName: 'Return All',
		name: 'returnAll',
		type: 'boolean',
		default: false,
		description: 'Whether to return all results or only up to a given limit',
	},
	{
		displayName: 'Limit',
		name: 'limit',
		type: 'number',
		typeOptions: { minValue: 1 },
		default: 50,
		description: 'Max number of results to return',
		displayOptions: { show: { returnAll: [false] } },
	},
];

function readLimit(parameters: Parameters): number {
	if (readBoolean(parameters.get('returnAll'), 'Return All')) return Infinity;
	return readCount(parameters.get('limit') ?? 50, 'Limit', 1);
}

function compare(a: unknown, b: unknown): number {
	if (typeof a === 'number' && typeof b === 'number') return a - b;
	return String(a ?? '').localeCompare(String(b ?? ''));
}

type Fetch = (
	client: InkressClient,
	query: Query,
	limit: number,
	parameters: Parameters,
) => () => Promise<JsonObject[]>;

/** Get Many with its own way of fetching, for a list that does not sort or page like the others. */
export function getManyWith(
	{ table, shape }: TableResource,
	description: string,
	filters: Field[],
	fetch: Fetch,
	moreProperties: INodeProperties[] = [],
): Operation {
	const form = new Form([], 'filters', [customFilter, updatedSince, createdByThisApp, ...filters]);
	return {
		value: 'getAll',
		label: 'Get Many',
		action: `Get many ${table.plural}`,
		description,
		scopes: [table.readScope],
		shape,
		properties: [...limitProperties, ...form.properties, ...moreProperties],
		plan: (parameters, { client }) => ({
			perform: fetch(client, form.read(parameters) as Query, readLimit(parameters), parameters),
		}),
	};
}

export function getMany(
	resource: TableResource,
	description: string,
	filters: Field[],
	sortBy: string[] = [],
): Operation {
	const sort = new Form([], 'sort', [
		choice('sortBy', ['id', 'created_at', 'updated_at', ...sortBy], {
			displayName: 'Sort By',
			default: 'created_at',
		}),
		choice('direction', ['descending', 'ascending'], {
			displayName: 'Sort Direction',
			description: 'Descending, the default, puts the newest or largest first',
		}),
	]);
	const fetch: Fetch = (client, query, limit, parameters) => {
		const { sort_by: chosen = 'id', direction } = sort.read(parameters);
		const column = chosen === 'created_at' ? 'inserted_at' : String(chosen);
		const isAscending = direction === 'ascending';
		return async () => {
			if (limit < Infinity) {
				const order = `${column} ${isAscending ? 'asc' : 'desc'}`;
				return await listSome(client, resource.table, { ...query, order }, limit);
			}
			// Only ID order pages safely while records arrive, so a whole list is sorted here.
			const records = await listAll(client, resource.table, query);
			records.sort((a, b) => compare(a[column], b[column]));
			return isAscending ? records : records.reverse();
		};
	};
	return getManyWith(resource, description, filters, fetch, sort.properties);
}
