// Retry On Fail and "Retry execution" run the whole node again. n8n stores the node's context with
// the execution, so what is kept here lets the second try know what the first one did.
import { randomUUID } from 'node:crypto';

import type { IExecuteFunctions } from 'n8n-workflow';

import type { ApiRequest } from '../../api/transport';
import type { JsonObject } from '../../records/json';

export interface PendingWrite {
	request: ApiRequest & { idempotencyKey: string };
	sentAt: number;
}

export interface ItemMemory {
	/** Inkress may store a refusal under its key, so each one moves the item to a new key. */
	refusals?: number;
	/** Sent, with no answer that settles it. */
	pending?: PendingWrite;
	result?: JsonObject[];
}

interface Stored {
	seed?: string;
	/** Which run and operation `items` belongs to. */
	turn?: string;
	items?: Record<number, ItemMemory>;
}

export interface RunMemory {
	/** The same on every try of this run, and different for every other run. */
	keySource: string;
	item(index: number): ItemMemory;
	/** Once no retry can follow, so that a finished execution does not store its output twice. */
	release(): void;
}

export function recallRun(context: IExecuteFunctions, operation: string): RunMemory {
	// Agents before version 3 can give two calls the same run index, and never try a call again.
	const stored: Stored = context.isToolExecution() ? {} : context.getContext('node');
	const runIndex = Number(context.getWorkflowDataProxy(0).$runIndex);

	const turn = `${operation}:${runIndex}`;
	stored.seed ??= randomUUID();
	if (stored.turn !== turn || !stored.items) stored.items = {};
	stored.turn = turn;
	const { items } = stored;
	return {
		keySource: `${stored.seed}:${turn}`,
		item: (index) => (items[index] ??= {}),
		release: () => delete stored.items,
	};
}
