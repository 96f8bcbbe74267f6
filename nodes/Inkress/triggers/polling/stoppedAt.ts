// When a trigger stopped. n8n tells only the Inkress Trigger, so for the rest it follows from the last poll.
import type { IPollFunctions } from 'n8n-workflow';

import type { Loaded } from '../../host/Bookmark';
import { DAY_MS } from '../../records/durations';
import type { SharedState } from './storedState';

export type TriggerContext = Pick<
	IPollFunctions,
	| 'getActivationMode'
	| 'getNode'
	| 'getWorkflow'
	| 'getWorkflowSettings'
	| 'getChildNodes'
	| 'getParentNodes'
	| 'logger'
>;

/** How long a polling trigger goes without making n8n store its bookmark. */
export const MAX_UNSAVED_MS = DAY_MS;

/** The latest time at which the trigger can still have been published. */
export function stoppedAt(
	context: TriggerContext,
	{ state, isFromMemory }: Loaded<SharedState>,
): number {
	const { withdrawal, aliveAt = Infinity, pollIntervalMs = 0 } = state;
	// Under Engine 2.0 a quiet trigger cannot make n8n store its bookmark.
	const unsavedMs = hasDuplicateCheck(context) ? MAX_UNSAVED_MS : Infinity;
	return withdrawal?.at ?? aliveAt + pollIntervalMs + (isFromMemory ? 0 : unsavedMs);
}

/** n8n's opt-in Engine 2.0 passes a trigger's items on without calling `execute()`. */
export function hasDuplicateCheck(context: Pick<TriggerContext, 'getWorkflowSettings'>): boolean {
	return context.getWorkflowSettings?.().engineType !== 'v2';
}
