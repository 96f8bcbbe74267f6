// Runs the chosen operation on the node's items: parameters, checked values, request, record, output.
import type { IExecuteFunctions, INodeExecutionData } from 'n8n-workflow';

import { requireScope } from '../../api/connection';
import { deriveKey } from '../../api/idempotency';
import { InkressClient } from '../../api/InkressClient';
import { isAgentsTool } from '../../host/agentTools';
import { hinter, itemParameters } from '../../parameters/itemParameters';
import { readOutput } from '../../parameters/outputChoice';
import { InkressError } from '../../records/InkressError';
import { Intent } from '../writes/Intent';
import { ItemWriter } from '../writes/ItemWriter';
import { keysFromBuilder, keysFromSeed, type IdempotencyKeys } from '../writes/keys';
import { standInFor } from '../writes/passingNames';
import { RunMemory } from '../writes/RunMemory';
import { ItemMemory } from '../writes/storedRun';
import { Batch, type Task } from './Batch';
import { hasErrorOutput, presentOutcomes, toOutput } from './nodeOutput';
import type { Operation, Outcome, Outcomes, Run } from './Operation';
import { readOwnKey, readSettings } from './options';
import { explainSample } from './sampleEvents';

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
	hints: Set<string>,
): Promise<Outcomes> {
	const hint = hinter(context, hints);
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
		const planned = operation.plan(parameters, run);
		const intent = new Intent(
			context,
			parameters,
			// A run of its own, so that this plan leaves no trace in the real one.
			(other) =>
				operation.plan(
					other,
					startRun(client, () => {}, run.isTool),
				).values,
		);
		const derived = memory?.keysOf(index, intent, planned.record) ?? keysFromSeed('');
		if (memory?.item(index).result)
			hint('The loop brought back items that were written already, so they were not written again');
		const standIn = (name: 'key' | 'reference'): string | undefined =>
			memory && standInFor(name, context, parameters, () => derived.at(0));
		const keyStandIn = key && standIn('key');
		const checkNameIsNew = run.isTool ? derived.checkIsNew : undefined;
		const keys: IdempotencyKeys = key
			? { ...keysFromBuilder(keyStandIn ? deriveKey(keyStandIn) : key), checkIsNew: checkNameIsNew }
			: derived;
		// Since the last try, another execution may have written under a shared key that Inkress dropped.
		if (keys.isShared && (memory?.isSecondTry || memory?.isRerun)) keys.isRerun = true;
		const item = {
			memory: memory?.item(index) ?? new ItemMemory(),
			intent,
			referenceStandIn: planned.values?.reference_id ? standIn('reference') : undefined,
			checkNameIsNew,
			isEdited: memory?.isEdited ?? false,
			isRerun: memory?.isRerun ?? false,
		};
		const writer = new ItemWriter(client, item, keys, () => batch.requireRunning());
		return { ...planned, index, writer };
	};
	await batch.run(plan);
	const finished = await operation.finish?.(context, run, batch.outcomes, choice);
	return presentOutcomes(operation, finished ?? batch.outcomes, choice);
}

function noSuchOperation(name: string): InkressError {
	return new InkressError(
		'invalid_value',
		`The Inkress node has no operation "${name}"`,
		"Choose a 'Resource' and an 'Operation' from the lists. For other calls, use the HTTP Request node with this credential.",
	);
}

/** `operations` are by `resource.operation`. */
export async function runItems(
	context: IExecuteFunctions,
	operations: Map<string, Operation>,
): Promise<INodeExecutionData[][]> {
	const name = ['resource', 'operation']
		.map((parameter) =>
			String(context.getNodeParameter(parameter, 0, '', { skipValidation: true })),
		)
		.join('.');
	const operation = operations.get(name);
	const asCopy = operation && 'runAll' in operation ? operation.runCopy?.(context) : undefined;
	if (asCopy) return await asCopy;

	const count = context.getInputData().length;
	const hints = new Set<string>();
	let memory: RunMemory | undefined;
	const start = async (): Promise<Outcomes> => {
		if (!operation) throw noSuchOperation(name);
		memory = operation.writes && new RunMemory(context, name);
		return await runAll(context, operation, memory, hints);
	};
	// With continue-on-fail, n8n would pass the input on as a success if the node itself threw.
	const outcomes = await start().catch((error: Error) => new Array<Outcome>(count).fill(error));

	// Agents before version 3 show the model an empty answer when a tool throws.
	const mayThrow = !context.continueOnFail() && !context.isToolExecution();
	return toOutput(context, explainSample(context, outcomes, hinter(context, hints)), {
		mayThrow,
		hints: [...hints],
		memory,
		errorOutput: hasErrorOutput(context) ? 'own' : undefined,
	});
}
