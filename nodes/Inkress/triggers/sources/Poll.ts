// What every poll of both triggers does around its sources.
import type { INodeExecutionData, IPollFunctions } from 'n8n-workflow';

import { IMPATIENT, InkressClient } from '../../api/InkressClient';
import { toNodeError, warn, withAdvice } from '../../host/nodeErrors';
import { withNodeLock } from '../../host/processMemory';
import { InkressError } from '../../records/InkressError';
import type { PollResult } from '../dedupe/CandidateEvent';
import { toItems } from '../dedupe/storedItems';

/** The time limit of a poll, since they can be a minute apart. n8n's durable scheduler may set a lower one. */
const MAX_POLL_MS = 45_000;

export interface Poll {
	client: InkressClient;
	/** Whether to stop at the next page. The rest of the time limit is for finishing. */
	isLate(): boolean;
}

/** The contexts that have polled. n8n's default polls share one context. Its durable scheduler makes one for each. */
const polledBefore = new WeakSet<IPollFunctions>();

export function isRestart(activationMode: string): boolean {
	return activationMode === 'init' || activationMode === 'leadershipChange';
}

export function isFirstPoll(context: IPollFunctions): boolean {
	return !polledBefore.has(context);
}

export async function runPoll(
	context: IPollFunctions,
	read: (poll: Poll) => Promise<PollResult>,
): Promise<INodeExecutionData[][] | null> {
	// Older n8n releases set no budget.
	const budget = Math.min(context.getPollBudgetMs?.() ?? Infinity, MAX_POLL_MS);
	const deadline = Date.now() + budget;
	const isLate = (): boolean => Date.now() > deadline - budget / 2;
	try {
		const client = await InkressClient.open(context, { ...IMPATIENT, deadline });
		const items = toItems(await withNodeLock(context, async () => await read({ client, isLate })), {
			// n8n's opt-in Engine 2.0 passes a trigger's items on without calling `execute()`.
			dropsRepeats: context.getWorkflowSettings?.().engineType !== 'v2',
		});
		return items.length ? [items] : null;
	} catch (error) {
		// A throw while n8n starts would leave the trigger off. The next poll reports it instead.
		const isStarting = isFirstPoll(context) && isRestart(context.getActivationMode());
		if (isStarting && error instanceof InkressError) {
			warn(context, withAdvice(error));
			return null;
		}
		throw toNodeError(context.getNode(), error, { messageOnly: true });
	} finally {
		polledBefore.add(context);
	}
}
