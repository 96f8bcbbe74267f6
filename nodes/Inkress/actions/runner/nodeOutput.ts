// Turns the outcomes of a node's items into its output, or into the error that stops it.
import type { IDataObject, IExecuteFunctions, INodeExecutionData } from 'n8n-workflow';

import { isAgentsTool } from '../../host/agentTools';
import { toNodeError, withAdvice } from '../../host/nodeErrors';
import { InkressError } from '../../records/InkressError';
import type { JsonObject } from '../../records/json';
import { present, type OutputChoice } from '../../records/present';
import type { RunMemory } from '../writes/RunMemory';
import { describeFailure } from './failureMessages';
import type { Operation, Outcome, Outcomes } from './Operation';

export function hasErrorOutput(context: IExecuteFunctions): boolean {
	return context.getNode().onError === 'continueErrorOutput';
}

/** Turns records into what the builder chose under Output. */
export function presentOutcomes(
	{ split, shape }: Operation,
	outcomes: Outcomes,
	choice: OutputChoice,
): Outcomes {
	const presentAll = (records: JsonObject[]): JsonObject[] =>
		(split && choice.mode !== 'raw' ? records.flatMap((record) => split(record)) : records).map(
			(record) => present(shape, record, choice),
		);
	return outcomes.map((outcome) => (Array.isArray(outcome) ? presentAll(outcome) : outcome));
}

/** A failed item's JSON. With any key beyond these two, n8n would take the item for a success. */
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

interface OutputSettings {
	/** A failed item stops the node. */
	mayThrow: boolean;
	/** Whose error output failed items must reach: the node's own, or its caller's on an older n8n. */
	errorOutput?: 'own' | 'older_caller';
	memory?: RunMemory;
	/** What the editor shows beside the output. A model sees only the output, so a tool puts them there. */
	hints?: string[];
}

/**
 * Makes n8n send a failed item to the error output. Before 2.36, n8n takes an item with `details` for a
 * success unless the item has an `error` property, and then empties the JSON of an item that has one.
 * Between the two steps n8n copies the item, so a non-enumerable `error` passes the first and escapes
 * the second. A sub-workflow's caller gets only the JSON, so there `details` has to go.
 */
function routeToErrorOutput(
	item: INodeExecutionData,
	error: Error,
	{ errorOutput }: OutputSettings,
): void {
	if (errorOutput === 'older_caller') delete item.json.details;
	if (errorOutput === 'own')
		Object.defineProperty(item, 'error', { value: error, enumerable: false });
}

export function toOutput(
	context: IExecuteFunctions,
	outcomes: Outcomes,
	settings: OutputSettings,
): INodeExecutionData[][] {
	const { mayThrow, memory, hints = [] } = settings;
	const forAgent = isAgentsTool(context);
	const itemsOf = (outcome: Outcome = [], itemIndex: number): INodeExecutionData[] => {
		const toItem = (json: JsonObject): INodeExecutionData => ({
			json: json as IDataObject,
			pairedItem: { item: itemIndex },
		});
		if (Array.isArray(outcome)) {
			// A model takes an empty answer for a fault.
			const isEmptyAnswer = forAgent && outcomes[itemIndex] && !outcome.length;
			return (isEmptyAnswer ? [{ found: 0, message: 'Nothing was found' }] : outcome).map(toItem);
		}
		const batchSize = mayThrow && !forAgent ? outcomes.length : undefined;
		const error = describeFailure(outcome, itemIndex, memory, batchSize);
		if (mayThrow) throw toNodeError(context.getNode(), error, { itemIndex, messageOnly: forAgent });
		const item = toItem(errorJson(error, forAgent));
		routeToErrorOutput(item, outcome, settings);
		return [item];
	};
	const items = outcomes.flatMap(itemsOf);
	const answer = Array.isArray(outcomes[0]) && items[0];
	if (forAgent && answer && hints.length) answer.json = { ...answer.json, notices: hints };
	return [items];
}
