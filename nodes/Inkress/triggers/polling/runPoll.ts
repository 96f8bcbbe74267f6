// What every poll of both triggers does around its sources: the client, the time limit and failures.
import type { INodeExecutionData, IPollFunctions } from 'n8n-workflow';

import { FOR_TRIGGERS, InkressClient } from '../../api/InkressClient';
import { toNodeError, warn, withAdvice } from '../../host/nodeErrors';
import { nodeKey, withNodeLock, type NodeContext } from '../../host/processMemory';
import { InkressError } from '../../records/InkressError';
import type { Poll } from '../sources/Poll';

/** The time limit of a poll, since they can be a minute apart. n8n's durable scheduler may set a lower one. */
const MAX_POLL_MS = 45_000;
/** The limit of the poll that n8n waits for while it starts or publishes. */
const MAX_FIRST_POLL_MS = 20_000;
/** The last part of the limit, in which no execution starts, is for the receipts. */
const RECEIPT_SHARE = 0.15;

export interface TimedPoll extends Poll {
	/** Whether to start no more executions. */
	mustStop(): boolean;
	deadline: number;
}

/** The contexts that have polled. n8n's default polls share one. Its durable scheduler makes one for each. */
const polledBefore = new WeakSet<IPollFunctions>();
/** The nodes whose poll should make way. */
const interrupted = new Set<string>();

export function isRestart(activationMode: string): boolean {
	return activationMode === 'init' || activationMode === 'leadershipChange';
}

export function isFirstPoll(context: IPollFunctions): boolean {
	return !polledBefore.has(context);
}

/** Whether this is the poll with which n8n publishes a workflow that was unpublished. */
export function isPublishing(context: IPollFunctions): boolean {
	return isFirstPoll(context) && context.getActivationMode() === 'activate';
}

/** Runs `work` under the node's lock. A poll that holds it stops starting executions. */
export async function beforeNextPoll<T>(context: NodeContext, work: () => Promise<T>): Promise<T> {
	interrupted.add(nodeKey(context));
	return await withNodeLock(context, async () => {
		interrupted.delete(nodeKey(context));
		return await work();
	});
}

export async function runPoll(
	context: IPollFunctions,
	read: (poll: TimedPoll) => Promise<INodeExecutionData[]>,
): Promise<INodeExecutionData[][] | null> {
	const isStarting = isFirstPoll(context) && isRestart(context.getActivationMode());
	const ownLimit = isStarting || isPublishing(context) ? MAX_FIRST_POLL_MS : MAX_POLL_MS;
	// Older n8n releases set no budget.
	const budget = Math.min(context.getPollBudgetMs?.() ?? Infinity, ownLimit);
	const deadline = Date.now() + budget;
	const hasLessLeft = (share: number) => (): boolean =>
		Date.now() > deadline - budget * share || interrupted.has(nodeKey(context));
	try {
		const client = await InkressClient.open(context, { ...FOR_TRIGGERS, deadline });
		const poll = {
			client,
			deadline,
			isLate: hasLessLeft(0.5),
			mustStop: hasLessLeft(RECEIPT_SHARE),
		};
		const items = await withNodeLock(context, async () => await read(poll));
		return items.length ? [items] : null;
	} catch (error) {
		// A throw while n8n starts would leave the trigger off. The next poll reports it instead.
		// After a change of merchant, the next poll goes on with the new one.
		if (error instanceof InkressError && (isStarting || error.facts.hasAccountChanged)) {
			warn(context, withAdvice(error));
			return null;
		}
		throw toNodeError(context.getNode(), error, { messageOnly: true });
	} finally {
		polledBefore.add(context);
	}
}
