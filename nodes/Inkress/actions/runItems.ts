// The one item loop. It owns order, concurrency, pairing and continue-on-fail.
import type { IDataObject, IExecuteFunctions, INodeExecutionData } from 'n8n-workflow';

import { requireScope } from '../api/connection';
import { InkressClient } from '../api/InkressClient';
import { Lanes } from '../host/Lanes';
import { toNodeError, withAdvice } from '../host/nodeErrors';
import type { Parameters } from '../parameters/form';
import { readOutput } from '../parameters/output';
import { InkressError } from '../records/InkressError';
import type { JsonObject } from '../records/json';
import { present, type OutputChoice } from '../records/output';
import { ItemWriter } from './writes/ItemWriter';
import type { Operation, Plan, Run } from './Operation';
import { readOwnKey, readSettings } from './options';
import { findOperation } from './resources';
import { recallRun } from './writes/runMemory';

/** n8n spends a few milliseconds on each request. Workers in step would all wait for each other's. */
const STAGGER_MS = 8;

type Outcome = JsonObject[] | Error;

interface Task extends Plan {
	index: number;
	ownKey: string | undefined;
}

function parametersOf(context: IExecuteFunctions, index: number): Parameters {
	return {
		get: (name) => context.getNodeParameter(name, index, null, { skipValidation: true }),
		timezone: context.getTimezone(),
	};
}

function startRun(client: InkressClient): Run {
	const made = new Map<string, unknown>();
	return {
		client,
		once<T>(name: string, make: () => T): T {
			if (!made.has(name)) made.set(name, make());
			const value = made.get(name);
			// A look-up that failed is made again by the next item.
			if (value instanceof Promise)
				value.catch(() => made.get(name) === value && made.delete(name));
			return value as T;
		},
	};
}

function shapeOutput(
	operation: Operation,
	records: JsonObject[],
	choice: OutputChoice,
): JsonObject[] {
	const { split, shape } = operation;
	const parts =
		split && choice.mode !== 'raw' ? records.flatMap((record) => split(record)) : records;
	return parts.map((record) => present(shape, record, choice));
}

/** One outcome per item. After a fatal error the items that never started have none. */
async function runAll(
	context: IExecuteFunctions,
	count: number,
): Promise<Array<Outcome | undefined>> {
	const first = parametersOf(context, 0);
	const name = `${String(first.get('resource'))}.${String(first.get('operation'))}`;
	const operation = findOperation(name);
	const choice = operation.fixedOutput
		? { mode: 'simplified' as const, fields: [] }
		: readOutput(first);
	const cancelled = context.getExecutionCancelSignal();
	const client = await InkressClient.open(context, { ...readSettings(first), cancelled });
	for (const scope of operation.scopes) requireScope(client.connection, scope);

	const run = startRun(client);
	const memory = recallRun(context, name);
	const outcomes = new Array<Outcome | undefined>(count).fill(undefined);
	let failed = false;
	const fail = (index: number, error: unknown): void => {
		outcomes[index] = error as Error;
		failed = true;
	};
	const isStopped = (): boolean => cancelled?.aborted || (failed && !context.continueOnFail());

	// Every item is checked before the first is sent, so one bad row cannot leave half a batch written.
	const tasks: Task[] = [];
	for (let index = 0; index < count && !isStopped(); index++) {
		try {
			const parameters = parametersOf(context, index);
			const ownKey = operation.writes && readOwnKey(parameters);
			tasks.push({ ...operation.plan(parameters, run), index, ownKey });
		} catch (error) {
			fail(index, error);
		}
	}

	const perform = async ({ index, ownKey, ...plan }: Task): Promise<void> => {
		if (isStopped()) return;
		const remembered = operation.writes ? memory.item(index) : {};
		try {
			const writer = new ItemWriter(client, remembered, `${memory.keySource}:${index}`, ownKey);
			remembered.result ??= [await plan.perform(writer)].flat();
			outcomes[index] = shapeOutput(operation, remembered.result, choice);
		} catch (error) {
			fail(index, error);
		}
	};
	const lanes = new Lanes();
	const queue = tasks.values();
	const { concurrency } = client.settings;
	const work = async (_: unknown, worker: number): Promise<void> => {
		if (worker > 0 && tasks.length > concurrency) await client.wait(worker * STAGGER_MS);
		for (const task of queue) {
			await (task.lane ? lanes.run(task.lane, async () => await perform(task)) : perform(task));
		}
	};
	await Promise.all(Array.from({ length: concurrency }, work));

	if (!failed && !isStopped()) memory.release();
	return outcomes;
}

/** n8n sends an item to the error output only if it has no keys beyond these. */
function errorJson(error: Error, forAgent: boolean): JsonObject {
	if (!(error instanceof InkressError)) return { error: error.message };
	const { kind, advice, facts } = error;
	return {
		error: forAgent ? withAdvice(error) : error.message,
		details: {
			kind,
			advice,
			http_status: facts.status ?? null,
			may_have_gone_through: facts.uncertain ?? false,
		},
	};
}

export async function runItems(context: IExecuteFunctions): Promise<INodeExecutionData[][]> {
	const count = context.getInputData().length;
	// With continue-on-fail, n8n would pass the input on as a success if the node itself threw.
	const outcomes = await runAll(context, count).catch((error: Error) =>
		new Array<Outcome>(count).fill(error),
	);
	const node = context.getNode();
	const forAgent = node.type.endsWith('Tool');
	// Agents before version 3 show the model an empty answer when a tool throws.
	const mayThrow = !context.continueOnFail() && !context.isToolExecution();

	const items = outcomes.flatMap((outcome = [], itemIndex) => {
		if (!Array.isArray(outcome) && mayThrow) {
			throw toNodeError(node, outcome, { itemIndex, messageOnly: forAgent });
		}
		const records = Array.isArray(outcome) ? outcome : [errorJson(outcome, forAgent)];
		return records.map((json) => ({ json: json as IDataObject, pairedItem: { item: itemIndex } }));
	});
	return [items];
}
