// One poll of the Inkress Trigger: run what the delivery log and the orders say was missed, and restore
// lost subscriptions. Each part goes on when another fails.
import { sleep, type INodeExecutionData, type IPollFunctions } from 'n8n-workflow';

import { isTransient } from '../../api/retry';
import { warn, withAdvice } from '../../host/nodeErrors';
import { nodeKey, remembered, withNodeLock } from '../../host/processMemory';
import { HOUR_MS } from '../../records/durations';
import { InkressError, isKind, orError } from '../../records/InkressError';
import { PollRun } from '../polling/PollRun';
import { isFirstPoll, isPublishing, runPoll, type TimedPoll } from '../polling/runPoll';
import { canReadLog, findInLog } from './missedDeliveries';
import { findMissedPayments } from './missedPayments';
import { isWanted, readSettings, type TriggerSettings } from './properties';
import { findDueRechecks } from './rechecks';
import { beginLog, resumeState } from './resumeState';
import { findSinceStartDate } from './startDate';
import { loadState, openBookmark, type TriggerState } from './storedState';
import { removeOrWarn } from './subscriptions/leftovers';
import { checkSetup, diffSubscriptions, ownUrls, syncSubscriptions } from './subscriptions/sync';

/** How long to stop asking for the delivery log after a refusal. Each 401 makes n8n refresh the token. */
export const REFUSED_LOG_PAUSE_MS = 6 * HOUR_MS;
/** How long the first poll waits for the subscription call. */
const HOOK_WAIT_MS = 3000;
/** For how long after a trigger was withdrawn a poll may still be one that had begun before. */
const STRAGGLER_MS = 60_000;

class CatchUp {
	/** The sources so far have been read to their end. A later one would find their events again. */
	private isCaughtUp = true;

	private hasLogFailed = false;

	constructor(
		private readonly context: IPollFunctions,
		private readonly poll: TimedPoll,
		private readonly run: PollRun<TriggerState>,
		private readonly settings: TriggerSettings,
	) {}

	async runDrainedEvents(): Promise<void> {
		const candidates = this.run.state.drainedEvents ?? [];
		await this.follow(
			async () => await Promise.resolve({ candidates, changes: { drainedEvents: undefined } }),
		);
	}

	async readLog(): Promise<void> {
		const { poll, settings } = this;
		const { state } = this.run;
		if (!state.log || !canReadLog(poll, state, settings)) return;
		const outcome = await orError(this.follow(async () => await findInLog(poll, state, settings)));
		if (isKind(outcome, 'unauthorized', 'forbidden', 'not_found', 'refused', 'invalid_fields')) {
			warn(
				this.context,
				"Inkress refuses its delivery log. Webhooks still work, and with 'Orders: Read' missed payments are found. Other missed events are not.",
			);
			state.log.askAt = Date.now() + REFUSED_LOG_PAUSE_MS;
		} else if (outcome !== undefined) {
			this.hasLogFailed = true;
			throw outcome;
		}
	}

	async readOrders(): Promise<void> {
		const { poll, settings } = this;
		const { state } = this.run;
		// This process does not know which webhooks ran before it started, so at first it asks about them all.
		const history = remembered(`ordersRead:${nodeKey(this.context)}`, () => ({ hasRead: false }));
		const waitsForWebhooks = history.hasRead;
		await this.follow(
			async () => await findMissedPayments(poll, state, settings, { waitsForWebhooks }),
		);
		history.hasRead = true;
		await this.follow(
			async () =>
				await findSinceStartDate(poll, this.run, settings, (text) => warn(this.context, text)),
		);
	}

	async restoreSubscriptions(): Promise<void> {
		const { state } = this.run;
		const { client } = this.poll;
		if (state.urls.length === 0) return;
		const url = String(state.urls.at(-1));
		if (state.status === 'failed') checkSetup(client, url);
		const diff = await diffSubscriptions(client, ownUrls(state), this.settings.events);
		// A subscription that goes may take its unread rows of the log along.
		const mayRemove = this.isCaughtUp && !this.hasLogFailed;
		const rows = await orError(
			syncSubscriptions(client, url, mayRemove ? diff : { ...diff, strays: [] }),
		);
		if (rows instanceof InkressError) {
			// Publishing that has never succeeded leaves nothing behind.
			if (state.status === 'failed' && !state.log)
				await removeOrWarn(this.context, client, ownUrls(state));
			throw rows;
		}
		beginLog(state, client, rows);
		state.status = 'published';
		if (mayRemove) state.hasMoved = undefined;
	}

	async recheck(): Promise<void> {
		const { state } = this.run;
		if (this.settings.rerunInterrupted)
			await this.follow(async () => await findDueRechecks(this.poll, state));
		else state.rechecks = undefined;
	}

	private async follow(read: Parameters<PollRun<TriggerState>['follow']>[0]): Promise<void> {
		this.isCaughtUp &&= await this.run.follow(read);
	}
}

/** Waits briefly for the subscription call, which says where to begin. n8n starts the first poll beside it. */
async function waitForSubscription(context: IPollFunctions): Promise<void> {
	const status = async (): Promise<unknown> =>
		await Promise.resolve(openBookmark(context).load()?.state.status);
	for (let waited = 0; waited < HOOK_WAIT_MS; waited += 100) {
		const found = await orError(withNodeLock(context, status));
		if (found !== undefined && found !== 'withdrawn') return;
		await sleep(100);
	}
}

/** Whether n8n keeps this node published. If it goes on polling, it does, whatever the subscription call met. */
function isPublished(context: IPollFunctions, state: TriggerState | undefined): boolean {
	if (!state || state.status === 'published') return true;
	if (isPublishing(context)) return false;
	return state.status === 'failed' || Date.now() - (state.withdrawal?.at ?? 0) > STRAGGLER_MS;
}

export async function catchUp(context: IPollFunctions): Promise<INodeExecutionData[][] | null> {
	if (context.getMode() === 'manual') return null;
	if (isFirstPoll(context)) await waitForSubscription(context);

	return await runPoll(context, async (poll) => {
		const bookmark = openBookmark(context);
		if (!isPublished(context, loadState(bookmark, context.getNode())?.state)) return [];
		const settings = readSettings(context);
		const state = resumeState(context, bookmark, poll.client.connection, {
			...settings,
			isPublishing: false,
		});
		if (state.status === 'withdrawn') state.status = 'published';
		const run = new PollRun(context, poll, bookmark, state, {
			oneByOne: true,
			isWanted: (json) => isWanted(json, settings),
		});

		const parts = new CatchUp(context, poll, run, settings);
		const errors: InkressError[] = [];
		for (const part of [
			parts.runDrainedEvents,
			parts.readLog,
			parts.readOrders,
			parts.restoreSubscriptions,
			parts.recheck,
		]) {
			const outcome = await orError(part.call(parts));
			if (outcome) errors.push(outcome);
			if (isKind(outcome, 'disconnected', 'app_not_approved', 'setup')) break;
		}

		const items = await run.finish();
		const lasting = errors.find(
			(error) => !isTransient(error) && !isKind(error, 'unexpected_reply'),
		);
		if (lasting && !items.length) throw lasting;
		if (errors.length) warn(context, `will catch up at its next poll: ${withAdvice(errors[0])}`);
		return items;
	});
}
