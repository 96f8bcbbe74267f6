import type {
	IExecuteFunctions,
	INodeExecutionData,
	INodeType,
	INodeTypeDescription,
} from 'n8n-workflow';

import { OPERATIONS, RESOURCES } from './actions/resources';
import { nodeForm } from './actions/runner/nodeForm';
import { runItems } from './actions/runner/runItems';
import { listSearchOf } from './actions/table/pickers';
import { MAIN } from './host/mainConnection';

export class Inkress implements INodeType {
	description: INodeTypeDescription = {
		displayName: 'Inkress',
		name: 'inkress',
		icon: { light: 'file:../../icons/inkress.svg', dark: 'file:../../icons/inkress.dark.svg' },
		group: ['transform'],
		// An older version shows a hint where a newer one refuses a doubtful value.
		version: [1, 1.1, 1.2],
		defaultVersion: 1.2,
		subtitle: '={{$parameter["operation"] + ": " + $parameter["resource"]}}',
		description: 'Create orders and pay links, manage customers and products, and request payouts',
		defaults: { name: 'Inkress' },
		usableAsTool: true,
		builderHint: {
			searchHint:
				"Amounts are in dollars, never cents. Order 'create' returns payment_url, which Inkress does not send: add a mail or chat node. Order 'waitForPayment' then pauses until it is paid. Set additionalFields.referenceId from the source's own ID on orders and payouts. Give a price list's file straight to product 'import'. As an agent's tool, fix options.maxPerDay on payouts and options.onlyCustomerEmail on order reads, never with $fromAI.",
		},
		inputs: [MAIN],
		outputs: [MAIN],
		credentials: [{ name: 'inkressOAuth2Api', required: true }],
		properties: nodeForm(RESOURCES),
	};

	methods = { listSearch: listSearchOf(RESOURCES) };

	async execute(this: IExecuteFunctions): Promise<INodeExecutionData[][]> {
		return await runItems(this, OPERATIONS);
	}
}
