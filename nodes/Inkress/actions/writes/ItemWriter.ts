// Sends one item's write, and makes the look-ups and pauses that `decide` in writeState.ts asks for.
import { unexpectedReply } from '../../api/envelope';
import type { InkressClient } from '../../api/InkressClient';
import { keyReused } from '../../api/refusals';
import type { ApiRequest } from '../../api/transport';
import { Lanes } from '../../host/Lanes';
import { InkressError } from '../../records/InkressError';
import { isObject, type JsonObject } from '../../records/json';
import type { Intent } from './Intent';
import type { IdempotencyKeys } from './keys';
import { failedRequests, noteFailedRequests, serverErrors } from './recentWrites';
import type { ItemMemory } from './storedRun';
import {
	decide,
	isSame,
	KEY_IN_DOUBT,
	NOT_SENT,
	type WriteEvent,
	type WriteProgress,
	type WriteRules,
} from './writeState';

export interface Write {
	method: ApiRequest['method'];
	/** Builds the request. Called once a try, and only if something has to be sent. */
	request(): Promise<ApiRequest>;
	/** Keys to use in place of the item's own. */
	keys?: IdempotencyKeys;
	/** How to find the record when no reply says whether it was made. */
	lookUp?: {
		by: NonNullable<WriteRules['lookUp']>;
		/** `after` is the refusal that led to the look-up. */
		find(progress: WriteProgress, after?: InkressError): Promise<JsonObject | undefined>;
	};
	looksBeforeResend?: boolean;
	/** Objects to a record that is not what was asked for. `earlier` is the earlier try's request that it answers. */
	reject?(
		record: JsonObject,
		how: Written['how'],
		earlier?: ApiRequest,
	): Promise<InkressError | undefined>;
}

export interface Written {
	record: JsonObject;
	/** `made` now, `replayed` by Inkress from an earlier request, or `found` by a look-up. */
	how: 'made' | 'replayed' | 'found';
	/** The record holds an earlier try's values. */
	isFromEarlierValues: boolean;
	/** The record was there before this item wrote: another execution made it, or an earlier run of this one. */
	isRepeat: boolean;
}

/** What is known of the item that writes. */
export interface WritingItem {
	memory: ItemMemory;
	intent: Intent;
	/** What keys are derived from in place of a Reference ID that is another at each try. */
	referenceStandIn?: string;
	/** `checkIsNew` for a write with a reference or key of its own. A model may make up another for the same write. */
	checkNameIsNew?: IdempotencyKeys['checkIsNew'];
	/** The builder has changed the node since the item's first try. */
	isEdited: boolean;
	/** The run repeats one of which nothing is known. */
	isRerun: boolean;
}

/** A lock for each shared key, so that no execution of this process meets another's running request. */
const sharedKeys = new Lanes();

export class ItemWriter {
	private hasBegun = false;

	private readonly memory: ItemMemory;

	constructor(
		private readonly client: InkressClient,
		readonly item: WritingItem,
		readonly keys: IdempotencyKeys,
		/** May throw, to withdraw an item whose first write was still queued. */
		private readonly beforeFirstWrite: () => void,
	) {
		this.memory = item.memory;
	}

	get progress(): WriteProgress {
		return this.memory.progress;
	}

	/** Resets the progress for an item's second write, once a record has shown what became of its first. */
	startAfresh(hasWritten = false): void {
		this.memory.progress = hasWritten ? { ...NOT_SENT, hasEarlierValues: true } : NOT_SENT;
	}

	/** Settles a write when a record that the caller read shows that it went through. */
	markDone(): void {
		this.memory.progress = { ...this.progress, state: 'done' };
	}

	/** Sends a delete, or an action such as a replay. Updates go through updateRecord.ts. */
	async send(request: ApiRequest, more: Pick<Write, 'lookUp'> = {}): Promise<JsonObject> {
		const write = { method: request.method, request: async () => await Promise.resolve(request) };
		return (await this.write({ ...write, ...more })).record;
	}

	async write(write: Write): Promise<Written> {
		const keys = write.keys ?? this.keys;
		if (this.progress.state !== 'unsettled') keys.checkIsNew?.();
		if (!keys.isShared) return await this.settle(write, keys);
		return await sharedKeys.run(
			this.scopedKey(keys.at(0)),
			async () => await this.settle(write, keys),
		);
	}

	private scopedKey(key: string): string {
		const { apiUrl, merchantId } = this.client.connection;
		return `${apiUrl} ${merchantId} ${key}`;
	}

	/** What this try starts from. An unsettled write keeps its key, even if that would now differ. */
	private progressAtStart(keys: IdempotencyKeys): WriteProgress {
		const { progress } = this;
		// The write was done and a later step failed. Its key may be gone, so look first.
		if (progress.state === 'done')
			return { ...progress, state: 'unsettled', serverError: KEY_IN_DOUBT };
		const isStale =
			progress.state !== 'unsettled' &&
			progress.sent.some(({ idempotencyKey }) => idempotencyKey !== keys.at(progress.keyIndex));
		const own = isStale ? NOT_SENT : { ...progress, pauses: 0 };

		const elsewhere = keys.isShared && serverErrors.get(this.scopedKey(keys.at(0)));
		if (!elsewhere) return own;
		const sentAt = Math.min(own.sentAt ?? Infinity, elsewhere.sentAt ?? Date.now());
		return { ...own, state: 'unsettled', sentAt, serverError: elsewhere.serverError };
	}

	/** An earlier run's update that met a 500. It may have been made though its key is free, so it goes in place of ours. */
	private unprovenUpdate(keys: IdempotencyKeys): ApiRequest | undefined {
		const { sent, serverError, keyIndex } = this.progress;
		if (serverError === 500 && this.memory.isTakenOver && !this.item.isEdited && sent.length)
			return sent.at(-1);
		if (!keys.event || sent.length || serverError !== 500) return undefined;
		const failed = failedRequests.get(this.scopedKey(keys.at(keyIndex)));
		return failed?.isUnsettled ? failed.requests.at(-1) : undefined;
	}

	/** Runs the state machine until the write is done or has to stop. */
	private async settle(write: Write, keys: IdempotencyKeys): Promise<Written> {
		const { client, memory } = this;
		const backOff = client.backOff();
		let current: ApiRequest | undefined;
		let earlier: ApiRequest | undefined;
		let last: Omit<Written, 'record' | 'isRepeat'> = { how: 'found', isFromEarlierValues: false };
		let event: WriteEvent = { is: 'start' };
		let now = Date.now();
		const wasSent = memory.progress.state === 'unsettled';
		memory.progress = this.progressAtStart(keys);
		let unproven = write.lookUp?.by === 'id' ? this.unprovenUpdate(keys) : undefined;

		for (;;) {
			const [progress, step] = decide(memory.progress, event, {
				isIdempotent: write.method !== 'POST',
				lookUp: write.lookUp?.by,
				isCorrected: this.item.isEdited || write.lookUp?.by !== 'id',
				looksBeforeResend: write.looksBeforeResend ?? false,
				isShared: keys.isShared,
				keyCount: keys.count,
				isUnsettledElsewhere:
					keys.isShared &&
					failedRequests.get(this.scopedKey(keys.at(memory.progress.keyIndex)))?.isUnsettled,
				now,
			});
			memory.progress = progress;
			if (keys.isShared) this.tellOtherExecutions(keys, progress);
			event = { is: 'start' };

			if (step.do === 'finish') {
				const isOwn = (wasSent || progress.sent.length > 0) && !memory.isTakenOver;
				const isRepeat = last.how !== 'made' && !isOwn;
				return {
					...last,
					isRepeat,
					record: await this.accept(write, step.record, last.how, earlier),
				};
			}
			if (step.do === 'stop') throw step.error;
			if (step.do === 'retry') await backOff(step.error);
			if (step.do === 'pause') await client.wait(step.ms);
			now = Date.now();
			if (step.do === 'lookUp') {
				event = {
					is: 'looked',
					record: await write.lookUp?.find(progress, step.after),
					after: step.after,
				};
				last = { how: 'found', isFromEarlierValues: false };
			}
			if (step.do !== 'send') continue;

			current ??= await write.request();
			const idempotencyKey = progress.sent[0]?.idempotencyKey ?? keys.at(progress.keyIndex);
			const request = { ...(step.earlier ?? unproven ?? current), idempotencyKey };
			const isCurrent = isSame(request, current);
			earlier = isCurrent ? undefined : request;
			const reply = await this.transmit(request);
			// Another execution's request was sent for proof alone. If it made a record, look at that.
			const isOwn = isCurrent || progress.sent.some((other) => isSame(other, request));
			const outcome =
				isOwn || (reply instanceof InkressError && !reply.facts.uncertain) ? reply : keyReused();
			if (outcome !== reply && !(reply instanceof InkressError) && write.method === 'PUT')
				await keys.failedUpdates?.remove(keys.at(0));
			if (reply instanceof InkressError && reply.facts.isFromInkress && !reply.facts.uncertain)
				unproven = undefined;
			if (outcome instanceof InkressError) {
				const canTryNextKey = keys.isShared && keys.count > 1;
				const sentElsewhere = canTryNextKey
					? failedRequests.get(this.scopedKey(idempotencyKey))?.requests
					: undefined;
				event = { is: 'failed', request, error: outcome, isCurrent, sentElsewhere };
			} else {
				event = { is: 'written', record: outcome.record, isCurrent };
				last = { how: outcome.replayed ? 'replayed' : 'made', isFromEarlierValues: !isCurrent };
			}
		}
	}

	private tellOtherExecutions(
		keys: IdempotencyKeys,
		{ state, sent, sentAt, serverError }: WriteProgress,
	): void {
		const isUnsettled = state === 'unsettled';
		const request = (isUnsettled || state === 'refused') && sent.at(-1);
		if (request)
			noteFailedRequests(this.scopedKey(String(request.idempotencyKey)), sent, isUnsettled);
		if (serverError) serverErrors.set(this.scopedKey(keys.at(0)), { sentAt, serverError });
	}

	/** Returns the record, unless the caller objects to it. */
	private async accept(
		write: Write,
		record: JsonObject,
		how: Written['how'],
		earlier?: ApiRequest,
	): Promise<JsonObject> {
		const { keyIndex } = this.progress;
		const objection = await write.reject?.(record, how, earlier);
		if (!objection) return record;
		// An update's key now holds the reply that was objected to.
		this.memory.progress = {
			...NOT_SENT,
			state: 'refused',
			keyIndex: write.method === 'POST' ? keyIndex : keyIndex + 1,
			isPartlyWritten: objection.facts.isPartlyWritten,
		};
		throw objection;
	}

	private async transmit(
		request: ApiRequest,
	): Promise<{ record: JsonObject; replayed: boolean } | InkressError> {
		const reply = await this.client.sendOnce(request, () => {
			if (!this.hasBegun) this.beforeFirstWrite();
			this.hasBegun = true;
		});
		if (reply instanceof InkressError) return reply;
		const record = request.method === 'DELETE' ? { deleted: true } : reply.result;
		if (isObject(record)) return { record, replayed: reply.replayed };
		return unexpectedReply('no record', { uncertain: true });
	}
}
