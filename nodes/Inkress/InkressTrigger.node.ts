import type {
	IExecuteFunctions,
	IHookFunctions,
	INodeExecutionData,
	INodeType,
	INodeTypeDescription,
	IPollFunctions,
	IWebhookFunctions,
	IWebhookResponseData,
} from 'n8n-workflow';

import { MAIN } from './host/mainConnection';
import { reporting } from './host/nodeErrors';
import { runEvents } from './triggers/webhookTrigger/execute';
import { catchUp } from './triggers/webhookTrigger/poll';
import { properties } from './triggers/webhookTrigger/properties';
import { ensureSubscribed, withdraw } from './triggers/webhookTrigger/subscriptions/lifecycle';
import { receive } from './triggers/webhookTrigger/webhook';

export class InkressTrigger implements INodeType {
	description: INodeTypeDescription = {
		displayName: 'Inkress Trigger',
		name: 'inkressTrigger',
		icon: { light: 'file:../../icons/inkress.svg', dark: 'file:../../icons/inkress.dark.svg' },
		group: ['trigger'],
		// From 1.2 on, it resumes after a pause. 1 and 1.1 behave alike, but n8n evaluates an expression for
		// every request to a version 1 webhook.
		version: [1, 1.1, 1.2],
		defaultVersion: 1.2,
		subtitle: '={{$parameter["events"].join(", ")}}',
		// The nodes panel joins this node with the action node, and shows this text for both.
		description: 'Start a workflow when an order is paid, or create pay links and manage your shop',
		defaults: { name: 'Inkress Trigger' },
		eventTriggerDescription:
			"Cause the event in Inkress, or stop and turn on 'Send Sample When Testing'",
		activationMessage: 'Inkress events now start this workflow as they happen.',
		builderHint: {
			searchHint:
				'Choose this for paid orders and other Inkress events when n8n has a public URL. Without one, or for unpaid reminders, order lines, customers and products, choose the Inkress Poll Trigger. Both drop repeats, so add no Remove Duplicates node.',
		},
		polling: true,
		inputs: [],
		outputs: [MAIN],
		credentials: [{ name: 'inkressOAuth2Api', required: true }],
		webhooks: [
			{ name: 'default', httpMethod: 'POST', responseMode: 'onReceived', path: 'webhook' },
		],
		properties,
	};

	webhookMethods = {
		default: {
			async checkExists(this: IHookFunctions): Promise<boolean> {
				return await ensureSubscribed(this, { mayChange: false });
			},
			async create(this: IHookFunctions): Promise<boolean> {
				return await ensureSubscribed(this, { mayChange: true });
			},
			async delete(this: IHookFunctions): Promise<boolean> {
				return await withdraw(this);
			},
		},
	};

	async webhook(this: IWebhookFunctions): Promise<IWebhookResponseData> {
		return await reporting(this, async () => await receive(this));
	}

	async poll(this: IPollFunctions): Promise<INodeExecutionData[][] | null> {
		return await catchUp(this);
	}

	async execute(this: IExecuteFunctions): Promise<INodeExecutionData[][]> {
		return await runEvents(this);
	}
}
