import type { IExecuteFunctions, INodeExecutionData } from 'n8n-workflow';

import { at } from '../../records/json';
import { DuplicateList } from './DuplicateList';
import { finishedKeys, RECHECK_FLAG, whenFinished } from './interrupted';
import { duplicateKeys } from '../webhook/payload';

/** Two keys an event make 10,000 events, with room for repeats that came under a new ID. */
export const MAX_KEYS = 21_000;

const lists = new Map<string, DuplicateList>();

function listFor(name: string): DuplicateList {
	const list = lists.get(name) ?? new DuplicateList(() => lists.delete(name));
	lists.set(name, list);
	return list;
}

/** Records each event's keys, and says of each whether any of them was on the list. */
async function recordAll(
	context: IExecuteFunctions,
	events: string[][],
	maxEntries: number,
): Promise<boolean[]> {
	const node = context.getNode();
	const workflowId = context.getWorkflow().id;
	const record = async (keys: string[]): Promise<string[]> => {
		const options = { mode: 'entries' as const, maxEntries };
		return (await context.helpers.checkProcessedAndRecord(keys, 'node', options)).new.map(String);
	};
	const { isRepeat, error } = await listFor(`${workflowId}:${node.id}`).check(record, events);
	if (error) {
		const message = `${node.name} could not use its duplicate list, so this event may be a repeat: ${error.message}`;
		context.logger.warn(message, { workflowId });
	}
	return isRepeat;
}

/** What `webhook()` and `poll()` emit arrives here, the only place with n8n's duplicate list. */
export async function dropRepeats(context: IExecuteFunctions): Promise<INodeExecutionData[][]> {
	const events = context
		.getInputData()
		.map(({ json: { [RECHECK_FLAG]: isRecheck, ...json } }, item) => ({
			output: { json, pairedItem: { item } },
			keys: duplicateKeys(json),
			isRecheck,
		}));
	// The editor and "Retry execution" run an event again on purpose.
	if (!['webhook', 'trigger'].includes(context.getMode()))
		return [events.map(({ output }) => output)];

	const marksRuns = at(context.getNodeParameter('options', 0, {}), 'rerunInterrupted') === true;
	const maxEntries = marksRuns ? MAX_KEYS * 2 : MAX_KEYS;
	// A recheck asks twice: has the event been seen, and has its run finished?
	const questions = events.flatMap(({ keys, isRecheck }) =>
		isRecheck ? [keys, finishedKeys(keys)] : [keys],
	);
	const answers = await recordAll(context, questions, maxEntries);
	const passing = events.filter(({ isRecheck }) =>
		answers.splice(0, isRecheck ? 2 : 1).includes(false),
	);

	if (marksRuns && passing.length) {
		const marks = passing.map(({ keys }) => finishedKeys(keys));
		whenFinished(context, async () => await recordAll(context, marks, maxEntries));
	}
	return [passing.map(({ output }) => output)];
}
