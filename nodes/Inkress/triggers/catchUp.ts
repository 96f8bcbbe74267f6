// One poll of the Inkress Trigger: offer what the delivery log and the orders say was missed, and
// restore lost subscriptions. Each part goes on when another fails.
import { sleep, type INodeExecutionData, type IPollFunctions } from 'n8n-workflow';

import { isTransient } from '../api/retry';
import { Bookmark } from '../host/Bookmark';
import { warn, withAdvice } from '../host/nodeErrors';
import { inTurn } from '../host/processMemory';
import { InkressError, isKind, orError } from '../records/InkressError';
import { at } from '../records/json';
import { findMissedPayments } from './changes/paidOrderEvents';
import { dueForRecheck, scheduleRecheck } from './deliveryLog/rechecks';
import { readLog } from './deliveryLog/undelivered';
import { emitted, type Handover } from './gate/offers';
import { isFirstPoll, runPoll, type Poll } from './polling';
import { readSettings, type TriggerSettings } from './properties';
import { beginLog, loadState, ownerOf, type TriggerState } from './state';
import { diffSubscriptions, ownUrls, syncSubscriptions } from './subscriptions/sync';
import { takeArrivals } from './webhook/arrivals';

/** A refusal with 401 costs a token refresh each time. */
export const REFUSED_LOG_PAUSE_MS = 6 * 60 * 60 * 1000;
/** A restart offers again each payment since the stored bookmark that the log does not show. */
const MAX_UNSTORED = { ms: 14 * 24 * 60 * 60 * 1000, unlogged: 1000 };
/** A log that hangs must leave the orders their time. */
const LOG_PATIENCE = { maxRetries: 0, timeout: 10_000 };
const HOOK_WAIT_MS = 3000;

class CatchUp {
	readonly handover: Handover = { offers: [] };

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
		this.handover.offers.push(...(state.salvaged ?? []));
		state.salvaged = undefined;
		const isOwn = log?.owner === ownerOf(poll.client.connection);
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

		this.handover.offers.push(...reading.offers);
		this.rowIds = reading.rowIds;
		// By order too, since an edit may take the rows away before their turn.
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
		const owner = ownerOf(client.connection);
		if (state.log?.owner !== owner) beginLog(state, owner, rows);
		state.hasMoved = undefined;
	}

	async readOrders(): Promise<void> {
		const { state, settings, handover, logOutcome } = this;
		const arrivals = takeArrivals(this.context);
		state.delivered = [...(state.delivered ?? []), ...arrivals];
		const unlogged = logOutcome === 'read' ? [] : arrivals;
		if (this.rowIds.length || unlogged.length) {
			state.unstored ??= { since: Date.now(), unlogged: 0 };
			state.unstored.unlogged += unlogged.length;
		}
		if (settings.rerunInterrupted && settings.catchUp) scheduleRecheck(state, [], unlogged);
		if (logOutcome === 'behind') return;

		const { offers, history, atBaseline } = await findMissedPayments(this.poll, state, settings);
		handover.offers.push(...offers);
		handover.history = history;
		this.atBaseline = atBaseline;
		const orderIds = offers.map(({ json }) => Number(at(json, 'order.id')));
		if (settings.rerunInterrupted) scheduleRecheck(state, [], orderIds);

		// n8n stores a bookmark only when a poll emits, so this one emits an empty history.
		const { since = Infinity, unlogged: count = 0 } = state.unstored ?? {};
		const isOverdue = Date.now() - since > MAX_UNSTORED.ms || count >= MAX_UNSTORED.unlogged;
		if (state.payments?.progress && isOverdue)
			handover.history ??= { marker: 'stored', keys: [], isNewWatch: true };
	}

	async recheck(): Promise<void> {
		const { state, settings } = this;
		if (!settings.rerunInterrupted) return void (state.rechecks = undefined);
		this.handover.offers.push(...(await dueForRecheck(this.poll, state, settings)));
	}
}

/** n8n starts the first poll beside the subscription call, which says where to begin. */
async function waitForSubscription(context: IPollFunctions): Promise<void> {
	const status = async (): Promise<unknown> =>
		await Promise.resolve(new Bookmark<TriggerState>(context).load()?.status);
	for (let waited = 0; waited < HOOK_WAIT_MS; waited += 100) {
		const found = await orError(inTurn(context, status));
		if (found !== undefined && found !== 'withdrawn') return;
		await sleep(100);
	}
}

export async function catchUp(context: IPollFunctions): Promise<INodeExecutionData[][] | null> {
	if (context.getMode() === 'manual') return null;
	if (isFirstPoll(context)) await waitForSubscription(context);

	return await runPoll(context, async (poll) => {
		const bookmark = new Bookmark<TriggerState>(context);
		// Without its URL the node can still read the orders.
		const state = loadState(bookmark, context.getNode()) ?? { urls: [], status: 'published' };
		if (state.status !== 'published') return { offers: [] };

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

		const isEmitting = emitted(parts.handover) !== 'nothing';
		if (isEmitting) state.unstored = undefined;
		bookmark.save(state, emitted(parts.handover), (before) => ({
			...before,
			payments: parts.atBaseline ?? before.payments,
		}));
		const lasting = errors.find(
			(error) => !isTransient(error) && !isKind(error, 'unexpected_reply'),
		);
		if (lasting && !isEmitting) throw lasting;
		if (errors.length) warn(context, `will catch up at its next poll: ${withAdvice(errors[0])}`);
		return parts.handover;
	});
}
