// What the sources hand to the duplicate check. A source may find an event any number of times.
import type { JsonObject } from '../../records/json';

/** What names an event, and how it was found. It is stored with queued items, under these names. */
export interface EventKeys {
	/** The event is a repeat if any key has been seen. The first one names the event. */
	keys: string[];
	/** The merchant that the event was read for, or that its subscription's URL names. */
	merchantId?: number;
	/** The order, if the event is its payment. */
	paidOrderId?: number;
	/** The event's usual name, when the Poll Trigger's Start Date reads it again under keys of its own. */
	rereadOf?: string;
	/** Found by looking back without a bookmark, so it may be from before publishing. */
	isLookBack?: boolean;
	/** Emitted once more, in case its run was interrupted. */
	isRecheck?: boolean;
	/** When Inkress delivered it. n8n answers a webhook before its run, and may then refuse that. */
	deliveredAt?: number;
	/** Asked for by the Inkress Trigger's Start Date, so it also runs if it was skipped. */
	isBackfill?: boolean;
	/** It is from a time that the trigger has watched. If a full list lacks it, it has been forgotten. */
	isFromWatchedTime?: boolean;
	/** A payment that the trigger had handed over already when it found it again, as it was withdrawn. */
	wasHandedOver?: boolean;
	/** A question to the duplicate check has just found it due. */
	wasFoundDue?: boolean;
	/** When a poll saw that a reminder is due. */
	foundAt?: number;
	/** A random ID that the events of one execution share, if a poll started it. */
	batch?: string;
}

/** An event that runs unless a filter or the duplicate check drops it. */
export interface CandidateEvent extends EventKeys {
	json: JsonObject;
}

/** The events that had happened before a trigger with no bookmark began to read. */
export interface OldEvents {
	/** Names what is watched. If it has been seen, the trigger is not new, and its bookmark was lost. */
	baselineKey: string;
	keys: string[];
	/** Those of them that a replaced trigger has run. */
	ranElsewhere?: string[];
	/** The trigger is known to be new, so they are all old. Otherwise `baselineKey` decides that. */
	isFirstStart: boolean;
	/** The trigger has watched other merchants, so a full list does not show that it has watched this one. */
	hasOtherAccounts?: boolean;
}

export interface PollResult {
	candidates: CandidateEvent[];
	oldEvents?: OldEvents;
	/** The keys of events that must not run, such as those of a long pause. */
	skippedKeys?: string[];
	/** The orders, if those events are payments. */
	skippedOrders?: number[];
}

/** Asks which of some events would run, and runs none of them. */
export interface Question {
	events: EventKeys[];
	/** After this time the poll no longer waits for the answer. */
	answerBy: number;
}

/** What `execute()` sends back to the poll that started it, once the duplicate list is up to date. */
export interface Receipt {
	/** For a question: the positions of the events that would run. */
	due: number[];
	/** The trigger has watched before, and has only lost its bookmark. */
	hasWatched?: boolean;
}
