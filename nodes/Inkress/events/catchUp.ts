// One poll of the Inkress Trigger: use the token, restore lost subscriptions, emit missed events.
import type { INodeExecutionData, IPollFunctions } from 'n8n-workflow';

import { hasScope } from '../api/connection';
import { IMPATIENT, InkressClient } from '../api/InkressClient';
import { isTransient } from '../api/retry';
import { getRecord, ORDERS } from '../api/tables';
import { pollTurn } from '../host/pollTurn';
import { loadState, saveState } from '../host/triggerState';
import { familyOf } from '../records/events';
import { InkressError, isKind, orError } from '../records/InkressError';
import { isObject, parseJson, type JsonObject } from '../records/json';
import { findUndelivered } from './deliveryLog';
import { ID_HEADER, parsePayload, readEvent, TEST_SEND_HEADER, type EventItem } from './payload';
import { readSettings, type TriggerSettings } from './properties';
import {
	freshState,
	inTurn,
	ownerOf,
	STATE_VERSION,
	withdrawnUrls,
	type TriggerState,
} from './state';
import { mend, survey } from './subscriptions';

/** A refusal with 401 costs a token refresh each time. */
export const LOG_RECHECK_MS = 6 * 60 * 60 * 1000;

function headersOf(row: JsonObject): JsonObject {
	const logged =
		typeof row.request_headers === 'string' ? parseJson(row.request_headers) : row.request_headers;
	const entries = Object.entries(isObject(logged) ? logged : {});
	return {
		...Object.fromEntries(entries.map(([name, value]) => [name.toLowerCase(), value])),
		...(row.event_id ? { [ID_HEADER]: row.event_id } : {}),
		...(row.is_test ? { [TEST_SEND_HEADER]: true } : {}),
	};
}

/** The log may hold no body. The event is then rebuilt, from the order itself where it can be read. */
async function bodyOf(client: InkressClient, row: JsonObject): Promise<JsonObject> {
	const logged = typeof row.request_body === 'string' && parsePayload(row.request_body);
	if (logged) return logged;

	const key = familyOf(String(row.event))?.bodyKey ?? 'data';
	const id = Number(row.subject_id);
	const canRead = key === 'order' && id > 0 && hasScope(client.connection, ORDERS.readScope);
	const order = canRead ? await orError(getRecord(client, ORDERS, id)) : undefined;
	if (isTransient(order)) throw order;
	// Without the embedded merchant record, which a webhook body does not have either.
	const record = isObject(order) ? { ...order, merchant: undefined } : { id: row.subject_id };
	return { id: row.event_id ?? `delivery-${String(row.id)}`, event: row.event, [key]: record };
}

async function restore(
	client: InkressClient,
	state: TriggerState,
	events: string[],
): Promise<TriggerState> {
	const url = String(state.urls.at(-1));
	const rows = await mend(client, url, await survey(client, state.urls, events));
	const owner = ownerOf(client.connection);
	return state.owner === owner ? state : freshState(owner, state.urls, rows);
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
		saveState(context, { ...state, askLogAt: Date.now() + LOG_RECHECK_MS });
		return [];
	}
	if (found instanceof InkressError) throw found;

	const filter = { ...settings, merchantId: client.connection.merchantId };
	const items: EventItem[] = [];
	for (const row of found.undelivered) {
		if (Number(row.merchant_id ?? filter.merchantId) !== filter.merchantId && filter.merchantId)
			continue;
		const item = readEvent(
			await bodyOf(client, row),
			{ source: 'catch-up', headers: headersOf(row) },
			filter,
		);
		if (item) items.push(item);
	}
	saveState(context, { ...state, log: found.log, askLogAt: undefined });
	return items;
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
