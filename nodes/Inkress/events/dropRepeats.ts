import type { IExecuteFunctions, INodeExecutionData } from 'n8n-workflow';

import { DuplicateList } from './DuplicateList';
import { duplicateKeys } from './payload';

/** Two keys an event make 10,000 events, with room for repeats that came under a new ID. */
export const MAX_KEYS = 21_000;

const lists = new Map<string, DuplicateList>();

function listFor(name: string): DuplicateList {
	const list = lists.get(name) ?? new DuplicateList(() => lists.delete(name));
	lists.set(name, list);
	return list;
}

/** What `webhook()` and `poll()` emit arrives here, the only place with n8n's duplicate list. */
export async function dropRepeats(context: IExecuteFunctions): Promise<INodeExecutionData[][]> {
	const items = context.getInputData().map(({ json }, item) => ({ json, pairedItem: { item } }));
	// The editor and "Retry execution" run an event again on purpose.
	if (!['webhook', 'trigger'].includes(context.getMode())) return [items];

	const node = context.getNode();
	const workflowId = context.getWorkflow().id;
	const record = async (keys: string[]): Promise<string[]> => {
		const options = { mode: 'entries' as const, maxEntries: MAX_KEYS };
		return (await context.helpers.checkProcessedAndRecord(keys, 'node', options)).new.map(String);
	};
	const events = items.map(({ json }) => duplicateKeys(json));
	const { isRepeat, error } = await listFor(`${workflowId}:${node.id}`).check(record, events);
	if (error) {
		const message = `${node.name} could not use its duplicate list, so this event may be a repeat: ${error.message}`;
		context.logger.warn(message, { workflowId });
	}
	return [items.filter((_item, index) => !isRepeat[index])];
}
