// Retry On Fail and "Retry execution" run the whole node again. n8n stores the node's context with
// the execution, so what is kept here lets the second try know what the first one did.
import { randomUUID } from 'node:crypto';

import type { IExecuteFunctions } from 'n8n-workflow';

import type { Connection } from '../../api/connection';
import type { ApiRequest } from '../../api/transport';
import { traceEvents } from '../../host/triggerEvents';
import { InkressError } from '../../records/InkressError';
import { digest, type JsonObject } from '../../records/json';
import { mayHaveGoneThrough, NOT_SENT, type Known } from './fate';
import { eventKeys, randomKeys, type Keys } from './keys';

export interface ItemMemory {
	known?: Known;
	result?: JsonObject[];
	/** What release 0.1.0 kept in place of `known`. */
	refusals?: number;
	pending?: { request: ApiRequest; sentAt: number };
}

interface Stored {
	seed?: string;
	/** Which run and operation the rest belongs to. */
	turn?: string;
	run?: { tries: number; account?: string; sources?: string[]; isRerun?: boolean };
	items?: Record<number, ItemMemory>;
	/** How many items of each event this node has had. */
	counts?: Record<string, number>;
	/** How many items the node wrote in earlier turns of a loop. */
	writtenEarlier?: number;
}

function migrate(item: ItemMemory): Known {
	const { refusals: turn = 0, pending, result } = item;
	if (result) return { ...NOT_SENT, state: 'done' };
	if (!pending) return { ...NOT_SENT, turn };
	return {
		state: 'unsettled',
		turn,
		sent: [pending.request],
		sentAt: pending.sentAt,
		serverError: 502,
	};
}

function countWritten(items: Stored['items'] = {}): number {
	return Object.values(items).filter((item) => {
		const { state, isPartlyWritten } = item.known ?? migrate(item);
		return state === 'done' || isPartlyWritten;
	}).length;
}

function endTurn(stored: Stored): void {
	stored.writtenEarlier = (stored.writtenEarlier ?? 0) + countWritten(stored.items);
	delete stored.items;
	delete stored.run;
}

export class RunMemory {
	private readonly stored: Stored;

	private readonly run: NonNullable<Stored['run']>;

	private readonly items: Record<number, ItemMemory>;

	constructor(
		private readonly context: IExecuteFunctions,
		operation: string,
	) {
		// Agents before version 3 can give two calls the same run index, and never try a call again.
		const stored: Stored = context.isToolExecution() ? {} : context.getContext('node');
		const turn = `${operation}:${Number(context.getWorkflowDataProxy(0).$runIndex)}`;
		if (stored.turn !== turn || !stored.items) {
			endTurn(stored);
			stored.items = {};
			stored.run = {
				tries: 0,
				...(!context.isToolExecution() && this.numberItems(stored, operation)),
			};
		}
		stored.seed ??= randomUUID();
		stored.turn = turn;
		this.stored = stored;
		this.items = stored.items;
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

	/** The same on every try of this item, and different for every other item. */
	keysOf(index: number): Keys {
		const { sources, isRerun = false } = this.run;
		if (sources) return eventKeys(sources[index], isRerun);
		return randomKeys(`${this.stored.seed}:${this.stored.turn}:${index}`);
	}

	item(index: number): ItemMemory & { known: Known } {
		const item = (this.items[index] ??= {});
		return Object.assign(item, { known: item.known ?? migrate(item) });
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
			.filter((index) => mayHaveGoneThrough(this.item(index).known));
	}

	/** What was written belongs to one merchant, and its keys to one app. */
	requireSameAccount({ apiUrl, clientId, merchantId }: Connection): void {
		const account = digest(apiUrl, clientId, merchantId).slice(0, 16);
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

	/** Once no retry can follow, so that a finished execution does not store its output twice. */
	release(): void {
		endTurn(this.stored);
	}

	/** By event and not by run index, which n8n shifts when it retries a crashed execution. */
	private numberItems(stored: Stored, operation: string): Partial<Stored['run']> {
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
