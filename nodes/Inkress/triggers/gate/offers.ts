// A source offers events, any number of times. Only the gate decides which of them run.
import { randomUUID } from 'node:crypto';

import type { IDataObject, INodeExecutionData } from 'n8n-workflow';

import type { Emitted } from '../../host/Bookmark';
import type { JsonObject } from '../../records/json';

/** Travels beside an item's JSON from `webhook()` or `poll()` to `execute()`. */
export interface Ticket {
	/** The event is a repeat if any key has been seen. The first one names the event. */
	keys: string[];
	/** The event's usual name, when a Start Date reads it again under keys of its own. */
	rereadOf?: string;
	/** Found by looking back without a bookmark, so it may be history. */
	isLookBack?: boolean;
	/** Offered once more, in case its run was interrupted. */
	isRecheck?: boolean;
	/** When a poll saw that a reminder is due. */
	foundAt?: number;
	/** Shared by the offers of one poll. */
	batch?: string;
}

export interface Offer extends Ticket {
	json: JsonObject;
}

/** What had happened before a trigger that has no bookmark began to read. */
export interface History {
	/** Names what is watched. A gate that knows it has been told before, and the bookmark was lost. */
	marker: string;
	keys: string[];
	/** The trigger knows that it has only just begun to watch. */
	isNewWatch: boolean;
}

export interface Handover {
	offers: Offer[];
	history?: History;
}

export function emitted({ offers, history }: Handover): Emitted {
	if (offers.length) return 'events';
	return history ? 'history' : 'nothing';
}

export function toItem({ json, ...ticket }: Offer): INodeExecutionData {
	return { json: json as IDataObject, ticket };
}

export function toItems(
	{ offers, history }: Handover,
	{ hasGate }: { hasGate: boolean },
): INodeExecutionData[] {
	if (!hasGate) return offers.filter((offer) => !offer.isLookBack && !offer.isRecheck).map(toItem);
	const batch = randomUUID();
	const items = offers.map((offer) => toItem({ ...offer, batch }));
	return history ? [...items, { json: {}, history: { ...history } }] : items;
}

/** `keysOf` serves items without a ticket, which release 0.1.0 queued. */
export function fromItems(
	items: INodeExecutionData[],
	keysOf: (json: JsonObject) => string[],
): Handover {
	return {
		offers: items
			.filter(({ history }) => !history)
			.map(({ json, ticket }) => ({
				json,
				...((ticket as Ticket | undefined) ?? { keys: keysOf(json) }),
			})),
		history: items.find(({ history }) => history)?.history as History | undefined,
	};
}
