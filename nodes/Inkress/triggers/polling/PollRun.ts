// One poll of either trigger. It follows each source step by step: read a batch, hand it to n8n, and only
// after the receipt move the position on. So a position never runs ahead of what has been recorded.
import type { INodeExecutionData, IPollFunctions } from 'n8n-workflow';

import { requireConnected } from '../../api/connection';
import type { Bookmark } from '../../host/Bookmark';
import { warn } from '../../host/nodeErrors';
import type { JsonObject } from '../../records/json';
import type { PollResult } from '../dedupe/CandidateEvent';
import { takeSeenCount } from '../dedupe/recentlySeen';
import { toItems } from '../dedupe/storedItems';
import { checkPause } from './checkPause';
import {
	canEmit,
	findUnseen,
	handOver,
	withoutKnownRepeats,
	type HandOverOutcome,
} from './handOver';
import { readFormerLog } from './readFormerLog';
import type { TimedPoll } from './runPoll';
import { hasDuplicateCheck, MAX_UNSAVED_MS } from './stoppedAt';
import type { SharedState } from './storedState';
import { noteWatched } from './watchedPayments';

/** How many events may follow the stored bookmark. A restart asks about them all, so the list must hold them. */
export const MAX_UNSAVED_EVENTS = 1000;

const NOT_STARTED =
	'found events, but n8n did not start their execution. It tries again at its next poll.';
const BEHIND =
	"is behind, and goes on at its next poll. If it stays behind, make 'Poll Times' more frequent.";

/** What a source found in one step, and how the state changes once that has been handed over. */
export interface Step<State> extends PollResult {
	changes: Partial<State>;
	hasMore?: boolean;
}

export interface PollRunSettings {
	oneByOne: boolean;
	/** The builder's filters. `execute()` applies them, and asking here only saves executions. */
	isWanted?(json: JsonObject): boolean;
}

export class PollRun<State extends SharedState> {
	/** What `poll()` returns, on an n8n that gives no receipts. */
	private readonly returned: INodeExecutionData[] = [];

	private readonly hasReceipts: boolean;

	constructor(
		private readonly context: IPollFunctions,
		private readonly poll: TimedPoll,
		private readonly bookmark: Bookmark<State>,
		readonly state: State,
		private readonly settings: PollRunSettings,
	) {
		this.hasReceipts = canEmit(context) && hasDuplicateCheck(context);
	}

	/** Takes steps until the source has no more. Returns false if it had to stop before that. */
	async follow(read: () => Promise<Step<State>>): Promise<boolean> {
		requireConnected(this.poll.client.connection);
		if (!(await readFormerLog(this.poll, this.state))) return this.stop(BEHIND);
		const askUntil = this.hasReceipts ? this.poll.deadline : undefined;
		if (!(await checkPause(this.context, this.state, askUntil))) return this.stop(NOT_STARTED);
		for (;;) {
			const { changes, hasMore, ...result } = await read();
			const outcome = await this.handOver(result);
			if (outcome === 'unconfirmed') return this.stop(NOT_STARTED);
			if (outcome === 'late') return this.stop(BEHIND);
			Object.assign(this.state, changes);
			noteWatched(this.state, result);
			if (!hasMore) return true;
			if (this.poll.isLate() || this.returned.length) return this.stop(BEHIND);
		}
	}

	/** Whether the duplicate list has this key. Where n8n gives no answer, it counts as missing. */
	async isOnList(key: string): Promise<boolean> {
		if (!this.hasReceipts) return false;
		return (await findUnseen(this.context, [key], this.poll.deadline))?.length === 0;
	}

	/** Saves the state, and makes n8n store it if the stored one has grown too old. Call it after a failure too. */
	async finish(): Promise<INodeExecutionData[]> {
		const { since = Date.now(), events: earlier = 0 } = this.state.sinceLastSave ?? {};
		const events = earlier + takeSeenCount(this.context);
		this.state.sinceLastSave = { since, events };
		const isOverdue = Date.now() - since >= MAX_UNSAVED_MS || events >= MAX_UNSAVED_EVENTS;
		if (isOverdue && this.hasReceipts) {
			this.saveForStoring();
			// A question about nothing starts an execution that ends at the trigger.
			await findUnseen(this.context, [], this.poll.deadline);
		} else this.bookmark.save(this.state);
		return this.returned;
	}

	private stop(why: string): false {
		warn(this.context, why);
		return false;
	}

	/** Saves the state just before an execution starts, which makes n8n store it. */
	private saveForStoring(): void {
		takeSeenCount(this.context);
		this.state.sinceLastSave = { since: Date.now(), events: 0 };
		this.bookmark.save(this.state);
	}

	private async handOver({
		candidates: found,
		oldEvents,
		skippedKeys = [],
	}: PollResult): Promise<HandOverOutcome> {
		const { context, poll, state, settings } = this;
		const { merchantId } = poll.client.connection;
		const wanted = found
			.filter(
				({ json, merchantId: named }) =>
					(settings.isWanted?.(json) ?? true) && (named ?? merchantId) === merchantId,
			)
			.map((candidate) => ({ ...candidate, merchantId }));
		const candidates = await withoutKnownRepeats(context, poll.client, wanted);
		if (!candidates.length && !oldEvents && !skippedKeys.length) return 'confirmed';

		const hasOtherAccounts = Boolean(state.parked?.length);
		const result = {
			candidates,
			skippedKeys,
			oldEvents: oldEvents && { ...oldEvents, hasOtherAccounts },
		};
		if (!this.hasReceipts) {
			this.returned.push(...this.asOneBatch(result));
			return 'confirmed';
		}
		state.lastBatch = state.isUnconfirmed
			? []
			: candidates.flatMap(({ paidOrderId = [] }) => paidOrderId);
		this.saveForStoring();
		const outcome = await handOver(context, poll.client, result, {
			...poll,
			oneByOne: settings.oneByOne,
			onAnswer({ hasWatched }) {
				// Since when is not known.
				if (hasWatched) Object.assign(state, { watchedSince: 0, skippedOrders: undefined });
			},
		});
		Object.assign(state, {
			isUnconfirmed: outcome === 'unconfirmed' || undefined,
			lastBatch: undefined,
		});
		return outcome;
	}

	/** Where nothing drops repeats, only the events that are surely new go out. */
	private asOneBatch(result: PollResult): INodeExecutionData[] {
		if (hasDuplicateCheck(this.context)) return toItems(result);
		const candidates = result.candidates.filter(
			(one) => !one.isLookBack && !one.isRecheck && !one.deliveredAt && !one.isFromWatchedTime,
		);
		return toItems({ candidates });
	}
}
