// A trigger leaves the names of its events with the execution, and writes take their keys from them.
import type { IExecuteFunctions, INodeExecutionData } from 'n8n-workflow';

import { digest } from '../records/json';

/** STORED FORMAT. It is kept in the execution's context under `inkressEvents`. */
interface TriggerEvents {
	node: string;
	/** One for each output item. */
	names: string[];
	/** The execution retries or reruns one that was cut short. */
	isRerun: boolean;
}

export function storeEventNames(
	context: IExecuteFunctions,
	names: string[],
	isRerun: boolean,
): void {
	const events: TriggerEvents = { node: context.getNode().name, names, isRerun };
	context.getContext('flow').inkressEvents = events;
}

/** The event that each input item stems from. An item made of several belongs to the whole batch. */
export function traceEvents(
	context: IExecuteFunctions,
): { names: string[]; isRerun: boolean } | undefined {
	const events = context.getContext('flow').inkressEvents as TriggerEvents | undefined;
	if (!events) return undefined;
	const { node, names, isRerun } = events;
	const batch = names.length === 1 ? names[0] : digest(names);
	let positions: Map<unknown, number> | undefined;

	const trace = (_: unknown, index: number): string => {
		if (names.length === 1) return batch;
		try {
			const trigger = context.getWorkflowDataProxy(index).$(node);
			positions ??= new Map(
				(trigger.all() as INodeExecutionData[]).map(({ json }, at) => [json, at]),
			);
			return names[positions.get(trigger.itemMatching(index).json) ?? -1] ?? batch;
		} catch {
			return batch;
		}
	};
	return { names: context.getInputData().map(trace), isRerun };
}
