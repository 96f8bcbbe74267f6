// Runs an operation on the node's items, and turns the outcomes into output or an error.
import type { IDataObject, IExecuteFunctions, INodeExecutionData } from 'n8n-workflow';

import { requireScope } from '../api/connection';
import { InkressClient } from '../api/InkressClient';
import { toNodeError, withAdvice } from '../host/nodeErrors';
import { hinter, itemParameters } from '../parameters/itemParameters';
import { readOutput } from '../parameters/output';
import { InkressError } from '../records/InkressError';
import type { JsonObject } from '../records/json';
import { present, type OutputChoice } from '../records/output';
import { Batch, type Outcome, type Task } from './Batch';
import type { Operation, Run } from './Operation';
import { readOwnKey, readSettings } from './options';
import { findOperation } from './resources';
import { mayHaveGoneThrough, NOT_SENT } from './writes/fate';
import { ItemWriter } from './writes/ItemWriter';
import { ownKey, randomKeys } from './writes/keys';
import { aboutBatch, aboutItem } from './writes/report';
import { RunMemory } from './writes/runMemory';

function startRun(client: InkressClient, hint: Run['hint']): Run {
	const made = new Map<string, unknown>();
	return {
		client,
		hint,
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

async function runAll(
	context: IExecuteFunctions,
	operation: Operation,
	memory: RunMemory | undefined,
): Promise<Array<Outcome | undefined>> {
	const hint = hinter(context);
	const parametersOf = itemParameters(context, hint);
	const first = parametersOf(0);
	const choice = operation.fixedOutput
		? { mode: 'simplified' as const, fields: [] }
		: readOutput(first);
	const cancelled = context.getExecutionCancelSignal();
	const client = await InkressClient.open(context, { ...readSettings(first), cancelled });
	for (const scope of operation.scopes) requireScope(client.connection, scope);
	memory?.requireSameAccount(client.connection);

	const run = startRun(client, hint);
	const plan = (index: number): Task => {
		const parameters = parametersOf(index);
		const key = operation.writes && readOwnKey(parameters);
		const keys = key ? ownKey(key) : (memory?.keysOf(index) ?? randomKeys(''));
		const item = memory?.item(index) ?? { known: NOT_SENT };
		return {
			...operation.plan(parameters, run),
			index,
			memory: item,
			writer: new ItemWriter(client, item, keys),
		};
	};
	const batch = new Batch(context, client, memory);
	await batch.run(plan);
	if (batch.isComplete) memory?.release();
	return batch.outcomes.map((outcome) =>
		Array.isArray(outcome) ? shapeOutput(operation, outcome, choice) : outcome,
	);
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
	let memory: RunMemory | undefined;
	const start = async (): Promise<Array<Outcome | undefined>> => {
		const [resource, verb] = ['resource', 'operation'].map((name) =>
			context.getNodeParameter(name, 0, '', { skipValidation: true }),
		);
		const name = `${String(resource)}.${String(verb)}`;
		const operation = findOperation(name);
		memory = operation.writes && new RunMemory(context, name);
		return await runAll(context, operation, memory);
	};
	// With continue-on-fail, n8n would pass the input on as a success if the node itself threw.
	const outcomes = await start().catch((error: Error) => new Array<Outcome>(count).fill(error));

	const node = context.getNode();
	const forAgent = node.type.endsWith('Tool');
	// Agents before version 3 show the model an empty answer when a tool throws.
	const mayThrow = !context.continueOnFail() && !context.isToolExecution();
	const recordsOf = (outcome: Outcome, itemIndex: number): JsonObject[] => {
		if (Array.isArray(outcome)) {
			// A model takes an empty answer for a fault.
			return forAgent && !outcome.length ? [{ found: 0, message: 'Nothing was found' }] : outcome;
		}
		const error = aboutItem(outcome, mayHaveGoneThrough(memory?.item(itemIndex).known ?? NOT_SENT));
		if (!mayThrow) return [errorJson(error, forAgent)];
		const told = memory && !forAgent ? aboutBatch(error, itemIndex, memory, count) : error;
		throw toNodeError(node, told, { itemIndex, messageOnly: forAgent });
	};
	return [
		outcomes.flatMap((outcome, item) =>
			(outcome ? recordsOf(outcome, item) : []).map((json) => ({
				json: json as IDataObject,
				pairedItem: { item },
			})),
		),
	];
}
