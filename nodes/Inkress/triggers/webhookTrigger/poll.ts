// One poll of the Inkress Trigger: emit what the delivery log and the orders say was missed, and
// restore lost subscriptions. Each part goes on when another fails.
import { sleep, type INodeExecutionData, type IPollFunctions } from 'n8n-workflow';

import { appAccountOf } from '../../api/connection';
import { isTransient } from '../../api/retry';
import { warn, withAdvice } from '../../host/nodeErrors';
import { withNodeLock } from '../../host/processMemory';
import { InkressError, isKind, orError } from '../../records/InkressError';
import { at } from '../../records/json';
import { emitted, type PollResult } from '../dedupe/CandidateEvent';
import { readLog } from '../sources/deliveryLog/undelivered';
import { isFirstPoll, runPoll, type Poll } from '../sources/Poll';
import { takeArrivals } from '../sources/webhook/arrivals';
import { findMissedPayments } from './missedPayments';
import { readSettings, type TriggerSettings } from './properties';
import { dueForRecheck, scheduleRecheck } from './rechecks';
import { beginLog, loadState, openBookmark, type TriggerState } from './storedState';
import { diffSubscriptions, ownUrls, syncSubscriptions } from './subscriptions/sync';

/** How long to stop asking for the delivery log after a refusal. Each 401 makes n8n refresh the token. */
export const REFUSED_LOG_PAUSE_MS = 6 * 60 * 60 * 1000;
/** How stale the saved bookmark may get. A restart emits again each later payment that the log lacks. */
const MAX_SINCE_LAST_SAVE = { ms: 14 * 24 * 60 * 60 * 1000, unlogged: 1000 };
/** The client's settings for the log. One that hangs must leave the orders their time. */
const LOG_PATIENCE = { maxRetries: 0, timeout: 10_000 };
const HOOK_WAIT_MS = 3000;

class CatchUp {
	readonly result: PollResult = { candidates: [] };

	atBaseline?: TriggerState['payments'];

	private rowIds: number[] = [];

	private logOutcome: 'read' | 'unread' | 'behind' = 'unread';

	constructor(
		private readonly context: IPollFunctions,
		private readonly poll: Poll,
		private readonly state: TriggerState,
		private readonly settings: TriggerSettings,
	) {}

	async readLog(): Promise<void> {
		const { poll, state, settings } = this;
		const { log } = state;
		this.result.candidates.push(...(state.drainedEvents ?? []));
		state.drainedEvents = undefined;
		const isOwn = log?.appAccount === appAccountOf(poll.client.connection);
		if (!isOwn || !settings.catchUp || Date.now() < (log.askAt ?? 0)) return;

		const client = poll.client.with(LOG_PATIENCE);
		const reading = await orError(readLog({ ...poll, client }, state.urls, log, settings));
		if (isKind(reading, 'unauthorized', 'forbidden', 'not_found', 'refused', 'invalid_fields')) {
			warn(
				this.context,
				"Inkress refuses its delivery log. Webhooks still work, and with 'Orders: Read' missed payments are found. Other missed events are not.",
			);
			state.log = { ...log, askAt: Date.now() + REFUSED_LOG_PAUSE_MS };
			return;
		}
		if (reading instanceof InkressError) throw reading;

		this.result.candidates.push(...reading.candidates);
		this.rowIds = reading.rowIds;
		// By order too, since an edit may take the rows away before they are due.
		if (settings.rerunInterrupted) scheduleRecheck(state, reading.rowIds, reading.newPaidOrders);
		this.logOutcome = reading.isComplete ? 'read' : 'behind';
		state.log = reading.log;
		state.delivered = [...new Set([...(state.delivered ?? []), ...reading.paidOrders])];
	}

	async restoreSubscriptions(): Promise<void> {
		const { state, settings } = this;
		const { client } = this.poll;
		if (state.urls.length === 0) return;
		const diff = await diffSubscriptions(client, ownUrls(state), settings.events);
		const rows = await syncSubscriptions(client, String(state.urls.at(-1)), diff);
		const appAccount = appAccountOf(client.connection);
		if (state.log?.appAccount !== appAccount) beginLog(state, appAccount, rows);
		state.hasMoved = undefined;
	}

	async readOrders(): Promise<void> {
		const { state, settings, result, logOutcome } = this;
		const arrivals = takeArrivals(this.context);
		state.delivered = [...(state.delivered ?? []), ...arrivals];
		const unlogged = logOutcome === 'read' ? [] : arrivals;
		if (this.rowIds.length || unlogged.length) {
			state.sinceLastSave ??= { since: Date.now(), unlogged: 0 };
			state.sinceLastSave.unlogged += unlogged.length;
		}
		if (settings.rerunInterrupted && settings.catchUp) scheduleRecheck(state, [], unlogged);
		if (logOutcome === 'behind') return;

		const { candidates, oldEvents, atBaseline } = await findMissedPayments(
			this.poll,
			state,
			settings,
		);
		result.candidates.push(...candidates);
		result.oldEvents = oldEvents;
		this.atBaseline = atBaseline;
		const orderIds = candidates.map(({ json }) => Number(at(json, 'order.id')));
		if (settings.rerunInterrupted) scheduleRecheck(state, [], orderIds);

		// n8n stores a bookmark only when a poll emits, so this one emits an empty list of old events.
		const { since = Infinity, unlogged: count = 0 } = state.sinceLastSave ?? {};
		const isOverdue =
			Date.now() - since > MAX_SINCE_LAST_SAVE.ms || count >= MAX_SINCE_LAST_SAVE.unlogged;
		if (state.payments?.tracking && isOverdue)
			result.oldEvents ??= { baselineKey: 'stored', keys: [], isFirstStart: true };
	}

	async recheck(): Promise<void> {
		const { state, settings } = this;
		if (!settings.rerunInterrupted) return void (state.rechecks = undefined);
		this.result.candidates.push(...(await dueForRecheck(this.poll, state, settings)));
	}
}

/** Waits briefly for the subscription call, which says where to begin. n8n starts the first poll beside it. */
async function waitForSubscription(context: IPollFunctions): Promise<void> {
	const status = async (): Promise<unknown> =>
		await Promise.resolve(openBookmark(context).load()?.status);
	for (let waited = 0; waited < HOOK_WAIT_MS; waited += 100) {
		const found = await orError(withNodeLock(context, status));
		if (found !== undefined && found !== 'withdrawn') return;
		await sleep(100);
	}
}

export async function catchUp(context: IPollFunctions): Promise<INodeExecutionData[][] | null> {
	if (context.getMode() === 'manual') return null;
	if (isFirstPoll(context)) await waitForSubscription(context);

	return await runPoll(context, async (poll) => {
		const bookmark = openBookmark(context);
		// Without its URL the node can still read the orders.
		const state = loadState(bookmark, context.getNode()) ?? { urls: [], status: 'published' };
		if (state.status !== 'published') return { candidates: [] };

		const parts = new CatchUp(context, poll, state, readSettings(context));
		const errors: InkressError[] = [];
		for (const part of [
			parts.readLog,
			parts.readOrders,
			parts.restoreSubscriptions,
			parts.recheck,
		]) {
			const outcome = await orError(part.call(parts));
			if (outcome) errors.push(outcome);
			if (isKind(outcome, 'disconnected', 'app_not_approved', 'setup')) break;
		}

		const isEmitting = emitted(parts.result) !== 'nothing';
		if (isEmitting) state.sinceLastSave = undefined;
		bookmark.save(state, emitted(parts.result), (before) => ({
			...before,
			payments: parts.atBaseline ?? before.payments,
		}));
		const lasting = errors.find(
			(error) => !isTransient(error) && !isKind(error, 'unexpected_reply'),
		);
		if (lasting && !isEmitting) throw lasting;
		if (errors.length) warn(context, `will catch up at its next poll: ${withAdvice(errors[0])}`);
		return parts.result;
	});
}
