// STORED FORMAT. The Inkress Trigger's bookmark, and how that of format 1 becomes one.
import type { INode } from 'n8n-workflow';

import { Bookmark } from '../../host/Bookmark';
import type { StoredNames } from '../../host/storedNames';
import type { JsonObject } from '../../records/json';
import { createdAt } from '../../records/timestamps';
import type { CandidateEvent } from '../dedupe/CandidateEvent';
import {
	LOG_NAMES,
	PAYMENTS_NAMES,
	type LogPosition,
	type PaymentsPosition,
} from '../sources/storedPositions';

/** Events to emit once more at `dueAt`: a range of log rows, and payments found from orders. */
export interface Recheck {
	dueAt: number;
	rows?: [from: number, to: number];
	orders?: number[];
}

export interface TriggerState {
	/** The node's webhook URLs, the current one last. A poll cannot ask n8n for it. */
	urls: string[];
	/** The former URLs may still have subscriptions. */
	hasMoved?: boolean;
	status: 'published' | 'withdrawn' | 'failed';
	log?: LogPosition;
	/** Undelivered events, read from the log before a subscription was deleted, since its rows may go with it. */
	drainedEvents?: CandidateEvent[];
	payments?: PaymentsPosition;
	/** Orders whose payment came as a delivery, so that the orders need not emit it too. */
	delivered?: number[];
	/** The deliveries since n8n last saved this bookmark: when the first came, and how many the log lacks. */
	sinceLastSave?: { since: number; unlogged: number };
	rechecks?: Recheck[];
}

const STORED_NAMES: StoredNames = {
	log: ['log', LOG_NAMES],
	drainedEvents: 'salvaged',
	payments: ['payments', PAYMENTS_NAMES],
	sinceLastSave: 'unstored',
};

export function openBookmark(
	context: ConstructorParameters<typeof Bookmark>[0],
): Bookmark<TriggerState> {
	return new Bookmark(context, STORED_NAMES);
}

interface Version1State extends Pick<LogPosition, 'since' | 'firstSubscriptionId'> {
	owner: string;
	urls: string[];
	published: boolean;
	log: Pick<LogPosition, 'floorId' | 'handled'>;
	rechecks?: { ranges: Array<{ dueAt: number; from: number; to: number }> };
}

/** The payment finder's position while only webhooks have told of payments. */
export const AFTER_WEBHOOKS_ALONE: PaymentsPosition = {
	start: { isFirstStart: true, followsWebhooks: true },
};

/** Starts the log position at the subscriptions `rows`, or at `notBefore` if that is later. */
export function beginLog(
	state: TriggerState,
	appAccount: string,
	rows: JsonObject[],
	notBefore = 0,
): void {
	const subscribedAt = Math.min(...rows.map(createdAt)) || 0;
	// Another environment counts its orders from the same IDs.
	if (state.log) state.delivered = undefined;
	state.log = {
		appAccount,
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
		log: {
			appAccount: owner,
			since,
			firstSubscriptionId,
			floorId: log.floorId,
			handled: log.handled,
		},
		payments: AFTER_WEBHOOKS_ALONE,
		rechecks: old.rechecks?.ranges.map(({ dueAt, from, to }) => ({ dueAt, rows: [from, to] })),
	};
}

export function loadState(bookmark: Bookmark<TriggerState>, node: INode): TriggerState | undefined {
	const old = bookmark.loadVersion1<Version1State>();
	return bookmark.load() ?? (old && migrate(old, node));
}
