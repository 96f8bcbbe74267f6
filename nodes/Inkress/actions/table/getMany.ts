import type { INodeProperties } from 'n8n-workflow';

import { listAll, listSome, sortBy } from '../../api/paging';
import type { Query } from '../../api/transport';
import { choice, exact, type Field } from '../../parameters/fields';
import { createdByThisApp, customFilter, updatedSince } from '../../parameters/filters';
import { Form, type Parameters } from '../../parameters/form';
import type { JsonObject } from '../../records/json';
import { readBoolean, readCount } from '../../records/values';
import type { ItemOperation, Run } from '../runner/Operation';
import type { TableResource } from './operations';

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

/** A filter by ID names particular records, as do those marked `exact`. */
function markExact(filter: Field): Field {
	return filter.property.type === 'resourceLocator' ? exact(filter) : filter;
}

/** Holds a list to some of its records, whatever the filters say. */
export interface Narrowing {
	query(): Promise<Query>;
	keeps(record: JsonObject): boolean;
}

type Fetch = (
	run: Run,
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
): ItemOperation {
	const form = new Form([], 'filters', [
		customFilter,
		updatedSince,
		createdByThisApp,
		...filters.map(markExact),
	]);
	return {
		value: 'getAll',
		label: 'Get Many',
		action: `Get many ${table.plural}`,
		description,
		scopes: [table.readScope],
		shape,
		properties: [...limitProperties, ...form.properties, ...moreProperties],
		plan: (parameters, run) => ({
			perform: fetch(run, form.read(parameters) as Query, readLimit(parameters), parameters),
		}),
	};
}

export function getMany(
	resource: TableResource,
	description: string,
	filters: Field[],
	sortable: string[] = [],
	narrow?: (parameters: Parameters, run: Run) => Narrowing | undefined,
): ItemOperation {
	const sort = new Form([], 'sort', [
		choice('sortBy', ['id', 'created_at', 'updated_at', ...sortable], {
			displayName: 'Sort By',
			default: 'created_at',
		}),
		choice('direction', ['descending', 'ascending'], {
			displayName: 'Sort Direction',
			description: 'Descending, the default, puts the newest or largest first',
		}),
	]);
	const fetch: Fetch = (run, query, limit, parameters) => {
		const { client } = run;
		const narrowing = narrow?.(parameters, run);
		const { sort_by: chosen = 'id', direction } = sort.read(parameters);
		const column = chosen === 'created_at' ? 'inserted_at' : String(chosen);
		const order = `${column} ${direction === 'ascending' ? 'asc' : 'desc'}`;
		return async () => {
			if (limit < Infinity && !narrowing)
				return await listSome(client, resource.table, { ...query, order }, limit);
			// Only ID order pages safely while records arrive, so a whole list is sorted here.
			const records = await listAll(client, resource.table, {
				...query,
				...(await narrowing?.query()),
			});
			return sortBy(narrowing ? records.filter(narrowing.keeps) : records, order).slice(0, limit);
		};
	};
	return getManyWith(resource, description, filters, fetch, sort.properties);
}
