import type { INodeProperties } from 'n8n-workflow';

import { eventOptions } from '../../parameters/eventOptions';
import { InkressError } from '../../records/InkressError';
import { at } from '../../records/json';
import { readList } from '../../records/values';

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
	{
		displayName: 'Send Sample When Testing',
		name: 'sendSample',
		type: 'boolean',
		default: false,
		description:
			'Whether Inkress sends a sample event when you listen in the editor, so that you need not pay for anything. A published workflow never gets one.',
	},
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
		],
	},
];

export interface TriggerSettings {
	events: string[];
	includeTests: boolean;
	catchUp: boolean;
	rerunInterrupted: boolean;
}

export function readSettings(context: {
	getNodeParameter(name: string, fallback: unknown): unknown;
}): TriggerSettings {
	const options = context.getNodeParameter('options', {});
	const events = readList(context.getNodeParameter('events', [])).map((name) =>
		String(name).trim(),
	);
	if (events.length === 0) {
		throw new InkressError('invalid_value', "'Events' is empty", 'Choose at least one event.');
	}
	return {
		events,
		includeTests: at(options, 'includeTestPayments') === true,
		catchUp: at(options, 'catchUp') !== false,
		rerunInterrupted: at(options, 'rerunInterrupted') === true,
	};
}
