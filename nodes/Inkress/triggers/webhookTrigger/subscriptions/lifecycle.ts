// What n8n calls on publishing, unpublishing, starting up and listening in the editor.
import type { IHookFunctions } from 'n8n-workflow';

import { appAccountOf, hasScope } from '../../../api/connection';
import { IMPATIENT, InkressClient } from '../../../api/InkressClient';
import { ORDERS } from '../../../api/tables';
import { reporting, warn, withAdvice } from '../../../host/nodeErrors';
import { withNodeLock } from '../../../host/processMemory';
import { isChosen, ORDER_PAID } from '../../../records/events';
import { isLoopback } from '../../../records/hosts';
import { InkressError, isKind, orError } from '../../../records/InkressError';
import { readLog } from '../../sources/deliveryLog/undelivered';
import { isRestart } from '../../sources/Poll';
import { CANNOT_READ_ORDERS } from '../missedPayments';
import { readSettings } from '../properties';
import { scheduleRecheck } from '../rechecks';
import { beginLog, loadState, openBookmark, type TriggerState } from '../storedState';
import { sendSampleSoon } from './sample';
import { diffSubscriptions, ownUrls, removeAll, syncSubscriptions } from './sync';

const MAX_REMEMBERED_URLS = 3;
const DRAIN_MS = 10_000;

function isOutOfReach(client: InkressClient, url: string): boolean {
	return isLoopback(url) && !isLoopback(client.connection.apiUrl);
}

function checkSetup(client: InkressClient, url: string): void {
	if (isOutOfReach(client, url)) {
		throw new InkressError(
			'setup',
			`Inkress cannot reach this n8n at ${new URL(url).origin}`,
			"Set n8n's WEBHOOK_URL to a public address, or use the Inkress Poll Trigger, which needs none.",
		);
	}
	if (client.connection.webhookSecret === '') {
		throw new InkressError(
			'setup',
			"The Inkress credential has no 'Webhook Secret', so events cannot be verified",
			"Enter your Inkress app's secret, which starts with whsec_, and try again.",
		);
	}
}

/** Moves the undelivered events from the log into the bookmark, since a deleted subscription may take its rows along. */
async function drainLog(
	context: IHookFunctions,
	client: InkressClient,
	state: TriggerState,
): Promise<void> {
	const settings = readSettings(context);
	const { log } = state;
	if (log?.appAccount !== appAccountOf(client.connection) || log.askAt || !settings.catchUp) return;
	const stopAt = Date.now() + DRAIN_MS;
	const poll = { client, isLate: () => Date.now() > stopAt };
	const reading = await orError(readLog(poll, state.urls, log, settings));
	if (reading instanceof InkressError) return;
	state.log = reading.log;
	state.drainedEvents = [...(state.drainedEvents ?? []), ...reading.candidates];
	state.delivered = [...(state.delivered ?? []), ...reading.paidOrders];
	if (settings.rerunInterrupted) scheduleRecheck(state, reading.rowIds, reading.newPaidOrders);
}

function movedTo(url: string, stored: TriggerState | undefined): TriggerState {
	const former = stored?.urls.filter((other) => other !== url) ?? [];
	const hasMoved = stored?.hasMoved || (former.length > 0 && stored?.urls.at(-1) !== url);
	return {
		...stored,
		urls: [...former, url].slice(-MAX_REMEMBERED_URLS),
		hasMoved,
		status: 'published',
	};
}

/** Returns whether the subscriptions are in force, and moves `state` on if they are. */
async function subscribe(
	context: IHookFunctions,
	client: InkressClient,
	state: TriggerState,
	mayChange: boolean,
): Promise<boolean> {
	const url = String(state.urls.at(-1));
	checkSetup(client, url);
	const { events } = readSettings(context);
	const diff = await diffSubscriptions(client, ownUrls(state), events);
	if (!mayChange && diff.missing.length + diff.strays.length > 0) return false;

	if (diff.strays.length) await drainLog(context, client, state);
	const rows = await syncSubscriptions(client, url, diff);
	state.hasMoved = undefined;
	if (context.getMode() === 'manual') {
		if (context.getNodeParameter('sendSample', false)) sendSampleSoon(context, client, rows);
		return true;
	}

	const appAccount = appAccountOf(client.connection);
	// An edit or a restart goes on where it stopped. Publishing anew has no past.
	if (context.getActivationMode() === 'activate') {
		beginLog(state, appAccount, rows, diff.kept.length ? client.serverTime : 0);
		state.payments = {
			start: { isFirstStart: true, since: client.serverTime + 1000 },
			readAt: client.serverTime,
		};
	} else if (state.log?.appAccount !== appAccount) {
		beginLog(state, appAccount, rows);
	}
	if (isChosen(ORDER_PAID, events) && !hasScope(client.connection, ORDERS.readScope)) {
		warn(context, CANNOT_READ_ORDERS);
	}
	return true;
}

async function ensure(context: IHookFunctions, mayChange: boolean): Promise<boolean> {
	const client = await InkressClient.open(context, IMPATIENT);
	const url = String(context.getNodeWebhookUrl('default'));
	// The editor's test URL is another one, and must leave the published state alone.
	const bookmark = context.getMode() === 'manual' ? undefined : openBookmark(context);
	const stored = bookmark && loadState(bookmark, context.getNode());
	const isAnew = context.getActivationMode() === 'activate';
	const state = movedTo(url, isAnew ? undefined : stored);

	const outcome = await orError(subscribe(context, client, state, mayChange));
	if (!(outcome instanceof InkressError)) {
		if (outcome) bookmark?.save(state);
		return outcome;
	}
	if (isRestart(context.getActivationMode())) {
		// A throw would make n8n drop the webhook. The polls mend the subscriptions instead.
		warn(context, withAdvice(outcome));
		bookmark?.save(
			isOutOfReach(client, url) ? { ...state, urls: stored?.urls ?? [], hasMoved: false } : state,
		);
		return true;
	}
	bookmark?.save({ ...state, status: 'failed' });
	if (mayChange && outcome.kind !== 'setup') await orError(removeAll(client, ownUrls(state)));
	throw outcome;
}

/** Whether the subscriptions are in force. Without `mayChange` it only looks. */
export async function ensureSubscribed(
	context: IHookFunctions,
	{ mayChange }: { mayChange: boolean },
): Promise<boolean> {
	const work = async (): Promise<boolean> => await ensure(context, mayChange);
	return await reporting(context, async () => await withNodeLock(context, work));
}

export async function withdraw(context: IHookFunctions): Promise<boolean> {
	const work = async (): Promise<boolean> => {
		const url = String(context.getNodeWebhookUrl('default'));
		const bookmark = openBookmark(context);
		const stored = loadState(bookmark, context.getNode());
		const own = stored?.urls.at(-1) === url && stored.status === 'published' ? stored : undefined;
		if (own) bookmark.save({ ...own, status: 'withdrawn' });

		const client = await InkressClient.open(context, IMPATIENT);
		if (isOutOfReach(client, url) || !hasScope(client.connection, 'webhooks:manage')) return true;
		if (own) {
			// n8n withdraws a trigger for an edit too.
			await drainLog(context, client, own);
			bookmark.save({ ...own, status: 'withdrawn' });
		}
		const outcome = await orError(removeAll(client, own ? ownUrls(own) : [url]));
		// Inkress deletes an app's subscriptions itself when its access ends.
		if (outcome && !isKind(outcome, 'disconnected')) throw outcome;
		return true;
	};
	return await reporting(context, async () => await withNodeLock(context, work));
}
