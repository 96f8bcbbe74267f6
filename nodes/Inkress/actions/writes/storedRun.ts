// STORED FORMAT. What a node that writes keeps in its context, which n8n saves with the execution.
// Retryable executions hold these fields, so their names must never change.
import type { ApiRequest } from '../../api/transport';
import type { ItemPlace } from '../../host/lineage';
import type { JsonObject } from '../../records/json';
import { KEY_IN_DOUBT, NOT_SENT, type WriteProgress } from './writeState';

/** What a write's keys are derived from. */
export interface KeySource {
	source: string;
	/** It comes from an event, and not from the seed. */
	isShared: boolean;
}

/** A write that failed, and what a later item must have in common with it to take it over. */
export interface Failure extends KeySource {
	fingerprint: string;
	/** The fingerprint without times of day, which an earlier node may stamp anew in each pass. */
	timeless?: string;
	/** The fingerprint without what can be put in other words. */
	gist?: string;
	/** The item that failed, with hashes of its JSON and of the node's parameters. A tool call has none. */
	item?: ItemPlace & { input: string; parameters?: string; root?: string };
	/** Later items that were held back because they may be this one again. */
	heldBack?: ItemPlace[];
	event?: string;
	/** The record that it changes. */
	record?: string;
}

/** A write that an agent before version 3 asked for. */
export interface ToolCall extends KeySource {
	fingerprint: string;
	gist: string;
	record?: string;
	execution: string;
	/** Names the agent's run by where its input came from. */
	agentRun: string;
}

/** What an item asked for in a run whose list may come back. */
export interface ListedWrite {
	/** The record that it changes, or else its fingerprint without times of day. */
	name: string;
	fingerprint: string;
	/** A hash of the item's JSON. */
	input: string;
	event?: string;
}

export interface StoredItem {
	/** The write's progress, with `turn` for its key index. */
	known?: Omit<WriteProgress, 'keyIndex'> & { turn: number };
	/** The item's output, once it has finished. */
	result?: JsonObject[];
	failure?: Failure;
	call?: ToolCall;
	listed?: ListedWrite & KeySource;
	/** The item outside the loop that a listed item stems from. */
	root?: string;
	/** The item goes on with a write that failed in an earlier run. */
	takenOver?: KeySource;
	/** What format 1 kept in place of `known`. */
	refusals?: number;
	pending?: { request: ApiRequest; sentAt: number };
}

/** One run of the node. In a loop, each pass is a run. */
export interface StoredRun {
	tries: number;
	/** The app and merchant that the run wrote for. */
	account?: string;
	/** A hash of the node's parameters at the first try. */
	parameters?: string;
	/** For each item, the event and place that its keys are derived from. An editor run has none. */
	sources?: string[];
	/** The event may have run before. */
	isRerun?: boolean;
}

/** The items of a run in a loop, one of which failed. */
export interface StoredList {
	run: number;
	items: Record<number, StoredItem>;
}

export interface StoredContext {
	seed?: string;
	/** The operation and run index that `run` and `items` belong to. */
	turn?: string;
	run?: StoredRun;
	items?: Record<number, StoredItem>;
	/** How many items of each event this node has had. */
	counts?: Record<string, number>;
	/** The failed writes of earlier runs, by the record that they change or else by `gist`. */
	failed?: Record<string, Array<Failure & Pick<StoredItem, 'known'>>>;
	list?: StoredList;
	/** The tool calls that went through. */
	calls?: ToolCall[];
	/** How many items the node wrote in earlier passes of a loop. */
	writtenEarlier?: number;
}

function fromFormat1({ refusals: keyIndex = 0, pending, result }: StoredItem): WriteProgress {
	if (result) return { ...NOT_SENT, state: 'done' };
	if (!pending) return { ...NOT_SENT, keyIndex };
	const { request, sentAt } = pending;
	return { state: 'unsettled', keyIndex, sent: [request], sentAt, serverError: KEY_IN_DOUBT };
}

/** One item's stored write, under the names that the code uses. */
export class ItemMemory {
	constructor(private readonly stored: StoredItem = {}) {}

	get progress(): WriteProgress {
		if (!this.stored.known) return fromFormat1(this.stored);
		const { turn: keyIndex, ...rest } = this.stored.known;
		return { ...rest, keyIndex };
	}

	set progress({ keyIndex: turn, ...rest }: WriteProgress) {
		this.stored.known = { ...rest, turn };
	}

	get isTakenOver(): boolean {
		return this.stored.takenOver !== undefined;
	}

	get result(): JsonObject[] | undefined {
		return this.stored.result;
	}

	set result(records: JsonObject[]) {
		// Without `known`, a result would be read as format 1's sign of a finished write.
		this.progress = { ...this.progress };
		this.stored.result = records;
	}
}

export function isStoredRun(stored: StoredContext, runName: string): boolean {
	return stored.turn === runName && stored.items !== undefined;
}

export function runIndexOf({ turn = '' }: StoredContext): number {
	return Number(turn.split(':').at(-1));
}

export function beginRun(stored: StoredContext, runName: string, run: StoredRun): void {
	Object.assign(stored, { turn: runName, run, items: {} });
}
