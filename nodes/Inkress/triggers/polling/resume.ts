// How a trigger goes on after a gap. A restart, an edit, an outage and a disconnection need nothing here,
// since the sources read on from their positions. Three things do:
//
//   A pause           The workflow was unpublished. If that lasted longer than the builder allows, the
//                     pause is noted, and its events are skipped. Those from before it still run.
//   Another merchant  The state is parked, and taken up again if the credential comes back.
//   Another trigger   This node stands in the place of one that the workflow no longer has, and
//                     takes over its payments (takeOver.ts).
import { accountOf, type Connection } from '../../api/connection';
import type { Bookmark, Loaded } from '../../host/Bookmark';
import { DAY_MS } from '../../records/durations';
import { pollIntervalOf } from './pollInterval';
import { USUAL_RESUME_DAYS } from './resumeForm';
import { isRestart } from './runPoll';
import { stoppedAt, type TriggerContext } from './stoppedAt';
import type { SharedState } from './storedState';
import { findOthers, findPredecessor, takeOver } from './takeOver';

const MAX_PARKED = 2;

export interface Resumption<State> {
	connection: Connection;
	/** The state of a trigger that has never read this account. */
	blank: State;
	/** The workflow has been unpublished until now. */
	isPublishing: boolean;
	resumeDays: number;
	/** The trigger watches payments, and so can take them over from another. */
	watchesPayments: boolean;
}

/** Notes the time from when `stopped` stopped as a pause, if that is longer than `days`. */
function notePause(
	context: TriggerContext,
	state: SharedState,
	stopped: Loaded<SharedState>,
	{ days, to = Date.now(), isCaughtUp }: { days: number; to?: number; isCaughtUp?: boolean },
): void {
	const from = stoppedAt(context, stopped);
	if (to - from <= days * DAY_MS) return;
	// One that no poll has come to check is taken as it is.
	if (state.newPause) state.pauses = [...(state.pauses ?? []), state.newPause];
	state.newPause = { from, to, isCaughtUp, days, isCertain: stopped.isFromMemory };
}

/** Parks the present state, and returns the one that was parked for `account`, if any. */
function switchAccount<State extends SharedState>(
	{ state, ...copy }: Loaded<State>,
	account: string,
	isPublishing: boolean,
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
	{ connection, blank, isPublishing, resumeDays, watchesPayments }: Resumption<State>,
): State {
	const formerAccount = loaded?.state.account ?? loaded?.state.payments?.account;
	// A credential without a token names no merchant. That is an outage, and not another merchant.
	const account = connection.accessToken ? accountOf(connection) : formerAccount;
	const left = account && formerAccount && formerAccount !== account ? loaded : undefined;
	const { parked, own } =
		left && account
			? switchAccount(left, account, isPublishing)
			: { parked: loaded?.state.parked, own: loaded };
	const state = own?.state ?? blank;
	const node = context.getNode();
	const pollIntervalMs = pollIntervalOf(node);

	const others = findOthers(context, bookmark, loaded?.state.absent);
	const predecessor = watchesPayments && findPredecessor(context, others, own, account);
	// A limit that never ends suits only this node's own pause.
	const limit = resumeDays === Infinity ? USUAL_RESUME_DAYS : resumeDays;
	const awayLimit = Math.max(limit, USUAL_RESUME_DAYS);
	if (predecessor) {
		const { withdrawal, drainedEvents = [] } = predecessor.state;
		const isCaughtUp = withdrawal?.isCaughtUp && drainedEvents.length === 0;
		takeOver(state, predecessor);
		// Across a restart the workflow was published, even if this node's own bookmark is gone.
		if (!isRestart(context.getActivationMode()))
			notePause(context, state, predecessor, {
				days: isPublishing ? limit : awayLimit,
				isCaughtUp,
			});
	} else if (own) {
		const { isCaughtUp } = state.withdrawal ?? {};
		const to = left && isPublishing ? Math.min(stoppedAt(context, left), Date.now()) : Date.now();
		if (left) notePause(context, state, own, { days: awayLimit, to, isCaughtUp });
		if (isPublishing)
			notePause(context, state, left ?? own, { days: resumeDays, isCaughtUp: isCaughtUp && !left });
	} else if (left && watchesPayments && !isPublishing) {
		// The new merchant came at some time since the last poll.
		const since = Math.max(left.state.aliveAt ?? 0, Date.now() - pollIntervalMs);
		state.payments = { start: { isFirstStart: false, since } };
	}

	return {
		...state,
		account,
		parked,
		nodeName: node.name,
		aliveAt: Date.now(),
		pollIntervalMs,
		absent: others.absent,
		datesRead: loaded?.state.datesRead,
		withdrawal: undefined,
		// A change of merchant is stored at once, or a restart would take the time since for time away.
		...(left && { sinceLastSave: { since: 0, events: 0 } }),
	};
}
