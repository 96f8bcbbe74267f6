// Turns the outcomes of a node's items into its output, or into the error that stops it.
import type { IDataObject, IExecuteFunctions, INodeExecutionData } from 'n8n-workflow';

import { isTransient } from '../api/retry';
import { toNodeError, withAdvice } from '../host/nodeErrors';
import { InkressError } from '../records/InkressError';
import type { JsonObject } from '../records/json';
import type { Outcome } from './Batch';
import { mayHaveGoneThrough, NOT_SENT } from './writes/fate';
import { aboutBatch, aboutItem } from './writes/report';
import type { RunMemory } from './writes/runMemory';

export function isAgentsTool(context: IExecuteFunctions): boolean {
	return context.getNode().type.endsWith('Tool');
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
			...(facts.order && { order: facts.order }),
		},
	};
}

/**
 * Before 2.36, n8n takes an item with `details` for a success unless the item has an `error` of its
 * own, and it empties the JSON of one that has. It copies the item in between, so a hidden one serves.
 */
function forErrorOutput(item: INodeExecutionData, error: Error): INodeExecutionData {
	return Object.defineProperty(item, 'error', { value: error, enumerable: false });
}

export function toOutput(
	context: IExecuteFunctions,
	outcomes: Array<Outcome | undefined>,
	{ mayThrow, memory }: { mayThrow: boolean; memory?: RunMemory },
): INodeExecutionData[][] {
	const forAgent = isAgentsTool(context);
	const recordsOf = (outcome: Outcome, itemIndex: number): JsonObject[] => {
		if (Array.isArray(outcome)) {
			// A model takes an empty answer for a fault.
			return forAgent && !outcome.length ? [{ found: 0, message: 'Nothing was found' }] : outcome;
		}
		// A rerun that cannot reach Inkress does not learn what the first run did.
		const isUnknown = memory?.isRerun === true && isTransient(outcome);
		const known = memory?.item(itemIndex).known ?? NOT_SENT;
		const speaksForBatch = mayThrow && memory && !forAgent;
		// A step after the write failed. A batch's message counts such an item as written.
		const failedAfterWrite = known.state === 'done' && !speaksForBatch;
		const error = aboutItem(outcome, isUnknown || failedAfterWrite || mayHaveGoneThrough(known));
		if (!mayThrow) return [errorJson(error, forAgent)];
		const told = speaksForBatch ? aboutBatch(error, itemIndex, memory, outcomes.length) : error;
		throw toNodeError(context.getNode(), told, { itemIndex, messageOnly: forAgent });
	};
	const hasErrorOutput = context.getNode().onError === 'continueErrorOutput';
	return [
		outcomes.flatMap((outcome, index) =>
			(outcome ? recordsOf(outcome, index) : []).map((json) => {
				const item = { json: json as IDataObject, pairedItem: { item: index } };
				return hasErrorOutput && outcome && !Array.isArray(outcome)
					? forErrorOutput(item, outcome)
					: item;
			}),
		),
	];
}
