// What one run of a node remembers of its writes. Retry On Fail and "Retry execution" run the whole
// node again, and this tells the second try what the first one did.
import { randomUUID } from 'node:crypto';

import type { IExecuteFunctions } from 'n8n-workflow';

import { appAccountOf, type Connection } from '../../api/connection';
import { traceEvents } from '../../host/triggerEvents';
import { InkressError } from '../../records/InkressError';
import { digest } from '../../records/json';
import { keysFromEvent, keysFromSeed, type IdempotencyKeys } from './keys';
import { beginRun, isStoredRun, ItemMemory, type StoredContext, type StoredRun } from './storedRun';
import { mayHaveGoneThrough } from './writeState';

function countWritten(items: StoredContext['items'] = {}): number {
	return Object.values(items).filter((item) => {
		const { state, isPartlyWritten } = new ItemMemory(item).progress;
		return state === 'done' || isPartlyWritten;
	}).length;
}

/** Keeps only the count of what the stored run wrote. */
function endRun(stored: StoredContext): void {
	stored.writtenEarlier = (stored.writtenEarlier ?? 0) + countWritten(stored.items);
	delete stored.items;
	delete stored.run;
}

export class RunMemory {
	private readonly stored: StoredContext;

	private readonly runName: string;

	private readonly run: StoredRun;

	private readonly items: NonNullable<StoredContext['items']>;

	constructor(
		private readonly context: IExecuteFunctions,
		operation: string,
	) {
		// Agents before version 3 can give two calls the same run index, and never try a call again.
		const stored: StoredContext = context.isToolExecution() ? {} : context.getContext('node');
		this.runName = `${operation}:${Number(context.getWorkflowDataProxy(0).$runIndex)}`;
		if (!isStoredRun(stored, this.runName)) {
			endRun(stored);
			beginRun(stored, this.runName, {
				tries: 0,
				...(!context.isToolExecution() && this.keySourcesFromEvents(stored, operation)),
			});
		}
		stored.seed ??= randomUUID();
		this.stored = stored;
		this.items = stored.items ??= {};
		this.run = stored.run ??= { tries: 0 };
		this.run.tries++;
	}

	/** Whether Retry On Fail has a try left. n8n allows two to five. */
	get hasTriesLeft(): boolean {
		const { retryOnFail, maxTries } = this.context.getNode();
		return retryOnFail === true && this.run.tries < Math.min(5, Math.max(2, maxTries || 3));
	}

	get isSecondTry(): boolean {
		return this.run.tries > 1;
	}

	/** An item's keys. They are the same on every try of this item, and different for every other item. */
	keysOf(index: number): IdempotencyKeys {
		const { sources, isRerun = false } = this.run;
		if (sources) return keysFromEvent(sources[index], isRerun);
		return keysFromSeed(`${this.stored.seed}:${this.runName}:${index}`);
	}

	item(index: number): ItemMemory {
		return new ItemMemory((this.items[index] ??= {}));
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

	/** Forgets the run once no retry can follow, so that a finished execution does not store its output twice. */
	release(): void {
		endRun(this.stored);
	}

	/** Numbers the items within their events. The run index would not do: a crashed run's retry shifts it. */
	private keySourcesFromEvents(stored: StoredContext, operation: string): Partial<StoredRun> {
		const { context } = this;
		const events = traceEvents(context);
		if (!events) return {};
		const counts = (stored.counts ??= {});
		const place = [context.getWorkflow().id, context.getNode().id, operation];
		const sources = events.names.map((name) => {
			counts[name] = (counts[name] ?? 0) + 1;
			return digest(place, name, counts[name]).slice(0, 32);
		});
		return { sources, isRerun: events.isRerun };
	}
}
