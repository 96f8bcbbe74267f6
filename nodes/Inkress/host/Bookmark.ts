// A bookmark is where a trigger stopped reading. n8n loses static data, sets it back and copies it, and its durable
// scheduler forgets a quiet poll's changes. So there is a copy in memory too, and the newer one counts.
import type { FunctionsBase, IDataObject } from 'n8n-workflow';

import { InkressError } from '../records/InkressError';
import { at, digest, isObject, parseJson } from '../records/json';
import { remembered, type NodeContext } from './processMemory';
import { fromStored, toStored, type StoredNames } from './storedNames';

const FORMAT_VERSION = 2;
const PREFIX = 'inkress:';

export type BookmarkContext = NodeContext &
	Pick<FunctionsBase, 'getInstanceId' | 'getWorkflowStaticData'>;

/** STORED FORMAT. It is kept as JSON text in the workflow's static data. */
interface Entry<T> {
	version: typeof FORMAT_VERSION;
	/** The n8n and the workflow that wrote it. A copy of the workflow has another. */
	holder: string;
	savedAt: number;
	state: T | null;
	/** Format 2 saved the state after a poll's events before they had run, and this one beside it. */
	beforeEmit?: T | null;
}

export interface Loaded<T> {
	state: T;
	savedAt: number;
	/** It is this process's own copy, and so includes the polls that n8n did not store. */
	isFromMemory: boolean;
}

function newerFormat(): InkressError {
	return new InkressError(
		'setup',
		'This trigger was last run by a newer version of the Inkress nodes',
		'Update the pack. To start afresh instead, delete this node and add a new one under another name.',
	);
}

export class Bookmark<T> {
	/** Its name in global static data, from the node's ID. Node static data goes by name, or is a row apart. */
	private readonly name: string;

	private readonly holder: string;

	private readonly staticData: IDataObject;

	/** Every bookmark of this workflow, as text. */
	private readonly inMemory: Map<string, string>;

	constructor(
		private readonly context: BookmarkContext,
		private readonly names: StoredNames,
	) {
		this.name = PREFIX + context.getNode().id;
		this.holder = digest(context.getInstanceId(), context.getWorkflow().id).slice(0, 16);
		this.staticData = context.getWorkflowStaticData('global');
		this.inMemory = remembered(`bookmarks:${this.holder}`, () => new Map<string, string>());
	}

	load(): Loaded<T> | undefined {
		return this.read(this.name, this.names);
	}

	/** The bookmarks of the workflow's other triggers, those that it no longer has included, by node ID. */
	loadOthers<Other>(names: StoredNames): Map<string, Loaded<Other>> {
		const others = [...Object.keys(this.staticData), ...this.inMemory.keys()].filter(
			(name) => name.startsWith(PREFIX) && name !== this.name,
		);
		return new Map(
			others.flatMap((name) => {
				const loaded = this.read<Other>(name, names);
				return loaded ? [[name.slice(PREFIX.length), loaded] as const] : [];
			}),
		);
	}

	/** The state of stored format 1, which was in the node's own static data. The next save removes it. */
	loadFormat1<Old>(): Old | undefined {
		const { state } = this.context.getWorkflowStaticData('node');
		if (!isObject(state)) return undefined;
		if (state.version !== 1) throw newerFormat();
		return JSON.parse(JSON.stringify(state)) as Old;
	}

	/** n8n stores static data only after publishing or unpublishing, and whenever a poll emits. */
	save(state: T): void {
		const { holder, name, inMemory, staticData } = this;
		const savedAt = Math.max(Date.now(), (this.newest(name)?.entry.savedAt ?? 0) + 1);
		const entry = { version: FORMAT_VERSION, holder, savedAt, state: toStored(state, this.names) };
		const text = JSON.stringify(entry);
		inMemory.set(name, text);

		// n8n saves this context's whole copy, which would set the workflow's other triggers back.
		for (const [other, kept] of inMemory) {
			if (other !== name && this.isNewer(kept, staticData[other])) staticData[other] = kept;
		}
		staticData[name] = text;
		const nodeData = this.context.getWorkflowStaticData('node');
		if (at(nodeData.state, 'version') === 1) delete nodeData.state;
	}

	private read<State>(name: string, names: StoredNames): Loaded<State> | undefined {
		const { entry, isFromMemory = false } = this.newest(name) ?? {};
		const state = entry?.beforeEmit === undefined ? entry?.state : entry.beforeEmit;
		if (!entry || !state) return undefined;
		return { state: fromStored(state, names), savedAt: entry.savedAt, isFromMemory };
	}

	private newest(name: string): { entry: Entry<unknown>; isFromMemory: boolean } | undefined {
		const kept = this.parse(this.inMemory.get(name));
		const stored = this.parse(this.staticData[name]);
		if (kept && kept.savedAt >= (stored?.savedAt ?? 0)) return { entry: kept, isFromMemory: true };
		return stored && { entry: stored, isFromMemory: false };
	}

	private isNewer(text: string, than: unknown): boolean {
		return (this.parse(text)?.savedAt ?? 0) > (this.parse(than)?.savedAt ?? 0);
	}

	private parse(text: unknown): Entry<unknown> | undefined {
		const entry = typeof text === 'string' ? parseJson(text) : undefined;
		if (!isObject(entry) || entry.holder !== this.holder) return undefined;
		if (entry.version !== FORMAT_VERSION) throw newerFormat();
		return entry as unknown as Entry<unknown>;
	}
}
