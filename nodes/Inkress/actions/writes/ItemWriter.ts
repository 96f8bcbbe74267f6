// Carries out the steps that `decide` chooses for one item's write.
import { unexpectedReply } from '../../api/envelope';
import type { InkressClient } from '../../api/InkressClient';
import { keyReused } from '../../api/refusals';
import type { ApiRequest } from '../../api/transport';
import { Lanes } from '../../host/Lanes';
import { InkressError } from '../../records/InkressError';
import { isObject, type JsonObject } from '../../records/json';
import { decide, isSame, NOT_SENT, type Event, type Known, type Rules } from './fate';
import type { Keys } from './keys';
import { failedRequests, serverErrors } from './recentWrites';

export interface Write {
	method: ApiRequest['method'];
	/** Called once a try, and only if something has to be sent. */
	request(): Promise<ApiRequest>;
	/** In place of the item's own. */
	keys?: Keys;
	lookUp?: {
		by: NonNullable<Rules['lookUp']>;
		/** `after` is the refusal that led to the look-up. */
		find(known: Known, after?: InkressError): Promise<JsonObject | undefined>;
	};
	isCautious?: boolean;
	/** Objects to a record that is not what was asked for. */
	reject?(record: JsonObject, how: Written['how']): Promise<InkressError | undefined>;
}

export interface Written {
	record: JsonObject;
	/** `made` now, `replayed` by Inkress from an earlier request, or `found` by a look-up. */
	how: 'made' | 'replayed' | 'found';
	/** The record holds an earlier try's values. */
	isFromEarlierValues: boolean;
	/** Another execution made the record. */
	isRepeat: boolean;
}

/** Executions of this process that share a key take turns, so that none meets a running request. */
const sharedKeys = new Lanes();

export class ItemWriter {
	private hasBegun = false;

	constructor(
		private readonly client: InkressClient,
		private readonly memory: { known: Known },
		readonly keys: Keys,
		/** May throw, to withdraw an item whose first write has waited for its turn. */
		private readonly beforeFirstWrite: () => void,
	) {}

	get known(): Known {
		return this.memory.known;
	}

	/** For an item's second write, once a record has shown what became of its first. */
	startAfresh(hasWritten = false): void {
		this.memory.known = hasWritten ? { ...NOT_SENT, hasEarlierValues: true } : NOT_SENT;
	}

	/** A record that the caller read shows that an unsettled write went through. */
	markDone(): void {
		this.memory.known = { ...this.known, state: 'done' };
	}

	/** A write that needs no look-up: an update, or an action such as a replay. */
	async send(request: ApiRequest, more: Partial<Write> = {}): Promise<JsonObject> {
		const write = { method: request.method, request: async () => await Promise.resolve(request) };
		return (await this.write({ ...write, ...more })).record;
	}

	async write(write: Write): Promise<Written> {
		const keys = write.keys ?? this.keys;
		if (!keys.isShared) return await this.settle(write, keys);
		return await sharedKeys.run(
			this.nameOf(keys.at(0)),
			async () => await this.settle(write, keys),
		);
	}

	private nameOf(key: string): string {
		const { apiUrl, merchantId } = this.client.connection;
		return `${apiUrl} ${merchantId} ${key}`;
	}

	/** What this try starts from. An unsettled write keeps its key, even if that would now differ. */
	private recall(keys: Keys): Known {
		const { known } = this;
		// The write was done and a later step failed. Its key may not be held, so look first.
		if (known.state === 'done') return { ...known, state: 'unsettled', serverError: 502 };
		const isStale =
			known.state !== 'unsettled' &&
			known.sent.some(({ idempotencyKey }) => idempotencyKey !== keys.at(known.turn));
		const own = isStale ? NOT_SENT : { ...known, pauses: 0 };

		const elsewhere = keys.isShared && serverErrors.get(this.nameOf(keys.at(0)));
		if (!elsewhere) return own;
		const sentAt = Math.min(own.sentAt ?? Infinity, elsewhere.sentAt ?? Date.now());
		return { ...own, state: 'unsettled', sentAt, serverError: elsewhere.serverError };
	}

	private async settle(write: Write, keys: Keys): Promise<Written> {
		const { client, memory } = this;
		const backOff = client.backOff();
		let current: ApiRequest | undefined;
		let last: Omit<Written, 'record' | 'isRepeat'> = { how: 'found', isFromEarlierValues: false };
		let event: Event = { is: 'start' };
		let now = Date.now();
		const wasSent = memory.known.state === 'unsettled';
		memory.known = this.recall(keys);

		for (;;) {
			const [known, step] = decide(memory.known, event, {
				isRepeatable: write.method !== 'POST',
				lookUp: write.lookUp?.by,
				isCautious: write.isCautious ?? false,
				isShared: keys.isShared,
				keyCount: keys.count,
				isUnsettledElsewhere:
					keys.isShared && failedRequests.get(this.nameOf(keys.at(memory.known.turn)))?.isUnsettled,
				now,
			});
			memory.known = known;
			if (keys.isShared) this.share(keys, known);
			event = { is: 'start' };

			if (step.do === 'finish') {
				const isRepeat = last.how !== 'made' && !wasSent && !known.sent.length;
				return { ...last, isRepeat, record: await this.accept(write, step.record, last.how) };
			}
			if (step.do === 'stop') throw step.error;
			if (step.do === 'retry') await backOff(step.error);
			if (step.do === 'pause') await client.wait(step.ms);
			now = Date.now();
			if (step.do === 'lookUp') {
				event = {
					is: 'looked',
					record: await write.lookUp?.find(known, step.after),
					after: step.after,
				};
				last = { how: 'found', isFromEarlierValues: false };
			}
			if (step.do !== 'send') continue;

			current ??= await write.request();
			const idempotencyKey = known.sent[0]?.idempotencyKey ?? keys.at(known.turn);
			const request = { ...(step.earlier ?? current), idempotencyKey };
			const isCurrent = isSame(request, current);
			const reply = await this.transmit(request);
			// Another execution's request was sent for proof alone. If it made a record, look at that.
			const isOwn = isCurrent || known.sent.some((other) => isSame(other, request));
			const outcome =
				isOwn || (reply instanceof InkressError && !reply.facts.uncertain) ? reply : keyReused();
			if (outcome instanceof InkressError) {
				const mayAsk = keys.isShared && keys.count > 1 && write.method === 'POST';
				const sentElsewhere = mayAsk
					? failedRequests.get(this.nameOf(idempotencyKey))?.request
					: undefined;
				event = { is: 'failed', request, error: outcome, isCurrent, sentElsewhere };
			} else {
				event = { is: 'written', record: outcome.record, isCurrent };
				last = { how: outcome.replayed ? 'replayed' : 'made', isFromEarlierValues: !isCurrent };
			}
		}
	}

	private share(keys: Keys, { state, sent, sentAt, serverError }: Known): void {
		const isUnsettled = state === 'unsettled';
		const request = (isUnsettled || state === 'refused') && sent.at(-1);
		if (request)
			failedRequests.set(this.nameOf(String(request.idempotencyKey)), { request, isUnsettled });
		if (serverError) serverErrors.set(this.nameOf(keys.at(0)), { sentAt, serverError });
	}

	private async accept(write: Write, record: JsonObject, how: Written['how']): Promise<JsonObject> {
		const { turn } = this.known;
		const objection = await write.reject?.(record, how);
		if (!objection) return record;
		// An update's key now holds the reply that was objected to.
		this.memory.known = {
			...NOT_SENT,
			state: 'refused',
			turn: write.method === 'POST' ? turn : turn + 1,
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
