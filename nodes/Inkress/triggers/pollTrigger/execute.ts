import type { IExecuteFunctions, INodeExecutionData } from 'n8n-workflow';

import { reporting } from '../../host/nodeErrors';
import { dropRepeats } from '../dedupe/dropRepeats';
import type { Watch } from '../sources/changes/Watch';
import { stillDue } from '../sources/reminders/stillDue';
import { readRecent } from './editorSample';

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
	return await dropRepeats(context, {
		keysOf: () => [],
		orderIn: (json) => resource === 'order' && json,
		dropOutdated: async (candidates) =>
			event === 'unpaid' && candidates.length
				? await stillDue(context, readWatch(), candidates)
				: candidates,
	});
}
