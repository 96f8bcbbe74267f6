// What n8n calls on publishing, unpublishing, starting up and listening in the editor.
import type { IHookFunctions } from 'n8n-workflow';

import { hasScope, requireScope } from '../../../api/connection';
import { FOR_TRIGGERS, InkressClient } from '../../../api/InkressClient';
import { ORDERS } from '../../../api/tables';
import { reporting, warn, withAdvice } from '../../../host/nodeErrors';
import { withNodeLock } from '../../../host/processMemory';
import { isChosen, ORDER_PAID } from '../../../records/events';
import { InkressError, orError } from '../../../records/InkressError';
import { seenPayments } from '../../dedupe/recentlySeen';
import { beforeNextPoll, isRestart } from '../../polling/runPoll';
import { CANNOT_READ_ORDERS, MAX_DELIVERED } from '../missedPayments';
import { readSettings, type TriggerSettings } from '../properties';
import { beginLog, resumeState } from '../resumeState';
import { loadState, openBookmark, type TriggerState } from '../storedState';
import { drainLog, drainOrders } from './drain';
import { removeOrWarn, warnOfLeftovers } from './leftovers';
import { askForSample } from './sample';
import {
	checkSetup,
	diffSubscriptions,
	isOutOfReach,
	ownUrls,
	removeAll,
	syncSubscriptions,
} from './sync';

const MAX_REMEMBERED_URLS = 3;

function movedTo(url: string, stored: TriggerState): TriggerState {
	const former = stored.urls.filter((other) => other !== url);
	const hasMoved = stored.hasMoved || (former.length > 0 && stored.urls.at(-1) !== url);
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
	settings: TriggerSettings,
	mayChange: boolean,
): Promise<boolean> {
	const url = String(state.urls.at(-1));
	checkSetup(client, url);
	if (settings.startDate) requireScope(client.connection, ORDERS.readScope);
	const diff = await diffSubscriptions(client, ownUrls(state), settings.events);
	if (!mayChange && diff.missing.length + diff.strays.length > 0) return false;

	if (diff.strays.length) await drainLog(context, client, state, settings);
	const rows = await syncSubscriptions(client, url, diff);
	state.hasMoved = undefined;
	if (context.getMode() === 'manual') {
		if (settings.sendsSample) await askForSample(context, client, rows);
		return true;
	}

	// Rows that a first publishing finds are those of an n8n that had the same URL before.
	const isInherited = diff.kept.length > 0 && context.getActivationMode() === 'activate';
	beginLog(state, client, rows, isInherited ? client.serverTime : 0);
	state.payments ??= { start: { isFirstStart: false, since: client.serverTime + 1000 } };
	if (isChosen(ORDER_PAID, settings.events) && !hasScope(client.connection, ORDERS.readScope)) {
		warn(context, CANNOT_READ_ORDERS);
	}
	return true;
}

async function ensure(context: IHookFunctions, mayChange: boolean): Promise<boolean> {
	const client = await InkressClient.open(context, FOR_TRIGGERS);
	const url = String(context.getNodeWebhookUrl('default'));
	const settings = readSettings(context);
	const isPublishing = context.getActivationMode() === 'activate';
	// The editor's test URL is another one, and must leave the published state alone.
	const bookmark = context.getMode() === 'manual' ? undefined : openBookmark(context);
	const stored: TriggerState = bookmark
		? resumeState(context, bookmark, client.connection, { ...settings, isPublishing })
		: { urls: [], status: 'published' };
	const state = movedTo(url, stored);

	const outcome = await orError(subscribe(context, client, state, settings, mayChange));
	if (!(outcome instanceof InkressError)) {
		// After a mere look, the call that subscribes must not take the same pause for a second one.
		if (outcome || stored.urls.length) bookmark?.save(outcome ? state : stored);
		return outcome;
	}
	if (isRestart(context.getActivationMode())) {
		// A throw would make n8n drop the webhook. The polls mend the subscriptions instead.
		warn(context, withAdvice(outcome));
		bookmark?.save(
			isOutOfReach(client, url) ? { ...state, urls: stored.urls, hasMoved: false } : state,
		);
		return true;
	}
	bookmark?.save({ ...state, status: 'failed' });
	if (mayChange && outcome.kind !== 'setup') await removeOrWarn(context, client, ownUrls(state));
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

/**
 * Removes the subscriptions from Inkress. n8n calls this for an edit too.
 *
 * It leaves the bookmark in static data on purpose. No subscription is looked up by it: those are
 * listed afresh each time. It says how far the log and the orders have been read, for which URL and
 * merchant, and what is still to run. Without it, a payment made during an edit or a pause would be
 * missed, or one that has run would run again. It holds no secret.
 */
export async function withdraw(context: IHookFunctions): Promise<boolean> {
	const url = String(context.getNodeWebhookUrl('default'));
	const bookmark = openBookmark(context);
	/** The published state, unless it is the editor's test URL that is being withdrawn. */
	const loadOwn = (): TriggerState | undefined => {
		const state = loadState(bookmark, context.getNode())?.state;
		return state?.urls.at(-1) === url && state.status !== 'withdrawn' ? state : undefined;
	};
	const work = async (): Promise<boolean> => {
		const own = loadOwn();
		const withdrawal: TriggerState['withdrawal'] = { at: Date.now() };
		const save = (): void =>
			own && bookmark.save({ ...own, status: 'withdrawn', aliveAt: withdrawal.at, withdrawal });
		save();

		const client = await InkressClient.open(context, FOR_TRIGGERS);
		if (own) {
			// For a trigger that takes this one's place, in case Inkress can no longer say what it delivered.
			const seen = seenPayments(context, client.connection.apiUrl).slice(-MAX_DELIVERED);
			own.delivered = [...new Set([...(own.delivered ?? []), ...seen])];
			save();
		}
		// Nothing can have been subscribed.
		if (isOutOfReach(client, url)) return true;
		if (!hasScope(client.connection, 'webhooks:manage')) {
			warnOfLeftovers(context, "The credential lacks the permission 'Webhooks: Manage'.");
			return true;
		}
		if (own) {
			const settings = readSettings(context);
			await drainLog(context, client, own, settings);
			withdrawal.isCaughtUp = await drainOrders(context, client, own, settings);
			save();
		}
		const outcome = await orError(removeAll(client, own ? ownUrls(own) : [url]));
		if (!outcome) return true;
		if (outcome.kind !== 'disconnected') throw outcome;
		warnOfLeftovers(context, `${outcome.message}. Inkress removes them itself when access ends.`);
		return true;
	};
	return await reporting(
		context,
		async () => await (loadOwn() ? beforeNextPoll : withNodeLock)(context, work),
	);
}
