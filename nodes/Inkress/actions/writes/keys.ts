// Where a write's idempotency keys come from. Inkress stores a refusal under its key too, so a write
// has a series of keys, and every execution goes through them in the same order. Keys outlive
// upgrades of this pack: how they are derived is a stored format.
import { deriveKey } from '../../api/idempotency';
import type { FailedUpdates } from './FailedUpdates';

/** How many stored refusals one write can get past within a day. */
const KEYS_PER_WRITE = 20;

export interface IdempotencyKeys {
	at(keyIndex: number): string;
	count: number;
	/** Other executions can arrive at the same keys. */
	isShared: boolean;
	/** Another run may have used these keys already, so a create looks for its record first. */
	isRerun?: boolean;
	/** The event within which the item is numbered. */
	event?: string;
	/** That event stands for several, which an earlier node joined. */
	isBatch?: boolean;
	/** No run of that event is older than this, by Inkress's clock. */
	notBefore?: number;
	/** The item is numbered among that event's changes to one record. */
	isPerRecord?: boolean;
	/** The first keys of the places after the last item of that event, which a longer list would have used. */
	laterKeys?(): string[];
	/** Throws if the write may repeat an unanswered one that has other keys. */
	checkIsNew?: () => void;
	/** Where other runs of the event can learn that an update under these keys failed. */
	failedUpdates?: FailedUpdates;
}

/** For a record with a name of its own, such as a Reference ID or a SKU. */
export function keysFromReference(
	merchantId: number,
	path: string,
	reference: string,
): IdempotencyKeys {
	const at = (keyIndex: number): string =>
		deriveKey('reference', merchantId, path, reference, keyIndex);
	return { at, count: KEYS_PER_WRITE, isShared: true };
}

/** For the Idempotency Key option. */
export function keysFromBuilder(key: string): IdempotencyKeys {
	return { at: () => key, count: 1, isShared: true };
}

/** For a run outside the editor. `source` names the trigger's event or the execution, the node and the item. */
export function keysFromEvent(source: string, isRerun: boolean): IdempotencyKeys {
	return {
		at: (keyIndex) => deriveKey('event', source, keyIndex),
		count: KEYS_PER_WRITE,
		isShared: true,
		isRerun,
	};
}

/** For a run in the editor. `source` holds a random seed, which only that execution and its retries have. */
export function keysFromSeed(source: string): IdempotencyKeys {
	return { at: (keyIndex) => deriveKey(source, keyIndex), count: Infinity, isShared: false };
}
