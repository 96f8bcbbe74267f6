import type {
	IExecuteFunctions,
	INodeExecutionData,
	INodeType,
	INodeTypeDescription,
	IPollFunctions,
} from 'n8n-workflow';

import { MAIN } from '../Inkress/host/mainConnection';
import { reporting } from '../Inkress/host/nodeErrors';
import { pollChanges } from '../Inkress/triggers/changes/poll';
import { readRecent } from '../Inkress/triggers/changes/recent';
import { passGate } from '../Inkress/triggers/gate/gate';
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
		const get = (name: string): unknown => this.getNodeParameter(name, null);
		return await pollChanges(this, () => readWatch({ get, timezone: this.getTimezone() }));
	}

	async execute(this: IExecuteFunctions): Promise<INodeExecutionData[][]> {
		if (this.getMode() !== 'manual') return await passGate(this, { keysOf: () => [] });
		const get = (name: string): unknown => this.getNodeParameter(name, 0, null);
		const timezone = this.getTimezone();
		return await reporting(this, async () => await readRecent(this, readWatch({ get, timezone })));
	}
}
