// The Inkress Trigger's bookmark, and how that of release 0.1.0 becomes one.
import type { INode } from 'n8n-workflow';

import type { Connection } from '../api/connection';
import type { Bookmark } from '../host/Bookmark';
import { digest, type JsonObject } from '../records/json';
import { createdAt } from '../records/timestamps';
import type { PaymentsState } from './changes/payments';
import type { Offer } from './gate/offers';

/** Which rows of the delivery log are this node's, and how far they have been read. */
export interface LogPosition {
	/** The API, app and merchant that the log belongs to. */
	owner: string;
	/** Deliveries before this time on Inkress's clock, or to older subscriptions, are history. */
	since: number;
	firstSubscriptionId: number;
	/** Rows up to this ID are done. */
	floorId: number;
	/** Rows above the floor that are done too. A row that shows up late falls between them. */
	handled: number[];
	/** Set while Inkress refuses the log. */
	askAt?: number;
}

/** Events to offer once more at `dueAt`: a range of log rows, and payments found from orders. */
export interface Recheck {
	dueAt: number;
	rows?: [from: number, to: number];
	orders?: number[];
}

export interface TriggerState {
	/** Polls cannot ask n8n for the URL. The current one is last. */
	urls: string[];
	/** The former URLs may still have subscriptions. */
	hasMoved?: boolean;
	status: 'published' | 'withdrawn' | 'failed';
	log?: LogPosition;
	/** Taken from the log before a subscription was deleted, since its rows may go with it. */
	salvaged?: Offer[];
	payments?: PaymentsState;
	/** Orders whose payment came as a delivery, so that the orders need not offer it too. */
	delivered?: number[];
	/** Since n8n last stored this bookmark: when the first came, and how many the log lacks. */
	unstored?: { since: number; unlogged: number };
	rechecks?: Recheck[];
}

interface Version1State extends Pick<LogPosition, 'owner' | 'since' | 'firstSubscriptionId'> {
	urls: string[];
	published: boolean;
	log: Pick<LogPosition, 'floorId' | 'handled'>;
	rechecks?: { ranges: Array<{ dueAt: number; from: number; to: number }> };
}

export const AFTER_WEBHOOKS_ALONE: PaymentsState = {
	start: { isNewWatch: true, followsWebhooks: true },
};

export function ownerOf({ apiUrl, clientId, merchantId }: Connection): string {
	return digest(apiUrl, clientId, merchantId).slice(0, 16);
}

/** Begins with the subscriptions `rows`, or at `notBefore` if that is later. */
export function beginLog(
	state: TriggerState,
	owner: string,
	rows: JsonObject[],
	notBefore = 0,
): void {
	const subscribedAt = Math.min(...rows.map(createdAt)) || 0;
	// Another environment counts its orders from the same IDs.
	if (state.log) state.delivered = undefined;
	state.log = {
		owner,
		// Whole seconds, in case the log's own times have no fraction.
		since: Math.floor(Math.max(subscribedAt, notBefore) / 1000) * 1000,
		firstSubscriptionId: Math.min(...rows.map(({ id }) => Number(id))),
		floorId: 0,
		handled: [],
	};
}

function migrate(old: Version1State, { webhookId }: INode): TriggerState | undefined {
	// That format does not name its workflow, so a copy holds the original's URL.
	const urls = old.urls.filter((url) => !webhookId || url.includes(`/${webhookId}/`));
	if (urls.length === 0) return undefined;
	const { owner, since, firstSubscriptionId, log } = old;
	return {
		urls,
		status: old.published ? 'published' : 'withdrawn',
		log: { owner, since, firstSubscriptionId, floorId: log.floorId, handled: log.handled },
		payments: AFTER_WEBHOOKS_ALONE,
		rechecks: old.rechecks?.ranges.map(({ dueAt, from, to }) => ({ dueAt, rows: [from, to] })),
	};
}

export function loadState(bookmark: Bookmark<TriggerState>, node: INode): TriggerState | undefined {
	const old = bookmark.loadVersion1<Version1State>();
	return bookmark.load() ?? (old && migrate(old, node));
}
