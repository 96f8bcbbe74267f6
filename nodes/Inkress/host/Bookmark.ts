// A bookmark is where a trigger stopped reading. n8n loses static data, sets it back and copies it, and its durable
// scheduler forgets a quiet poll's changes. So there is a copy in memory too, and the newer one counts.
import type { FunctionsBase, IDataObject } from 'n8n-workflow';

import { InkressError } from '../records/InkressError';
import { at, digest, isObject, parseJson } from '../records/json';
import { remembered, type NodeContext } from './processMemory';
import { fromStored, toStored, type StoredNames } from './storedNames';

const FORMAT_VERSION = 2;

type Context = NodeContext & Pick<FunctionsBase, 'getInstanceId' | 'getWorkflowStaticData'>;

/** What a poll hands to n8n: nothing, only keys for the duplicate list, or events. */
export type Emitted = 'nothing' | 'keys' | 'events';

/** STORED FORMAT. It is kept as JSON text in the workflow's static data. */
interface Entry<T> {
	version: typeof FORMAT_VERSION;
	/** The n8n and the workflow that wrote it. A copy of the workflow has another. */
	holder: string;
	savedAt: number;
	state: T | null;
	/** The state before a poll that emitted events. n8n may have died before it stored that execution. */
	beforeEmit?: T | null;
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

	private loaded: Entry<T> | undefined;

	constructor(
		private readonly context: Context,
		private readonly names: StoredNames,
	) {
		this.name = `inkress:${context.getNode().id}`;
		this.holder = digest(context.getInstanceId(), context.getWorkflow().id).slice(0, 16);
		this.staticData = context.getWorkflowStaticData('global');
		this.inMemory = remembered(`bookmarks:${this.holder}`, () => new Map<string, string>());
	}

	/** Returns a copy, so that a poll that fails half-way leaves the bookmark as it was. */
	load(): T | undefined {
		const kept = this.parse(this.inMemory.get(this.name));
		const stored = this.parse(this.staticData[this.name]);
		const newer = kept && kept.savedAt >= (stored?.savedAt ?? 0) ? kept : stored;
		const mayBeLost = !kept && stored?.beforeEmit !== undefined;
		this.loaded = newer && {
			...newer,
			state: mayBeLost ? (stored.beforeEmit as T | null) : newer.state,
		};
		return structuredClone(this.loaded?.state ?? undefined);
	}

	/** What release 0.1.0 kept in node static data. The next save removes it. */
	loadVersion1<Old>(): Old | undefined {
		const { state } = this.context.getWorkflowStaticData('node');
		if (!isObject(state)) return undefined;
		if (state.version !== 1) throw newerFormat();
		return JSON.parse(JSON.stringify(state)) as Old;
	}

	/**
	 * Saves the state. n8n may yet discard what a poll emits, so after an emit the copy in memory stays
	 * behind, and only static data moves on.
	 * `keep` adds to the state before the poll what could not be read a second time.
	 */
	save(state: T, emitted: Emitted = 'nothing', keep = (before: T): T => before): void {
		const { holder, loaded, name, inMemory, staticData } = this;
		const entry = (savedAt: number, saved: T | null, beforeEmit?: T | null): string =>
			JSON.stringify({
				version: FORMAT_VERSION,
				holder,
				savedAt,
				state: toStored(saved, this.names),
				beforeEmit: toStored(beforeEmit, this.names),
			});
		const savedAt = loaded?.savedAt ?? 0;
		const before = loaded?.state ? keep(loaded.state) : null;
		const text = entry(
			Math.max(Date.now(), savedAt + 1),
			state,
			emitted === 'events' ? before : undefined,
		);
		inMemory.set(name, emitted === 'nothing' ? text : entry(savedAt, before));

		// n8n saves this context's whole copy, which would set the workflow's other triggers back.
		for (const [other, kept] of inMemory) {
			if (other !== name && this.isNewer(kept, staticData[other])) staticData[other] = kept;
		}
		staticData[name] = text;
		const nodeData = this.context.getWorkflowStaticData('node');
		if (at(nodeData.state, 'version') === 1) delete nodeData.state;
	}

	private isNewer(text: string, than: unknown): boolean {
		return (this.parse(text)?.savedAt ?? 0) > (this.parse(than)?.savedAt ?? 0);
	}

	private parse(text: unknown): Entry<T> | undefined {
		const entry = typeof text === 'string' ? parseJson(text) : undefined;
		if (!isObject(entry) || entry.holder !== this.holder) return undefined;
		if (entry.version !== FORMAT_VERSION) throw newerFormat();
		return fromStored(entry, {
			state: ['state', this.names],
			beforeEmit: ['beforeEmit', this.names],
		});
	}
}
