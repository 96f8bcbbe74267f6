// Runs an operation on the node's items.
import type { IExecuteFunctions, INodeExecutionData } from 'n8n-workflow';

import { requireScope } from '../api/connection';
import { InkressClient } from '../api/InkressClient';
import { tagOrders } from '../host/executionTags';
import { hinter, itemParameters } from '../parameters/itemParameters';
import { readOutput } from '../parameters/output';
import { ORDER } from '../records/shapes';
import { Batch, type Outcome, type Task } from './Batch';
import type { Operation, Run } from './Operation';
import { readOwnKey, readSettings } from './options';
import { presentOutcomes } from './output';
import { findOperation } from './resources';
import { isAgentsTool, toOutput } from './results';
import { isInLoop, runLoopStep } from './waiting/watchers';
import { NOT_SENT } from './writes/fate';
import { ItemWriter } from './writes/ItemWriter';
import { ownKey, randomKeys } from './writes/keys';
import { RunMemory } from './writes/runMemory';

function startRun(client: InkressClient, hint: Run['hint'], isTool: boolean): Run {
	const made = new Map<string, unknown>();
	return {
		client,
		hint,
		isTool,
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
		: readOutput(first, operation.shape);
	const cancelled = context.getExecutionCancelSignal();
	const client = await InkressClient.open(context, { ...readSettings(first), cancelled });
	for (const scope of operation.scopes) requireScope(client.connection, scope);
	memory?.requireSameAccount(client.connection);

	const run = startRun(client, hint, isAgentsTool(context));
	if ('runAll' in operation)
		return await operation.runAll(
			context,
			run,
			context.getInputData().map((_, index) => parametersOf(index)),
		);

	const batch = new Batch(context, client, memory);
	const plan = (index: number): Task => {
		const parameters = parametersOf(index);
		const key = operation.writes && readOwnKey(parameters);
		const keys = key ? ownKey(key) : (memory?.keysOf(index) ?? randomKeys(''));
		// Since the last try, another execution may have written under a shared key that Inkress dropped.
		if (keys.isShared && memory?.isSecondTry) keys.isRerun = true;
		const item = memory?.item(index) ?? { known: NOT_SENT };
		return {
			...operation.plan(parameters, run),
			index,
			memory: item,
			writer: new ItemWriter(client, item, keys, () => batch.requireRunning()),
		};
	};
	await batch.run(plan);
	if (batch.isComplete) memory?.release();
	// A list says nothing of which order a run is about.
	if (operation.shape === ORDER && operation.value !== 'getAll')
		tagOrders(
			context,
			batch.outcomes.flatMap((outcome) => (Array.isArray(outcome) ? outcome : [])),
		);
	return await presentOutcomes(run, operation, batch.outcomes, choice);
}

export async function runItems(context: IExecuteFunctions): Promise<INodeExecutionData[][]> {
	if (isInLoop(context)) return await runLoopStep(context);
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

	// Agents before version 3 show the model an empty answer when a tool throws.
	const mayThrow = !context.continueOnFail() && !context.isToolExecution();
	return toOutput(context, outcomes, { mayThrow, memory });
}
