// How a trigger goes on after a gap. A restart, an edit, an outage and a disconnection need nothing here,
// since the sources read on from their positions. Three things do:
//
//   A pause           The workflow was unpublished. If that lasted longer than the builder allows, the
//                     pause is noted, and its events are skipped. Those from before it still run.
//   Another merchant  The state is parked, and taken up again if the credential comes back.
//   Another trigger   This node stands in the place of one that the workflow no longer has, and
//                     takes over its payments (takeOver.ts).
import type { INodeProperties } from 'n8n-workflow';

import type { Bookmark, Loaded } from '../../host/Bookmark';
import { at } from '../../records/json';
import { isBlank, readCount } from '../../records/values';
import { DAY_MS } from '../dedupe/publishedDays';
import { pollIntervalOf } from './pollInterval';
import type { SharedState } from './storedState';
import { findOthers, findPredecessor, takeOver, type TriggerContext } from './takeOver';

const USUAL_RESUME_DAYS = 7;
const MAX_RESUME_DAYS = 365;
const MAX_PARKED = 2;
/** How long a polling trigger goes without making n8n store its bookmark. */
export const MAX_UNSAVED_MS = DAY_MS;

export const resumeNotice: INodeProperties = {
	displayName: `If you unpublish this workflow for up to ${USUAL_RESUME_DAYS} days, what happened meanwhile runs when you publish again. See 'Resume Within Days' under 'Options'.`,
	name: 'resumeNotice',
	type: 'notice',
	default: '',
};

export const resumeWithinDays: INodeProperties = {
	displayName: 'Resume Within Days',
	name: 'resumeWithinDays',
	type: 'number',
	typeOptions: { minValue: 0, maxValue: MAX_RESUME_DAYS },
	default: 7,
	description:
		'After a pause of up to this many days, the payments of the pause run when you publish again. After a longer one they do not. Enter 0 if you handle those orders by hand.',
};

/** `older` is what the node's version did before it had the option, or nothing for a newer version. */
export function readResumeDays(options: unknown, older?: number): number {
	const chosen = at(options, resumeWithinDays.name);
	if (isBlank(chosen)) return older ?? USUAL_RESUME_DAYS;
	return readCount(chosen, resumeWithinDays.displayName, 0, MAX_RESUME_DAYS);
}

export interface Resumption<State> {
	account: string;
	/** The state of a trigger that has never read this account. */
	blank: State;
	/** The workflow has been unpublished until now. */
	isPublishing: boolean;
	resumeDays: number;
	/** The trigger watches payments, and so can take them over from another. */
	watchesPayments: boolean;
}

/** The latest time at which the trigger can still have been published. */
function stoppedAt(context: TriggerContext, { state, isFromMemory }: Loaded<SharedState>): number {
	const { withdrawal, aliveAt = Infinity, pollIntervalMs = 0 } = state;
	// Under Engine 2.0 a quiet trigger cannot make n8n store its bookmark.
	const unsavedMs = hasDuplicateCheck(context) ? MAX_UNSAVED_MS : Infinity;
	return withdrawal?.at ?? aliveAt + pollIntervalMs + (isFromMemory ? 0 : unsavedMs);
}

/** n8n's opt-in Engine 2.0 passes a trigger's items on without calling `execute()`. */
export function hasDuplicateCheck(context: TriggerContext): boolean {
	return context.getWorkflowSettings?.().engineType !== 'v2';
}

function notePause(
	context: TriggerContext,
	state: SharedState,
	stopped: Loaded<SharedState>,
	days: number,
): void {
	const [from, to] = [stoppedAt(context, stopped), Date.now()];
	if (to - from <= days * DAY_MS) return;
	// One that no poll has come to check is taken as it is.
	if (state.newPause) state.pauses = [...(state.pauses ?? []), state.newPause];
	const { isCaughtUp } = stopped.state.withdrawal ?? {};
	state.newPause = { from, to, isCaughtUp, days, isCertain: stopped.isFromMemory };
}

/** Parks the present state, and returns the one that was parked for `account`, if any. */
function switchAccount<State extends SharedState>(
	{ state, ...copy }: Loaded<State>,
	{ account, isPublishing }: Pick<Resumption<State>, 'account' | 'isPublishing'>,
): { parked: State[]; own?: Loaded<State> } {
	const { parked = [] } = state;
	const own = parked.find((one) => one.account === account);
	// However long ago it last polled, a trigger that is not being published now has been on until now.
	const aliveAt = isPublishing ? state.aliveAt : Date.now();
	const others = [...parked.filter((one) => one !== own), { ...state, aliveAt, parked: undefined }];
	return { parked: others.slice(-MAX_PARKED), own: own && { ...copy, state: own } };
}

/** The state to go on with, stamped as published now. */
export function resume<State extends SharedState>(
	context: TriggerContext,
	bookmark: Bookmark<State>,
	loaded: Loaded<State> | undefined,
	{ account, blank, isPublishing, resumeDays, watchesPayments }: Resumption<State>,
): State {
	const formerAccount = loaded?.state.account ?? loaded?.state.payments?.account ?? account;
	const { parked, own } =
		loaded && formerAccount !== account
			? switchAccount(loaded, { account, isPublishing })
			: { parked: loaded?.state.parked, own: loaded };
	const state = own?.state ?? blank;

	const others = findOthers(context, bookmark);
	const predecessor = watchesPayments
		? findPredecessor(context, others, own?.state, account)
		: undefined;
	if (predecessor) takeOver(state, predecessor);
	const stopped = predecessor ?? own;
	if (stopped && (isPublishing || stopped !== loaded)) {
		// The builder's own limit is for a pause. One that never ends does not suit another node or merchant.
		const isUnlimited = resumeDays === Infinity;
		const days = isUnlimited && stopped !== loaded ? USUAL_RESUME_DAYS : resumeDays;
		notePause(context, state, stopped, isPublishing ? days : Math.max(days, USUAL_RESUME_DAYS));
	}

	const node = context.getNode();
	const stamp = { nodeName: node.name, aliveAt: Date.now(), pollIntervalMs: pollIntervalOf(node) };
	const absent = others.gone.map(({ nodeId }) => nodeId);
	return { ...state, ...stamp, absent, account, parked, withdrawal: undefined };
}
