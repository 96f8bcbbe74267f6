// The duplicate check. Whatever `webhook()` and `poll()` emit arrives here, in `execute()`, the only
// place where n8n gives a node a list in its database. It applies the builder's filters, and then goes
// by that list, where an event is in one of these states:
//
//   unseen    None of its keys is there. It runs, and its keys are recorded, which makes it seen.
//   seen      One of its keys is there, and it is dropped.
//   skipped   Seen, but never run: it is from before publishing, or from a long pause (oldEvents.ts).
//             A Start Date runs it once, which makes it seen.
//   started   With Rerun Interrupted Events: seen, and its run has not ended. A recheck runs it once
//             more (interrupted.ts).
//   finished  Its run has ended, or has had that one rerun.
//
// A poll gets a receipt once its events are recorded, and moves its position on only then. It may also
// just ask which events would run (question.ts). "Retry execution" on a crashed run comes through here
// again, and what that run had let through goes on again.
import type { IExecuteFunctions, INodeExecutionData } from 'n8n-workflow';

import { findConnection } from '../../api/recentConnection';
import { tagOrders } from '../../host/executionTags';
import { toNodeError, warn } from '../../host/nodeErrors';
import { storeEventNames } from '../../host/triggerEvents';
import { InkressError } from '../../records/InkressError';
import { isObject, type JsonObject } from '../../records/json';
import type { CandidateEvent, Receipt } from './CandidateEvent';
import { chooseEvents } from './chooseEvents';
import { markAsSeen } from './oldEvents';
import { notePublishedToday } from './publishedDays';
import { findDue } from './question';
import { noteSeen } from './recentlySeen';
import { SeenKeys } from './SeenKeys';
import { fromItems } from './storedItems';

export interface DedupeSettings {
	/** The keys of an item that carries none. */
	keysOf(json: JsonObject): string[];
	/** The builder's filters. */
	isWanted?(json: JsonObject): boolean;
	/** Rerun Interrupted Events is on. */
	rerunsInterrupted?: boolean;
	hasWebhook?: boolean;
	/** Drops the events that are no longer true, such as a reminder for an order that has been paid since. */
	dropOutdated?(candidates: CandidateEvent[]): Promise<CandidateEvent[]>;
	/** The order that an item is about. */
	orderIn(json: JsonObject): unknown;
}

/** Whether the credential still belongs to the merchant whose events these are. */
async function isOwnMerchant(
	context: IExecuteFunctions,
	[first]: CandidateEvent[],
): Promise<boolean> {
	const named = first?.merchantId;
	if (named === undefined) return true;
	return Boolean(await findConnection(context, ({ merchantId = named }) => merchantId === named));
}

function otherMerchant({ merchantId }: CandidateEvent): InkressError {
	return new InkressError(
		'setup',
		'The credential is for another merchant than when this execution first ran',
		`Connect the credential to merchant ${merchantId} again, and then retry this execution.`,
	);
}

async function decide(
	context: IExecuteFunctions,
	received: ReturnType<typeof fromItems>,
	settings: DedupeSettings,
): Promise<CandidateEvent[]> {
	const { candidates, question } = received;
	if (!(await isOwnMerchant(context, candidates))) {
		// The events count as seen by now, so a retry that ended quietly would lose them.
		if (context.getMode() === 'retry')
			throw toNodeError(context.getNode(), otherMerchant(candidates[0]));
		// With no receipt, so that the events run if the credential goes back to their merchant.
		warn(context, 'did not run an event, because the credential now belongs to another merchant');
		return [];
	}
	const wanted = candidates.filter(({ json }) => settings.isWanted?.(json) ?? true);
	const seenKeys = new SeenKeys(context, settings);
	const hasWatched = await markAsSeen(
		seenKeys,
		received,
		question?.events ?? wanted,
		settings.hasWebhook === true,
	);
	const chosen = await chooseEvents(context, seenKeys, wanted, settings);
	noteSeen(context, wanted);

	const isAwaited =
		context.getMode() === 'trigger' && Date.now() <= (question?.answerBy ?? Infinity);
	if (isAwaited) {
		const receipt: Receipt = { due: await findDue(seenKeys, question?.events ?? []), hasWatched };
		await notePublishedToday(context, seenKeys);
		await context.sendResponse({ receipt });
	}
	return chosen;
}

export async function dropRepeats(
	context: IExecuteFunctions,
	settings: DedupeSettings,
): Promise<INodeExecutionData[][]> {
	const received = fromItems(context.getInputData(), settings.keysOf);
	// The editor runs an event again on purpose.
	const isLive = ['webhook', 'trigger', 'retry'].includes(context.getMode());
	const chosen = isLive ? await decide(context, received, settings) : received.candidates;
	const passing = (await settings.dropOutdated?.(chosen)) ?? chosen;
	tagOrders(context, passing.map(({ json }) => settings.orderIn(json)).filter(isObject));
	if (isLive && passing.length && passing.every(({ keys }) => keys.length)) {
		const isRerun =
			context.getMode() === 'retry' ||
			passing.some(({ isRecheck, rereadOf }) => isRecheck || rereadOf);
		storeEventNames(
			context,
			passing.map(({ keys, rereadOf }) => rereadOf ?? keys[0]),
			isRerun,
		);
	}
	return [
		passing.map((candidate) => ({
			json: candidate.json as INodeExecutionData['json'],
			pairedItem: { item: received.candidates.indexOf(candidate) },
		})),
	];
}
