// STORED FORMAT. How far each source has read. The triggers keep these in their bookmarks, so a field
// can be renamed only through the tables of stored names below. Times are milliseconds on Inkress's clock.
import type { StoredNames } from '../../host/storedNames';

/** One read of the changed records, in ID order. A large one spans several polls. */
export interface Sweep {
	/** The newest change when the sweep began. */
	upTo: number;
	/** Where the next sweep will begin. */
	nextFrom: number;
	afterId: number;
	/** The column counts milliseconds, not seconds. */
	inMillis?: boolean;
}

export interface Cursor {
	/** Everything up to this time is done. */
	from: number;
	sweep?: Sweep;
	/** A digest of the changed records at the last sweep, so that an idle poll need not read them all. */
	fingerprint?: string;
}

/** One change of one record. */
export type Change = [id: number, time: number, revision: string];

export interface ChangesPosition extends Cursor {
	/** The changes after the cursor that are done. */
	seen: Change[];
}

/** Which rows of the delivery log are this node's, and how far they have been read. */
export interface LogPosition {
	/** The environment, app and merchant that the log belongs to. */
	appAccount: string;
	/** Deliveries before this time, or to older subscriptions, are not this node's. */
	since: number;
	firstSubscriptionId: number;
	/** Rows up to this ID are done. */
	floorId: number;
	/** Rows above the floor that are done too. A row that shows up late falls between them. */
	handled: number[];
	/** Deliveries from this time on are checked against the duplicate list. Earlier ones count as run. */
	checkFrom?: number;
	/** When the position was found set back. The duplicate list may have forgotten the deliveries before that. */
	setBackAt?: number;
	/** When to ask again, while Inkress refuses the log. */
	askAt?: number;
}

export const LOG_NAMES: StoredNames = { appAccount: 'owner' };

/** The IDs of orders, by what was last seen of them. */
export interface OrderLists {
	/** Paid, and not emitted yet. */
	toEmit: number[];
	/** The newest orders that were last seen unpaid. */
	unpaid: number[];
	/** The orders last found paid, oldest first. */
	paid: number[];
	/** The highest ID that has dropped off `paid`. An unlisted order up to it counts as paid long ago. */
	settledUpTo: number;
	/** The highest ID that was never read, or has dropped off `unpaid`. Of an unlisted order up to it, nothing is known. */
	untrackedUpTo: number;
}

/** What a trigger knows when it begins to watch payments. */
export interface StartingPoint {
	/** It did not watch before, so there is nothing to look back for. */
	isFirstStart: boolean;
	/** Payments from this time on are new. By default, those from now on. */
	since?: number;
	/** So far only webhooks told of payments, so an order that is just `paid` may not have run. */
	followsWebhooks?: boolean;
	/** The former position is that of a replaced trigger. */
	isTakenOver?: boolean;
	/** From a former position: the orders that it knew as unpaid, and as paid. */
	unpaid?: number[];
	paid?: number[];
	/** Payments from this time on are new, even if they are in `paid`. */
	rereadsSince?: number;
	/** Above this ID, `unpaid` lacks no order that was made before `since`. */
	unpaidCompleteAbove?: number;
}

/** The first read of the orders, which may take several polls. IDs run from the newest down. */
export interface Baseline {
	start: StartingPoint;
	startedAt: number;
	since: number;
	/** The earliest change of an order in `lists.toEmit`. */
	from: number;
	paidBeforeStart: number[];
	/** Those of `paidBeforeStart` whose webhook may still come, and should then run. */
	probablyOld: number[];
	/** Those of `paidBeforeStart` that a replaced trigger has run. */
	ranElsewhere?: number[];
	lists: OrderLists;
	ordersRead: number;
	/** Where to go on. Missing before the first page, and 0 after the last. */
	belowId?: number;
}

/** Where the search for payments stands once the baseline has been read. */
export interface Tracking {
	/** When the baseline was read, and the time before which payments are old. */
	startedAt: number;
	since: number;
	updated: Cursor;
	statusChanged: Cursor;
	lists: OrderLists;
	/** The baseline's old orders. They go to the duplicate check with each batch, until both cursors catch up. */
	paidBeforeStart?: {
		ids: number[];
		probablyOld: number[];
		ranElsewhere?: number[];
		isFirstStart: boolean;
		wasReported?: boolean;
	};
}

/** It holds `start`, then `baseline`, and from then on `tracking`. */
export interface PaymentsPosition {
	/** The merchant that it belongs to, and a digest of that with the namespace and filters. */
	account?: string;
	watchId?: string;
	/** When the orders were last read to the end. */
	readAt?: number;
	start?: StartingPoint;
	baseline?: Baseline;
	tracking?: Tracking;
}

const START_NAMES: StoredNames = { isFirstStart: 'isNewWatch' };
const LISTS_NAMES: StoredNames = { lists: ['known', { toEmit: 'owed' }] };
export const PAYMENTS_NAMES: StoredNames = {
	watchId: 'owner',
	start: ['start', START_NAMES],
	baseline: [
		'baseline',
		{
			...LISTS_NAMES,
			start: ['start', START_NAMES],
			paidBeforeStart: 'history',
			probablyOld: 'unsure',
		},
	],
	tracking: [
		'progress',
		{
			...LISTS_NAMES,
			paidBeforeStart: [
				'history',
				{ ...START_NAMES, probablyOld: 'unsure', wasReported: 'isTold' },
			],
		},
	],
};

/** The reminders of one age. Its times are those at which orders reach that age. */
export interface AgeCursor {
	/** Every reminder before this time is done. */
	from: number;
	/** Those before this time fell due before publishing. */
	since?: number;
	sweep?: Pick<Sweep, 'upTo' | 'afterId'>;
}

export interface RemindersPosition {
	/** The filters and ages whose old reminders the duplicate check has been given. */
	baselineSettings?: string;
	/** By age in hours. */
	cursors: Record<string, AgeCursor>;
}

export const REMINDERS_NAMES: StoredNames = { baselineSettings: 'told' };

/** How far the Inkress Trigger has read for a Start Date. */
export interface BackfillPosition {
	/** The date as typed, and as it came out when it was first read. */
	date: string;
	since: number;
	/** It first reads the orders made since then, and after those the older ones. */
	isAtOlderOrders?: boolean;
	/** Both are done, and only the date remains to be noted. */
	isAtEnd?: boolean;
	afterId: number;
}

/** A time in which the workflow was unpublished, and whose events do not run. It is on n8n's clock. */
export interface Pause {
	from: number;
	to: number;
	/** Every earlier payment had been found when it began. */
	isCaughtUp?: boolean;
}
