import type {
	INodeExecutionData,
	INodeType,
	INodeTypeDescription,
	IPollFunctions,
} from 'n8n-workflow';

import { MAIN } from '../Inkress/host/mainConnection';
import { poll } from '../Inkress/triggers/changes/poll';
import { properties, readWatch } from './properties';

export class InkressPollTrigger implements INodeType {
	description: INodeTypeDescription = {
		displayName: 'Inkress Poll Trigger',
		name: 'inkressPollTrigger',
		icon: { light: 'file:../../icons/inkress.svg', dark: 'file:../../icons/inkress.dark.svg' },
		group: ['trigger'],
		version: 1,
		subtitle: '={{$parameter["resource"] + ": " + $parameter["event"]}}',
		description:
			'Starts the workflow when orders, customers, products or payouts change. Needs no public URL.',
		defaults: { name: 'Inkress Poll Trigger' },
		polling: true,
		inputs: [],
		outputs: [MAIN],
		credentials: [{ name: 'inkressOAuth2Api', required: true }],
		properties,
	};

	async poll(this: IPollFunctions): Promise<INodeExecutionData[][] | null> {
		return await poll(this, readWatch);
	}
}
