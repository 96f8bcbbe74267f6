import type { INode, INodeProperties } from 'n8n-workflow';

import { eventOptions, eventsByUse } from '../../parameters/eventOptions';
import { date } from '../../parameters/fields';
import { isChosen } from '../../records/events';
import { InkressError } from '../../records/InkressError';
import { at, type JsonObject } from '../../records/json';
import { isBlank, readDate, readList } from '../../records/values';
import { readResumeDays, resumeNotice, resumeWithinDays } from '../polling/resumeForm';

const FROM_1_2 = { '@version': [{ _cnd: { gte: 1.2 } }] };

const sendSample: INodeProperties = {
	displayName: 'Send Sample When Testing',
	name: 'sendSample',
	type: 'boolean',
	default: false,
	description:
		'Whether Inkress sends a sample event when you listen in the editor, so that you need not pay for anything. A published workflow never gets one.',
};

const startDate = date('startDate', {
	description:
		"Also run the workflow for payments since this time, even those from before you published. No payment runs twice. Inkress does not say when an order was paid, so an order made before this time is included only if its status is still 'paid'.",
}).property;

const events: INodeProperties = {
	displayName: 'Events',
	name: 'events',
	type: 'multiOptions',
	required: true,
	options: eventOptions({ withFamilies: true }),
	default: ['orders.paid'],
	hint: "Events arrive at once. 'Poll Times' only sets how often n8n looks for any that it missed.",
	description:
		"The events that start the workflow. Inkress has two sets of subscription events, and one is marked 'Classic'. If you do not know which your shop sends, choose both.",
};

const EVERY_VERSION = { '@version': [{ _cnd: { gte: 1 } }] };

export const properties: INodeProperties[] = [
	// The nodes panel lists the choices of the first field called Events, shown or not. This copy is
	// never shown, and puts "On order paid" first there while the form stays alphabetical.
	{
		...events,
		options: eventsByUse({ withFamilies: true }),
		displayOptions: { hide: EVERY_VERSION },
	},
	events,
	{ ...sendSample, required: true, displayOptions: { hide: FROM_1_2 } },
	{ ...resumeNotice('payments'), displayOptions: { show: FROM_1_2 } },
	{
		displayName: 'Options',
		name: 'options',
		type: 'collection',
		placeholder: 'Add Option',
		default: {},
		options: [
			{
				displayName: 'Catch Up on Missed Events',
				name: 'catchUp',
				type: 'boolean',
				default: true,
				description:
					"Whether to look for events that did not arrive, as often as 'Poll Times' says. Finding every missed payment needs the permission 'Orders: Read'.",
			},
			{
				displayName: 'Include Test Payments',
				name: 'includeTestPayments',
				type: 'boolean',
				default: false,
				description:
					'Whether test payments and test events start the workflow too. No money moves for them.',
			},
			{
				displayName: 'Rerun Interrupted Events',
				name: 'rerunInterrupted',
				type: 'boolean',
				default: false,
				description:
					"Whether to run the workflow again, a few minutes later, if n8n stopped in the middle of it. Steps that had already run will run again. It is meant for n8n in queue mode, and needs 'Catch Up on Missed Events'.",
			},
			resumeWithinDays,
			{ ...sendSample, displayOptions: { show: FROM_1_2 } },
			startDate,
		],
	},
];

export interface TriggerSettings {
	events: string[];
	includeTests: boolean;
	catchUp: boolean;
	rerunInterrupted: boolean;
	resumeDays: number;
	sendsSample: boolean;
	/** As typed, and as a time. An expression over $now would otherwise be a new date at every poll. */
	startDate?: { typed: string; time: number };
}

interface Context {
	getNode(): INode;
	getTimezone(): string;
	getNodeParameter(name: string, fallback: unknown): unknown;
}

/** The builder's filters: the chosen events, and whether tests count. */
export type EventFilter = Pick<TriggerSettings, 'events' | 'includeTests'>;

export function isWanted(
	{ event, test }: JsonObject,
	{ events, includeTests }: EventFilter,
): boolean {
	return isChosen(String(event), events) && (includeTests || test !== true);
}

export function readFilter(
	get: Context['getNodeParameter'],
): EventFilter & Pick<TriggerSettings, 'rerunInterrupted'> {
	const options = get('options', {});
	const chosen = readList(get('events', [])).map((name) => String(name).trim());
	if (chosen.length === 0) {
		throw new InkressError('invalid_value', "'Events' is empty", 'Choose at least one event.');
	}
	return {
		events: chosen,
		includeTests: at(options, 'includeTestPayments') === true,
		rerunInterrupted: at(options, 'rerunInterrupted') === true,
	};
}

export function readSettings(context: Context): TriggerSettings {
	const { parameters, typeVersion } = context.getNode();
	const options = context.getNodeParameter('options', {});
	const since = at(options, startDate.name);
	return {
		...readFilter((name, fallback) => context.getNodeParameter(name, fallback)),
		catchUp: at(options, 'catchUp') !== false,
		resumeDays: readResumeDays(options, typeVersion < 1.2 ? 0 : undefined),
		sendsSample: Boolean(
			at(options, sendSample.name) ?? context.getNodeParameter(sendSample.name, false),
		),
		startDate: isBlank(since)
			? undefined
			: {
					typed: String(at(parameters, 'options.startDate')),
					time: readDate(since, startDate.displayName, context.getTimezone()),
				},
	};
}
