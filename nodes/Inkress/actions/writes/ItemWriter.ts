import { deriveKey, KEY_LIFETIME_MS } from '../../api/idempotency';
import type { InkressClient } from '../../api/InkressClient';
import type { ApiRequest } from '../../api/transport';
import { InkressError, isKind, orError } from '../../records/InkressError';
import type { JsonObject } from '../../records/json';
import type { ItemMemory, PendingWrite } from './runMemory';

/** Inkress looked at the write itself and said no. Other errors come before it looks. */
function isVerdict(outcome: unknown): boolean {
	return isKind(outcome, 'invalid_fields', 'refused', 'not_found');
}

/** Sends one item's write so that it happens once, however often the node is tried again. */
export class ItemWriter {
	constructor(
		private readonly client: InkressClient,
		private readonly memory: ItemMemory,
		private readonly keySource: string,
		readonly ownKey: string | undefined,
	) {}

	get key(): string {
		return this.ownKey ?? deriveKey(this.keySource, this.memory.refusals ?? 0);
	}

	/** What an earlier try of this item sent without learning the outcome. */
	get pending(): PendingWrite | undefined {
		return this.memory.pending;
	}

	/** The pending write's key may be forgotten, so sending it again could write twice. */
	get isExpired(): boolean {
		return this.pending !== undefined && Date.now() - this.pending.sentAt > KEY_LIFETIME_MS;
	}

	/** Only once it is certain that the last write made nothing. */
	moveToNewKey(): void {
		delete this.memory.pending;
		this.memory.refusals = (this.memory.refusals ?? 0) + 1;
	}

	async send(request: ApiRequest, key?: string): Promise<JsonObject> {
		const resumed = this.pending && (await this.resume(request, this.pending));
		if (resumed) return resumed;

		const keyed = { ...request, idempotencyKey: key ?? this.key };
		this.memory.pending = { request: keyed, sentAt: Date.now() };
		const outcome = await this.transmit(keyed);
		if (!(outcome instanceof InkressError)) return this.settle(outcome);
		if (!outcome.facts.uncertain) this.moveToNewKey();
		throw outcome;
	}

	/**
	 * The first key stays in force, even if the key, reference or body would now come out otherwise.
	 * Returns nothing when the first write turns out to have been refused.
	 */
	private async resume(request: ApiRequest, first: PendingWrite): Promise<JsonObject | undefined> {
		if (this.isExpired && first.request.method === 'POST') {
			throw new InkressError(
				'key_reused',
				'An earlier try may have gone through, and Inkress no longer remembers its idempotency key',
				'Nothing was sent. Look in Inkress for the record. If it is not there, start a new execution.',
			);
		}
		const again = { ...request, idempotencyKey: first.request.idempotencyKey };
		let outcome = await this.transmit(again);
		let isFirstWrite = JSON.stringify(again) === JSON.stringify(first.request);
		if (isKind(outcome, 'key_reused') && !isFirstWrite) {
			// The first write did arrive. Sending it again makes Inkress replay its answer.
			outcome = await this.transmit(first.request);
			isFirstWrite = true;
		}
		if (!(outcome instanceof InkressError)) return this.settle(outcome);
		if (!isFirstWrite || !isVerdict(outcome)) throw outcome;
		this.moveToNewKey();
		return undefined;
	}

	private async transmit(request: ApiRequest): Promise<JsonObject | InkressError> {
		if (request.method !== 'DELETE') return await orError(this.client.record(request));
		return await orError(this.client.send(request).then(() => ({ deleted: true })));
	}

	private settle(record: JsonObject): JsonObject {
		delete this.memory.pending;
		return record;
	}
}
