// STORED FORMAT. The part of a bookmark that both triggers have. Its times are on n8n's clock.
import type { StoredNames } from '../../host/storedNames';
import type { CandidateEvent } from '../dedupe/CandidateEvent';
import {
	LOG_NAMES,
	PAYMENTS_NAMES,
	type LogPosition,
	type Pause,
	type PaymentsPosition,
} from '../sources/storedPositions';

export interface SharedState {
	/** The environment and merchant that the positions belong to. */
	account?: string;
	/** The states of the last few other merchants, in case the credential goes back to one. */
	parked?: this[];
	/** The node's name, by which other triggers see whether the workflow still has it. */
	nodeName?: string;
	/** The IDs of the trigger nodes whose place this one has taken. */
	replaces?: string[];
	/** When it last did so, and the part of the replaced trigger's delivery log that is still to be read. */
	tookOverAt?: number;
	formerLog?: { log: LogPosition; urls: string[] };
	/** The IDs of the triggers that have a bookmark, but were not in the workflow at this one's last poll. */
	absent?: string[];

	/** When the trigger was last known to be published, and the longest time between its polls. */
	aliveAt?: number;
	pollIntervalMs?: number;
	/** n8n tells only the Inkress Trigger when it stops. `isCaughtUp` if it then found every payment. */
	withdrawal?: { at: number; isCaughtUp?: boolean };
	pauses?: Pause[];
	/** A pause that seems too long, until the next poll has checked that. `days` is the limit that it passes. */
	newPause?: Pause & { days: number; isCertain: boolean };
	/** When n8n last stored this bookmark, and how many events have gone on the duplicate list since. */
	sinceLastSave?: { since: number; events: number };
	/** The last events that were handed to n8n got no receipt. */
	isUnconfirmed?: boolean;

	/** Only an Inkress Trigger has these two. A trigger that takes its place reads them. */
	urls?: string[];
	log?: LogPosition;
	payments?: PaymentsPosition;
	/** Orders whose payment came from the delivery log or a Start Date, so that the payment finder need not emit it too. */
	delivered?: number[];
	/** The paid orders that were being handed over when n8n last stored this bookmark. */
	lastBatch?: number[];
	/** Events that were found as the trigger was withdrawn, and that its next poll hands over. */
	drainedEvents?: CandidateEvent[];
	/** The Start Dates, as typed, that the trigger has read, for any merchant. */
	datesRead?: string[];
	/** From this time on, on Inkress's clock, every payment outside a pause has been handed over. */
	watchedSince?: number;
	/** The paid orders that have not run, from before that time or from a pause. Their own times move when they ship. */
	skippedOrders?: number[];
}

const SHARED_NAMES: StoredNames = {
	log: ['log', LOG_NAMES],
	payments: ['payments', PAYMENTS_NAMES],
	drainedEvents: 'salvaged',
	sinceLastSave: ['unstored', { events: 'unlogged' }],
};

/** Adds the shared names to a trigger's own, for its state and for the parked ones inside that. */
export function withSharedNames(own: StoredNames): StoredNames {
	const names = { ...SHARED_NAMES, ...own };
	return { ...names, parked: ['parked', names] };
}
