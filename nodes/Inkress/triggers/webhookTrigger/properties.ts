import type { INode, INodeProperties } from 'n8n-workflow';

import { eventOptions } from '../../parameters/eventOptions';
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
		"Also run the payments since this time that this trigger has not run, even those from before you published. None runs twice. An order made before this time counts only while its status is still 'paid', because Inkress does not say when an order was paid.",
}).property;

export const properties: INodeProperties[] = [
	{
		displayName:
			"Events arrive at once, by webhook. 'Poll Times' only sets how often this node looks for events that it missed, and keeps the connection alive. Every minute is a good choice. To find every missed payment it needs the permission 'Orders: Read'.",
		name: 'pollTimesNotice',
		type: 'notice',
		default: '',
	},
	{
		displayName: 'Events',
		name: 'events',
		type: 'multiOptions',
		required: true,
		options: eventOptions({ withFamilies: true }),
		default: ['orders.paid'],
		description:
			'The events that start the workflow. Inkress sends subscription events under two sets of names; if unsure, choose both.',
	},
	{ ...sendSample, displayOptions: { hide: FROM_1_2 } },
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
					"Whether each poll reads Inkress's delivery log and orders for events that did not arrive",
			},
			{
				displayName: 'Include Test Payments',
				name: 'includeTestPayments',
				type: 'boolean',
				default: false,
				description:
					'Whether test payments and test sends, where no money moved, start the workflow too',
			},
			{
				displayName: 'Rerun Interrupted Events',
				name: 'rerunInterrupted',
				type: 'boolean',
				default: false,
				description:
					"Whether to run an event again, a few minutes later, if it was cut short. Use it in queue mode, where a killed worker's runs cannot be retried. Steps that had already run will run again. Needs catch-up.",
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
	const events = readList(get('events', [])).map((name) => String(name).trim());
	if (events.length === 0) {
		throw new InkressError('invalid_value', "'Events' is empty", 'Choose at least one event.');
	}
	return {
		events,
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
