// STORED FORMAT. What a waiting execution and its helpers hold while they sleep. Executions that
// began under an earlier release wake up with it, so these names and values must never change.
import { InkressError } from '../../../../records/InkressError';
import type { JsonObject } from '../../../../records/json';

/** The node IDs in a helper's workflow. They tell a copy of the node which step it is. */
export const START_NODE_ID = 'inkress-wait-start';
export const SLEEP_NODE_ID = 'inkress-wait-sleep';
export const CHECK_NODE_ID = 'inkress-wait-check';

/** The roles of the two helpers. */
export const SUPERVISOR = 'keeper';
export const WATCHER = 'watcher';

export type StoredError = Pick<InkressError, 'kind' | 'message' | 'advice' | 'facts'>;

/** One input item: the order that it waits for, by ID or by reference. */
export interface Wait {
	id?: number;
	reference?: string;
	deadline: number;
	failsUnpaid: boolean;
	/** A paid test order counts as paid. */
	includesTests?: boolean;
	/** The item had a bad value. */
	fault?: StoredError;
}

/** A helper's input, under `job`. The helper then keeps it in its context under `inkressJob`. */
export interface Job {
	role: typeof SUPERVISOR | typeof WATCHER;
	waits: Wait[];
	startedAt: number;
	/** The environment and merchant that the orders belong to. */
	account: string;
	/** The execution of the builder's workflow, and how its node handles failed items. */
	executionId: string;
	continuesOnFail: boolean;
	hasErrorOutput: boolean;
	/** n8n is 2.41 or later: it wakes a supervisor whose watcher crashed, and routes an error item with `details`. */
	isNewerN8n?: boolean;
}

/** The watcher's last item holds one of these for each wait, under `outcomes`. */
export type StoredOutcome = JsonObject[] | StoredError;

export function storeError(error: Error): StoredError {
	const { kind = 'invalid_value', message, advice = '', facts = {} } = error as InkressError;
	return { kind, message, advice, facts };
}

export function restoreError({ kind, message, advice, facts }: StoredError): InkressError {
	return new InkressError(kind, message, advice, facts);
}
