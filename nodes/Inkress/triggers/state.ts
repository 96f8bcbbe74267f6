import type { INode, IWorkflowMetadata } from 'n8n-workflow';

import type { Connection } from '../api/connection';
import { Lanes } from '../host/Lanes';
import { digest, type JsonObject } from '../records/json';
import { createdAt } from '../records/timestamps';

export const STATE_VERSION = 1;

/** How far the delivery log has been read. */
export interface LogPosition {
	/** Rows up to this ID are done. */
	floorId: number;
	/** Rows above the floor that are done too. A row that shows up late falls between them. */
	handled: number[];
	/** Caught-up events that Inkress will try again, as short digests. */
	retrying: string[];
	/** Learned from the log: each attempt has its own row, so first attempts tell the whole story. */
	retriesAddRows: boolean;
}

/** Ranges of log rows to offer once more, in case their runs were interrupted. */
export interface Rechecks {
	since: number;
	ranges: Array<{ dueAt: number; from: number; to: number }>;
}

/** Stored in the workflow's static data. */
export interface TriggerState {
	version: typeof STATE_VERSION;
	/** The API, app and merchant that the rest belongs to. */
	owner: string;
	/** Polls cannot ask n8n for the URL. The current one is last. */
	urls: string[];
	published: boolean;
	/** Deliveries before this time on Inkress's clock, or to older subscriptions, are history. */
	since: number;
	firstSubscriptionId: number;
	log: LogPosition;
	/** Set while Inkress refuses the log. */
	askLogAt?: number;
	/** Set while 'Rerun Interrupted Events' is on. */
	rechecks?: Rechecks;
}

export function ownerOf({ apiUrl, clientId, merchantId }: Connection): string {
	return digest(apiUrl, clientId, merchantId).slice(0, 16);
}

/** Begins with the subscriptions `rows`, or at `notBefore` if that is later. */
export function freshState(
	owner: string,
	urls: string[],
	rows: JsonObject[],
	notBefore = 0,
): TriggerState {
	const subscribedAt = Math.min(...rows.map(createdAt)) || 0;
	return {
		version: STATE_VERSION,
		owner,
		urls,
		published: true,
		// Whole seconds, in case the log's own times have no fraction.
		since: Math.floor(Math.max(subscribedAt, notBefore) / 1000) * 1000,
		firstSubscriptionId: Math.min(...rows.map(({ id }) => Number(id))),
		log: { floorId: 0, handled: [], retrying: [], retriesAddRows: false },
	};
}

const lanes = new Lanes();

/** n8n runs the subscription calls and the first poll side by side. They take turns here. */
export async function inTurn<T>(
	context: { getWorkflow(): IWorkflowMetadata; getNode(): INode },
	work: () => Promise<T>,
): Promise<T> {
	return await lanes.run(`${context.getWorkflow().id}:${context.getNode().id}`, work);
}

/** URLs unpublished by this process. A poll under way still holds a state that says otherwise. */
export const withdrawnUrls = new Set<string>();
