// What the sources hand to the duplicate check. A source may find an event any number of times.
import type { Emitted } from '../../host/Bookmark';
import type { JsonObject } from '../../records/json';

/** What names an event, and how it was found. It is stored with queued items, under these names. */
export interface EventKeys {
	/** The event is a repeat if any key has been seen. The first one names the event. */
	keys: string[];
	/** The event's usual name, when a Start Date reads it again under keys of its own. */
	rereadOf?: string;
	/** Found by looking back without a bookmark, so it may be from before publishing. */
	isLookBack?: boolean;
	/** Emitted once more, in case its run was interrupted. */
	isRecheck?: boolean;
	/** When a poll saw that a reminder is due. */
	foundAt?: number;
	/** A random ID that the events of one poll share. */
	batch?: string;
}

/** An event that runs unless the duplicate check has seen it. */
export interface CandidateEvent extends EventKeys {
	json: JsonObject;
}

/** The events that had happened before a trigger with no bookmark began to read. */
export interface OldEvents {
	/** Names what is watched. If it has been seen, the trigger is not new, and its bookmark was lost. */
	baselineKey: string;
	keys: string[];
	/** The trigger knows that it has only just begun to watch. */
	isFirstStart: boolean;
}

export interface PollResult {
	candidates: CandidateEvent[];
	oldEvents?: OldEvents;
}

export function emitted({ candidates, oldEvents }: PollResult): Emitted {
	if (candidates.length) return 'events';
	return oldEvents ? 'keys' : 'nothing';
}
