// STORED FORMAT. The Inkress Trigger's bookmark, and how that of format 1 becomes one.
import type { INode } from 'n8n-workflow';

import { Bookmark, type BookmarkContext, type Loaded } from '../../host/Bookmark';
import { withSharedNames, type SharedState } from '../polling/storedState';
import type { BackfillPosition, LogPosition, PaymentsPosition } from '../sources/storedPositions';

/** Events to emit once more at `dueAt`: a range of log rows, and payments found from orders. */
export interface Recheck {
	dueAt: number;
	rows?: [from: number, to: number];
	orders?: number[];
}

export interface TriggerState extends SharedState {
	/** The node's webhook URLs without their merchant, the current one last. A poll cannot ask n8n for it. */
	urls: string[];
	/** The former URLs may still have subscriptions. */
	hasMoved?: boolean;
	/** `failed`: n8n published the node, but it could not subscribe. */
	status: 'published' | 'withdrawn' | 'failed';
	backfill?: BackfillPosition;
	rechecks?: Recheck[];
}

export function openBookmark(context: BookmarkContext): Bookmark<TriggerState> {
	return new Bookmark(context, withSharedNames({}));
}

interface Format1State extends Pick<LogPosition, 'since' | 'firstSubscriptionId'> {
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

function migrate(old: Format1State, { webhookId }: INode): TriggerState | undefined {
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
		// Its keys name no order, so it is treated like a replaced trigger, whose list cannot be read.
		replaces: [],
		watchedSince: since,
		rechecks: old.rechecks?.ranges.map(({ dueAt, from, to }) => ({ dueAt, rows: [from, to] })),
	};
}

export function loadState(
	bookmark: Bookmark<TriggerState>,
	node: INode,
): Loaded<TriggerState> | undefined {
	const old = bookmark.loadFormat1<Format1State>();
	const migrated = old && migrate(old, node);
	const loaded = bookmark.load();
	if (!loaded) return migrated && { state: migrated, savedAt: 0, isFromMemory: false };
	// Format 2 did not note when it was withdrawn, but that was its last save.
	const { state, savedAt } = loaded;
	if (state.status === 'withdrawn' && state.aliveAt === undefined)
		state.withdrawal = { at: savedAt };
	return loaded;
}
