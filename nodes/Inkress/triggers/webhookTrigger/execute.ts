import type { IExecuteFunctions, INodeExecutionData } from 'n8n-workflow';

import { CREDENTIAL_TYPE, hasScope, readConnection } from '../../api/connection';
import { ORDERS } from '../../api/tables';
import { ORDER_PAID } from '../../records/events';
import { dropRepeats } from '../dedupe/dropRepeats';
import { deliveryKeys } from '../dedupe/storedKeys';
import { CANNOT_READ_ORDERS } from './missedPayments';
import { isWanted, readFilter } from './properties';

/** The Inkress Trigger's `execute()`. */
export async function runEvents(context: IExecuteFunctions): Promise<INodeExecutionData[][]> {
	if (context.getMode() === 'manual' && context.getInputData()[0]?.json.event === ORDER_PAID) {
		const connection = readConnection(await context.getCredentials(CREDENTIAL_TYPE));
		if (!hasScope(connection, ORDERS.readScope)) {
			context.addExecutionHints({
				message: CANNOT_READ_ORDERS,
				type: 'warning',
				location: 'outputPane',
			});
		}
	}
	const filter = readFilter((name, fallback) => context.getNodeParameter(name, 0, fallback));
	return await dropRepeats(context, {
		keysOf: deliveryKeys,
		isWanted: (json) => isWanted(json, filter),
		rerunsInterrupted: filter.rerunInterrupted,
		hasWebhook: true,
		orderIn: ({ order }) => order,
	});
}
