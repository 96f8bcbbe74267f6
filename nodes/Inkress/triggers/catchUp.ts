// One poll of the Inkress Trigger: use the token, restore lost subscriptions, emit missed events.
import type { INodeExecutionData, IPollFunctions } from 'n8n-workflow';

import { IMPATIENT, InkressClient } from '../api/InkressClient';
import { isTransient } from '../api/retry';
import { pollTurn } from '../host/pollTurn';
import { loadState, saveState } from '../host/triggerState';
import { InkressError, isKind, orError } from '../records/InkressError';
import { findUndelivered } from './deliveryLog/undelivered';
import { RECHECK_FLAG, dueForRecheck } from './gate/interrupted';
import { eventsIn } from './deliveryLog/loggedEvents';
import type { EventItem } from './webhook/payload';
import { readSettings, type TriggerSettings } from './properties';
import {
	freshState,
	inTurn,
	ownerOf,
	STATE_VERSION,
	withdrawnUrls,
	type TriggerState,
} from './state';
import { syncSubscriptions, diffSubscriptions } from './subscriptions/sync';

/** A refusal with 401 costs a token refresh each time. */
export const REFUSED_LOG_PAUSE_MS = 6 * 60 * 60 * 1000;

async function restore(
	client: InkressClient,
	state: TriggerState,
	events: string[],
): Promise<TriggerState> {
	const url = String(state.urls.at(-1));
	const rows = await syncSubscriptions(
		client,
		url,
		await diffSubscriptions(client, state.urls, events),
	);
	const owner = ownerOf(client.connection);
	if (state.owner === owner) return state;
	return {
		...freshState(owner, state.urls, rows),
		rechecks: state.rechecks && { since: 0, ranges: [] },
	};
}

async function readMissed(
	context: IPollFunctions,
	client: InkressClient,
	state: TriggerState,
	settings: TriggerSettings,
): Promise<EventItem[]> {
	const found = await orError(findUndelivered(client, state));
	if (isKind(found, 'unauthorized', 'forbidden', 'not_found', 'refused', 'invalid_fields')) {
		context.logger.warn(
			`${context.getNode().name}: catch-up is off, because Inkress refuses its delivery log. Webhooks still work. To find orders that were paid while n8n was down, use the Inkress Poll Trigger.`,
			{ workflowId: context.getWorkflow().id },
		);
		saveState(context, { ...state, askLogAt: Date.now() + REFUSED_LOG_PAUSE_MS });
		return [];
	}
	if (found instanceof InkressError) throw found;

	const due = state.rechecks && (await dueForRecheck(client, state, state.rechecks, found.ownIds));
	const offeredAgain = await eventsIn(client, due?.rows ?? [], settings);
	const missed = await eventsIn(client, found.undelivered, settings);
	saveState(context, { ...state, log: found.log, askLogAt: undefined, rechecks: due?.rechecks });
	return [...offeredAgain.map((item) => ({ ...item, [RECHECK_FLAG]: true })), ...missed];
}

async function pollOnce(context: IPollFunctions): Promise<EventItem[]> {
	const stored = loadState<TriggerState>(context, STATE_VERSION);
	if (!stored?.published || withdrawnUrls.has(String(stored.urls.at(-1)))) return [];

	const client = await InkressClient.open(context, IMPATIENT);
	const settings = readSettings(context);
	const state = await restore(client, stored, settings.events);
	if (state !== stored) saveState(context, state);
	const isLogOpen = settings.catchUp && Date.now() >= (state.askLogAt ?? 0);
	return isLogOpen ? await readMissed(context, client, state, settings) : [];
}

export async function catchUp(context: IPollFunctions): Promise<INodeExecutionData[][] | null> {
	if (context.getMode() === 'manual') return null;
	return await pollTurn(context, async (isFirst) => {
		// A new publication has missed nothing, and any stored state is the last publication's.
		if (isFirst && context.getActivationMode() === 'activate') return [];

		const outcome = await orError(inTurn(context, async () => await pollOnce(context)));
		if (Array.isArray(outcome)) return outcome;
		if (!isTransient(outcome) && !isKind(outcome, 'unexpected_reply')) throw outcome;
		context.logger.warn(
			`${context.getNode().name} will catch up at its next poll: ${outcome.message}`,
		);
		return [];
	});
}
