import type { INodeProperties } from 'n8n-workflow';

import { CUSTOMERS, ORDERS, PAYOUTS, PRODUCTS, type Table } from '../Inkress/api/tables';
import type { Query } from '../Inkress/api/transport';
import { date, optionsFor } from '../Inkress/parameters/fields';
import {
	createdByThisApp,
	includeTestOrders,
	readStatuses,
	statusFilter,
} from '../Inkress/parameters/filters';
import { collection, Form, valuesOf, type Parameters } from '../Inkress/parameters/form';
import { fieldsProperty, outputProperty, readOutput, shownFor } from '../Inkress/parameters/output';
import {
	ORDER_STATUSES,
	PAYOUT_STATUSES,
	PRODUCT_STATUSES,
	type CodeTable,
} from '../Inkress/records/codes';
import type { Shape } from '../Inkress/records/columns';
import { labelOf } from '../Inkress/records/labels';
import { CUSTOMER, ORDER, PAYOUT, PRODUCT } from '../Inkress/records/shapes';
import { isBlank, readChoice, readDate, REFUSE_DOUBTS } from '../Inkress/records/values';
import type { PollEvent, Watch } from '../Inkress/triggers/changes/Watch';

interface Watchable {
	table: Table;
	shape: Shape;
	statuses?: CodeTable;
	events: PollEvent[];
}

export const WATCHABLE: Record<string, Watchable> = {
	order: {
		table: ORDERS,
		shape: ORDER,
		statuses: ORDER_STATUSES,
		events: ['paid', 'created', 'updated'],
	},
	customer: { table: CUSTOMERS, shape: CUSTOMER, events: ['created', 'updated'] },
	product: {
		table: PRODUCTS,
		shape: PRODUCT,
		statuses: PRODUCT_STATUSES,
		events: ['created', 'updated'],
	},
	payout: {
		table: PAYOUTS,
		shape: PAYOUT,
		statuses: PAYOUT_STATUSES,
		events: ['created', 'updated'],
	},
};

const EVENT_HELP: Record<PollEvent, string> = {
	paid: 'Once for each order that becomes paid, even if it has shipped since',
	created: 'Once for each new record',
	updated: 'Each time a record is created or changed',
};

const startDate = date('startDate', {
	description:
		'Also emit what happened since this time, in batches. Without it, the trigger starts when you publish.',
});

function propertiesOf({ table, shape, statuses, events }: Watchable): INodeProperties[] {
	const filters = [
		createdByThisApp,
		startDate,
		...(table === ORDERS ? [includeTestOrders] : []),
		...(statuses ? [statusFilter(statuses)] : []),
	];
	const options = events.map((value) => ({
		name: labelOf(value),
		value,
		action: `On ${table.noun} ${value}`,
		description: EVENT_HELP[value],
	}));
	return [
		{
			displayName: 'Event',
			name: 'event',
			type: 'options',
			noDataExpression: true,
			options,
			default: `${events[0]}`,
		},
		collection(
			'filters',
			filters.map(({ property }) => property),
		),
		outputProperty,
		fieldsProperty(shape),
	];
}

export const properties: INodeProperties[] = [
	{
		displayName: 'Resource',
		name: 'resource',
		type: 'options',
		noDataExpression: true,
		options: optionsFor(Object.keys(WATCHABLE)),
		default: 'order',
	},
	...Object.entries(WATCHABLE).flatMap(([resource, watchable]) =>
		propertiesOf(watchable).map((property) => shownFor({ resource: [resource] }, property)),
	),
];

const serverFilters = new Form([], 'filters', [createdByThisApp, includeTestOrders]);

export function readWatch(given: Pick<Parameters, 'get' | 'timezone'>): Watch {
	// A trigger has no input item for an expression to miss.
	const parameters: Parameters = {
		...given,
		version: 1,
		sourceOf: () => 'fixed',
		hasGap: () => false,
		doubt: REFUSE_DOUBTS,
	};
	const resource = readChoice(parameters.get('resource'), 'Resource', Object.keys(WATCHABLE));
	const { table, shape, statuses, events } = WATCHABLE[resource];
	const filters = valuesOf(parameters, 'filters');
	return {
		table,
		shape,
		event: readChoice(parameters.get('event'), 'Event', events) as PollEvent,
		query: serverFilters.read(parameters) as Query,
		statuses: statuses ? readStatuses(filters.status, statuses) : [],
		statusTable: statuses,
		startDate: isBlank(filters.startDate)
			? undefined
			: readDate(filters.startDate, 'Start Date', parameters.timezone),
		output: readOutput(parameters),
	};
}
