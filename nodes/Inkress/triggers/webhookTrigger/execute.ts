import type { IExecuteFunctions, INodeExecutionData } from 'n8n-workflow';

import { CREDENTIAL_TYPE, hasScope, readConnection } from '../../api/connection';
import { ORDERS } from '../../api/tables';
import { ORDER_PAID } from '../../records/events';
import { at } from '../../records/json';
import { dropRepeats } from '../dedupe/dropRepeats';
import { deliveryKeys } from '../dedupe/storedKeys';
import { CANNOT_READ_ORDERS } from './missedPayments';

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
	const marksRuns = at(context.getNodeParameter('options', 0, {}), 'rerunInterrupted') === true;
	return await dropRepeats(context, {
		keysOf: deliveryKeys,
		marksRuns,
		hasWebhook: true,
		orderIn: ({ order }) => order,
	});
}
