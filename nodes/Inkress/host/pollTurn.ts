import type { IDataObject, INodeExecutionData, IPollFunctions } from 'n8n-workflow';

import { InkressError } from '../records/InkressError';
import type { JsonObject } from '../records/json';
import { toNodeError, withAdvice } from './nodeErrors';

// n8n keeps one context for all the polls of a published node.
const started = new WeakSet<IPollFunctions>();
const running = new WeakSet<IPollFunctions>();

export function isRestart(activationMode: string): boolean {
	return activationMode === 'init' || activationMode === 'leadershipChange';
}

/** Runs one poll, unless the one before it is still running. */
export async function pollTurn(
	context: IPollFunctions,
	read: (isFirst: boolean) => Promise<JsonObject[]>,
): Promise<INodeExecutionData[][] | null> {
	if (running.has(context)) return null;
	const isFirst = !started.has(context);
	started.add(context);
	running.add(context);
	try {
		const found = await read(isFirst);
		return found.length ? [context.helpers.returnJsonArray(found as IDataObject[])] : null;
	} catch (error) {
		// A throw while n8n starts would leave the trigger off. The next poll reports it instead.
		if (isFirst && isRestart(context.getActivationMode()) && error instanceof InkressError) {
			context.logger.warn(`${context.getNode().name}: ${withAdvice(error)}`);
			return null;
		}
		throw toNodeError(context.getNode(), error, { messageOnly: true });
	} finally {
		running.delete(context);
	}
}
