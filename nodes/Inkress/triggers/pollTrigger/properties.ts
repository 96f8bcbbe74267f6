import type { INodeProperties } from 'n8n-workflow';

import { CUSTOMERS, ORDERS, PAYOUTS, PRODUCTS, type Table } from '../../api/tables';
import type { Query } from '../../api/transport';
import { alphabetical, date, flag } from '../../parameters/fields';
import {
	createdByThisApp,
	includeTestOrders,
	readStatuses,
	statusFilter,
} from '../../parameters/filters';
import { collection, Form, valuesOf, type Parameters } from '../../parameters/form';
import {
	fieldsProperty,
	outputProperty,
	readOutput,
	shownFor,
} from '../../parameters/outputChoice';
import {
	ORDER_STATUSES,
	PAYOUT_STATUSES,
	PRODUCT_STATUSES,
	UNPAID_STATUSES,
	type CodeTable,
} from '../../records/codes';
import type { Shape } from '../../records/columns';
import { labelOf } from '../../records/labels';
import { CUSTOMER, ORDER, PAYOUT, PRODUCT } from '../../records/shapes';
import {
	isBlank,
	readBoolean,
	readChoice,
	readDate,
	readHours,
	refuse,
	REFUSE_DOUBTS,
} from '../../records/values';
import { resumeNotice, resumeWithinDays } from '../polling/resumeForm';
import type { PollEvent, Watch } from '../sources/changes/Watch';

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
		events: ['paid', 'unpaid', 'created', 'updated'],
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
	unpaid: 'When an order is still not paid after the hours that you choose, as for a reminder',
	created: 'Once for each new record',
	updated: 'Each time a record is created or changed',
};

const startDate = date('startDate', {
	description:
		"Also run the workflow for what happened since this time, even if it has run for that before. Leave it empty to start when you publish. Inkress does not say when an order was paid, so an order made before this time is included only if its status is still 'paid'.",
});

const afterHours: INodeProperties = {
	displayName: 'After Hours',
	name: 'afterHours',
	type: 'string',
	default: '24',
	required: true,
	placeholder: 'e.g. 24, 72',
	description:
		'How many hours old an unpaid order must be. For two reminders, enter two numbers, such as 24, 72.',
	displayOptions: { show: { event: ['unpaid'] } },
};

const remindEachOrder = flag('remindEachOrder', {
	description:
		'Whether every order gets its own reminder, as instalments need. When this is off, a customer who orders the same goods for the same total twice in a day gets one reminder.',
	displayOptions: { show: { '/event': ['unpaid'] } },
}).property;

function propertiesOf({ table, shape, statuses, events }: Watchable): INodeProperties[] {
	const filters = [
		createdByThisApp,
		startDate,
		...(table === ORDERS ? [includeTestOrders] : []),
		...(statuses ? [statusFilter(statuses)] : []),
	];
	const options = events.map((value) => ({
		name: value === 'unpaid' ? 'Still Unpaid' : labelOf(value),
		value,
		description: EVENT_HELP[value],
	}));
	return [
		{
			displayName: 'Event',
			name: 'event',
			type: 'options',
			noDataExpression: true,
			required: true,
			options: alphabetical(options),
			default: `${events[0]}`,
		},
		...(events.includes('unpaid') ? [afterHours] : []),
		collection(
			'filters',
			filters.map(({ property }) => property),
		),
		outputProperty(shape),
		fieldsProperty(shape),
		{
			...resumeNotice('events'),
			displayOptions: {
				show: { '@version': [{ _cnd: { gte: 1.1 } }] },
				hide: { event: ['unpaid'] },
			},
		},
		collection('options', [
			{ ...resumeWithinDays, displayOptions: { hide: { '/event': ['unpaid'] } } },
			...(events.includes('unpaid') ? [remindEachOrder] : []),
		]),
	];
}

function listOf(events: PollEvent[]): string {
	return `${events.slice(0, -1).join(', ')} or ${events[events.length - 1]}`;
}

export const properties: INodeProperties[] = [
	{
		// The nodes panel lists the choices of the first field that is called Event or Trigger On.
		displayName: 'Trigger On',
		name: 'resource',
		type: 'options',
		noDataExpression: true,
		required: true,
		options: alphabetical(
			Object.entries(WATCHABLE).map(([value, { events }]) => ({
				name: labelOf(value),
				value,
				action: `On ${value} ${listOf(events)}`,
			})),
		),
		default: 'order',
	},
	...Object.entries(WATCHABLE).flatMap(([resource, watchable]) =>
		propertiesOf(watchable).map((property) => shownFor({ resource: [resource] }, property)),
	),
];

const serverFilters = new Form([], 'filters', [createdByThisApp, includeTestOrders]);

export function readWatch(given: Pick<Parameters, 'get' | 'timezone' | 'version'>): Watch {
	// A trigger has no input item for an expression to miss.
	const parameters: Parameters = {
		...given,
		row: {},
		index: 0,
		rows: [],
		expressionOf: () => '',
		sourceOf: () => 'fixed',
		hasGap: () => false,
		doubt: REFUSE_DOUBTS,
		doubtFrom: () => REFUSE_DOUBTS,
	};
	const resource = readChoice(parameters.get('resource'), 'Trigger On', Object.keys(WATCHABLE));
	const { table, shape, statuses, events } = WATCHABLE[resource];
	const filters = valuesOf(parameters, 'filters');
	const event = readChoice(parameters.get('event'), 'Event', events) as PollEvent;
	const chosen = statuses ? readStatuses(filters.status, statuses) : [];
	const paid = event === 'unpaid' && chosen.find((name) => !UNPAID_STATUSES.includes(name));
	if (paid)
		refuse('Status', paid, 'is not a status of an unpaid order', 'Take it out of the filter.');
	const remindsEach = valuesOf(parameters, 'options').remindEachOrder ?? given.version < 1.1;
	return {
		table,
		shape,
		event,
		query: serverFilters.read(parameters) as Query,
		statuses: chosen,
		afterHours:
			event === 'unpaid' ? readHours(parameters.get('afterHours'), afterHours.displayName) : [],
		remindsEachOrder: readBoolean(remindsEach, remindEachOrder.displayName),
		statusTable: statuses,
		startDate: isBlank(filters.startDate)
			? undefined
			: readDate(filters.startDate, 'Start Date', parameters.timezone),
		output: readOutput(parameters, shape),
	};
}
