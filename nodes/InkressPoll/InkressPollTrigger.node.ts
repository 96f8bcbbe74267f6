import type {
	IExecuteFunctions,
	INodeExecutionData,
	INodeType,
	INodeTypeDescription,
	IPollFunctions,
} from 'n8n-workflow';

import { MAIN } from '../Inkress/host/mainConnection';
import { runChanges } from '../Inkress/triggers/pollTrigger/execute';
import { pollChanges } from '../Inkress/triggers/pollTrigger/poll';
import { properties, readWatch } from '../Inkress/triggers/pollTrigger/properties';

export class InkressPollTrigger implements INodeType {
	description: INodeTypeDescription = {
		displayName: 'Inkress Poll Trigger',
		name: 'inkressPollTrigger',
		icon: { light: 'file:../../icons/inkress.svg', dark: 'file:../../icons/inkress.dark.svg' },
		group: ['trigger'],
		// From 1.1 on, a long pause starts afresh, and repeated orders share one reminder.
		version: [1, 1.1],
		defaultVersion: 1.1,
		subtitle: '={{$parameter["resource"] + ": " + $parameter["event"]}}',
		description:
			'Starts the workflow when orders, customers, products or payouts change. Needs no public URL.',
		defaults: { name: 'Inkress Poll Trigger' },
		builderHint: {
			searchHint:
				"Choose this when n8n has no public URL, for reminders (event 'unpaid' with afterHours), for order lines (output 'detailed'), and for customers and products. For payments within seconds, choose the Inkress Trigger.",
		},
		polling: true,
		inputs: [],
		outputs: [MAIN],
		credentials: [{ name: 'inkressOAuth2Api', required: true }],
		properties,
	};

	async poll(this: IPollFunctions): Promise<INodeExecutionData[][] | null> {
		const get = (name: string): unknown => this.getNodeParameter(name, null);
		return await pollChanges(this, () =>
			readWatch({ get, timezone: this.getTimezone(), version: this.getNode().typeVersion }),
		);
	}

	async execute(this: IExecuteFunctions): Promise<INodeExecutionData[][]> {
		const get = (name: string): unknown => this.getNodeParameter(name, 0, null);
		return await runChanges(this, () =>
			readWatch({ get, timezone: this.getTimezone(), version: this.getNode().typeVersion }),
		);
	}
}
