// Which idempotency keys a write uses. Every execution tries them in the same order.
import { deriveKey } from '../../api/idempotency';

/** How many stored refusals one write can get past within a day. */
const KEYS_PER_WRITE = 20;

export interface Keys {
	at(turn: number): string;
	count: number;
	/** Other executions can arrive at the same keys. */
	isShared: boolean;
	/** This run repeats one that was cut short. */
	isRerun?: boolean;
}

export function referenceKeys(merchantId: number, path: string, reference: string): Keys {
	const at = (turn: number): string => deriveKey('reference', merchantId, path, reference, turn);
	return { at, count: KEYS_PER_WRITE, isShared: true };
}

export function ownKey(key: string): Keys {
	return { at: () => key, count: 1, isShared: true };
}

export function eventKeys(source: string, isRerun: boolean): Keys {
	return {
		at: (turn) => deriveKey('event', source, turn),
		count: KEYS_PER_WRITE,
		isShared: true,
		isRerun,
	};
}

export function randomKeys(source: string): Keys {
	return { at: (turn) => deriveKey(source, turn), count: Infinity, isShared: false };
}
