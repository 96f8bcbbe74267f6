import type { IExecuteFunctions, INodeExecutionData } from 'n8n-workflow';

import { reporting } from '../../host/nodeErrors';
import { passGate } from '../gate/gate';
import { readRecent } from './recent';
import { stillUnpaid } from './reminders';
import type { Watch } from './Watch';

/** The Inkress Poll Trigger's `execute()`. */
export async function runChanges(
	context: IExecuteFunctions,
	readWatch: () => Watch,
): Promise<INodeExecutionData[][]> {
	if (context.getMode() === 'manual')
		return await reporting(context, async () => await readRecent(context, readWatch()));
	const [resource, event] = ['resource', 'event'].map((name) =>
		context.getNodeParameter(name, 0, ''),
	);
	return await passGate(context, {
		keysOf: () => [],
		orderIn: (json) => resource === 'order' && json,
		stillHolding: async (offers) =>
			event === 'unpaid' && offers.length
				? await stillUnpaid(context, readWatch(), offers)
				: offers,
	});
}
