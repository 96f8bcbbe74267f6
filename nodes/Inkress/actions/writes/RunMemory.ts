// What a node remembers of its writes within one execution. Retry On Fail and "Retry execution" run
// the whole node again, and this tells the second try what the first one did. A loop or an agent
// starts a new run, and this hands a failed write on to the item that asks for it again.
import { randomUUID } from 'node:crypto';

import type { IExecuteFunctions } from 'n8n-workflow';

import { appAccountOf, type Connection } from '../../api/connection';
import { Lineage } from '../../host/lineage';
import { traceEvents, type Events } from '../../host/triggerEvents';
import { InkressError } from '../../records/InkressError';
import { digest } from '../../records/json';
import type { ChangedRecord } from './ChangedRecord';
import { FailedUpdates } from './FailedUpdates';
import { FailedWrites, type Asking } from './FailedWrites';
import { FinishedCalls } from './FinishedCalls';
import type { Intent } from './Intent';
import { keysFromEvent, keysFromSeed, type IdempotencyKeys } from './keys';
import { RepeatedList } from './RepeatedList';
import {
	beginRun,
	isStoredRun,
	ItemMemory,
	runIndexOf,
	type KeySource,
	type StoredContext,
	type StoredItem,
	type StoredRun,
} from './storedRun';
import { mayHaveGoneThrough } from './writeState';

/** How many items may have left the end of a rerun's list, for the node to notice a record that has moved. */
const LATER_PLACES = 40;

function countWritten(items: StoredContext['items'] = {}): number {
	return Object.values(items).filter((item) => {
		const { state, isPartlyWritten } = new ItemMemory(item).progress;
		return state === 'done' || isPartlyWritten;
	}).length;
}

export class RunMemory {
	/** What all the node's runs share. */
	private readonly node: StoredContext;

	/** Where this run is kept. */
	private readonly stored: StoredContext;

	private readonly runName: string;

	private readonly run: StoredRun;

	private readonly items: NonNullable<StoredContext['items']>;

	private readonly events: Events | undefined;

	private readonly lineage: Lineage;

	private readonly failedWrites: FailedWrites;

	private readonly repeatedList: RepeatedList;

	private readonly finishedCalls: FinishedCalls | undefined;

	/** The builder has changed the node since this run's first try. */
	readonly isEdited: boolean;

	constructor(
		private readonly context: IExecuteFunctions,
		private readonly operation: string,
	) {
		this.node = context.getContext('node');
		const parameters = digest(context.getNode().parameters).slice(0, 16);
		this.lineage = new Lineage(context);
		this.failedWrites = new FailedWrites(context, this.node, this.lineage, parameters);
		this.repeatedList = new RepeatedList(context, this.node, this.lineage);
		if (context.isToolExecution()) this.finishedCalls = new FinishedCalls(context, this.node);
		// Agents before version 3 can give two calls the same run index, and never try a call again.
		const stored = (this.stored = context.isToolExecution() ? {} : this.node) as StoredContext;
		this.runName = `${operation}:${Number(context.getWorkflowDataProxy(0).$runIndex)}`;
		const events = (this.events = traceEvents(context));
		if (!isStoredRun(stored, this.runName)) {
			this.release();
			beginRun(stored, this.runName, {
				tries: 0,
				parameters,
				...(events && { sources: [], isRerun: events.isRerun }),
			});
		}
		stored.seed ??= randomUUID();
		this.items = stored.items ??= {};
		this.run = stored.run ??= { tries: 0 };
		this.run.tries++;
		this.isEdited = this.run.parameters !== parameters;
	}

	/** Whether Retry On Fail has a try left. n8n allows two to five. */
	get hasTriesLeft(): boolean {
		const { retryOnFail, maxTries } = this.context.getNode();
		return retryOnFail === true && this.run.tries < Math.min(5, Math.max(2, maxTries || 3));
	}

	get isSecondTry(): boolean {
		return this.run.tries > 1;
	}

	/**
	 * An item's keys. They are the same on every try of this item, and different for every other item,
	 * unless it asks again for a write of an earlier run. Call it in the items' order.
	 */
	keysOf(index: number, intent: Intent, record?: ChangedRecord): IdempotencyKeys {
		const item = (this.items[index] ??= {});
		const event = this.events?.of(index);
		const { failedWrites, finishedCalls } = this;
		const asking = { index, intent, event, record };
		if (!item.known && !item.failure && !item.takenOver) Object.assign(item, this.takeOver(asking));

		const { sources } = this.run;
		// An item that had a bad value keeps its number, so that mending it moves no other item's.
		while (sources && sources.length < index) sources.push(this.nextSource(sources.length));
		if (sources) sources[index] ??= item.takenOver?.source ?? this.nextSource(index, record);

		const { source, isShared } = this.sourceOf(index);
		if (finishedCalls) item.call = { source, isShared, ...finishedCalls.describe(asking) };
		const checkIsNew = (): void => failedWrites.checkIsNew(asking);
		if (!isShared) return { ...keysFromSeed(source), checkIsNew };
		const isPerRecord = record !== undefined && this.run.parameters !== undefined;
		return {
			...keysFromEvent(source, this.isRerun),
			event: event?.name,
			isBatch: event?.isBatch,
			notBefore: event?.notBefore,
			isPerRecord,
			laterKeys: () => this.laterKeys(event?.name ?? ''),
			checkIsNew,
			failedUpdates: new FailedUpdates(this.context),
		};
	}

	item(index: number): ItemMemory {
		return new ItemMemory((this.items[index] ??= {}));
	}

	/** After a try with a failure, notes what its items asked for, in case a later run asks again. */
	noteAskings(askings: Array<Omit<Asking, 'event'>>): void {
		const { repeatedList } = this;
		const { canRepeat } = repeatedList;
		for (const { index, intent, record } of askings) {
			const item = (this.items[index] ??= {});
			const asking = { index, intent, record, event: this.events?.of(index) };
			const source = this.sourceOf(index);
			if (!item.result) item.failure = { ...source, ...this.failedWrites.describe(asking) };
			if (canRepeat) item.listed = { ...source, ...repeatedList.describe(asking) };
		}
		if (!canRepeat) return;
		for (const index of this.context.getInputData().keys())
			(this.items[index] ??= {}).root ??= this.lineage.rootOf(index);
	}

	get doneCount(): number {
		return countWritten(this.items);
	}

	get writtenEarlier(): number {
		return this.stored.writtenEarlier ?? 0;
	}

	/** The run repeats one of which nothing is known. */
	get isRerun(): boolean {
		return this.run.isRerun === true;
	}

	/** The indexes of the items whose write may have gone through. */
	get unsettled(): number[] {
		return Object.keys(this.items)
			.map(Number)
			.filter((index) => mayHaveGoneThrough(this.item(index).progress));
	}

	/** Refuses to finish a half-written run for another merchant or app, where its keys mean nothing. */
	requireSameAccount(connection: Connection): void {
		const account = appAccountOf(connection);
		const hasWritten =
			Object.values(this.items).some(({ result }) => result) ||
			this.doneCount + this.unsettled.length > 0;
		if (hasWritten && (this.run.account ?? account) !== account) {
			throw new InkressError(
				'setup',
				'The credential is for another merchant or app than when this execution first ran',
				'Put the first credential back to finish it, or start a new execution for the new one.',
			);
		}
		this.run.account = account;
	}

	/** Ends a try. The run is kept only while a retry can follow, so that its output is not stored twice. */
	endTry(isComplete: boolean): void {
		if (isComplete || this.stored !== this.node) this.release();
	}

	/** What an item starts from if an earlier run has asked for its write. */
	private takeOver(asking: Asking): StoredItem | undefined {
		const { listed, known, result } = this.repeatedList.find(asking) ?? {};
		const repeated = listed && { takenOver: { source: listed.source, isShared: listed.isShared } };
		if (result) {
			const finished = { ...repeated };
			new ItemMemory(finished).result = result;
			return finished;
		}
		const taken = this.failedWrites.takeOver(asking) ?? this.finishedCalls?.takeOver(asking);
		return taken ?? (repeated && { ...repeated, known });
	}

	/** Keeps of the stored run only what a later one may ask for again, and the count of what it wrote. */
	private release(): void {
		const { stored } = this;
		const items = Object.values(stored.items ?? {});
		if (items.some(({ listed }) => listed) && items.some(({ result }) => !result))
			stored.list = { run: runIndexOf(stored), items: stored.items ?? {} };
		for (const item of items) {
			this.failedWrites.keep(item);
			this.finishedCalls?.keep(item);
		}
		stored.writtenEarlier = (stored.writtenEarlier ?? 0) + countWritten(stored.items);
		delete stored.items;
		delete stored.run;
	}

	private sourceOf(index: number): KeySource {
		const source = this.run.sources?.[index];
		const own = source ?? `${this.stored.seed}:${this.runName}:${index}`;
		return this.items[index].takenOver ?? { source: own, isShared: source !== undefined };
	}

	/**
	 * Numbers an item within its event. The run index would not do: a crashed run's retry shifts it.
	 * Changes are numbered for each record, so that a rerun with a shorter list meets the right keys.
	 */
	private nextSource(index: number, record?: ChangedRecord): string {
		const { name: event = '', recordId } = this.events?.of(index) ?? {};
		const name = !record || record.isOnlyOne?.(recordId) ? event : `${event} ${record.name}`;
		const counts = (this.node.counts ??= {});
		counts[name] = (counts[name] ?? 0) + 1;
		return this.sourceAt(name, counts[name]);
	}

	private laterKeys(event: string): string[] {
		const next = (this.node.counts?.[event] ?? 0) + 1;
		return Array.from({ length: LATER_PLACES }, (_, step) =>
			keysFromEvent(this.sourceAt(event, next + step), true).at(0),
		);
	}

	private sourceAt(name: string, count: number): string {
		const { context, operation } = this;
		const place = [context.getWorkflow().id, context.getNode().id, operation];
		return digest(place, name, count).slice(0, 32);
	}
}
