// The state with which a subscription call or a poll of the Inkress Trigger begins.
import { appAccountOf, type Connection } from '../../api/connection';
import type { InkressClient } from '../../api/InkressClient';
import type { Bookmark, Loaded } from '../../host/Bookmark';
import { isChosen, ORDER_PAID } from '../../records/events';
import type { JsonObject } from '../../records/json';
import { createdAt } from '../../records/timestamps';
import { resume } from '../polling/resume';
import { MAX_UNSAVED_MS, type TriggerContext } from '../polling/stoppedAt';
import type { TriggerSettings } from './properties';
import { loadState, type TriggerState } from './storedState';

/** Whether n8n may have set the bookmark back, to a time that the duplicate list no longer covers. */
function mayBeSetBack({ state, isFromMemory }: Loaded<TriggerState>): boolean {
	const { aliveAt = 0, pollIntervalMs = 0, isUnconfirmed } = state;
	return (
		!isFromMemory && !isUnconfirmed && Date.now() - aliveAt > 2 * MAX_UNSAVED_MS + pollIntervalMs
	);
}

export function resumeState(
	context: TriggerContext,
	bookmark: Bookmark<TriggerState>,
	connection: Connection,
	{ events, resumeDays, isPublishing }: TriggerSettings & { isPublishing: boolean },
): TriggerState {
	const loaded = loadState(bookmark, context.getNode());
	if (loaded?.state.log && mayBeSetBack(loaded)) loaded.state.log.setBackAt = Date.now();
	// Without its URL the node can still read the orders.
	const { urls = [], hasMoved, status = 'published' } = loaded?.state ?? {};
	const state = resume(context, bookmark, loaded, {
		connection,
		blank: { urls, status },
		isPublishing,
		resumeDays,
		watchesPayments: isChosen(ORDER_PAID, events),
	});
	if (state.log) state.log.checkFrom ??= Date.now();
	return { ...state, urls, hasMoved, status };
}

/** Starts the log position at the subscriptions `rows`, or at `notBefore` if that is later, unless it has begun. */
export function beginLog(
	state: TriggerState,
	{ connection, serverTime }: InkressClient,
	rows: JsonObject[],
	notBefore = 0,
): void {
	const appAccount = appAccountOf(connection);
	if (state.log?.appAccount === appAccount) return;
	const subscribedAt = Math.min(...rows.map(createdAt)) || 0;
	// What failed to arrive while another trigger stood in this one's place, that one has run.
	const tookOverAt = state.tookOverAt ? state.tookOverAt + serverTime - Date.now() + 1000 : 0;
	// Whole seconds, in case the log's own times have no fraction.
	const toSecond = (time: number): number => Math.floor(time / 1000) * 1000;
	state.log = {
		appAccount,
		since: toSecond(Math.max(subscribedAt, notBefore, tookOverAt)),
		checkFrom: toSecond(serverTime),
		firstSubscriptionId: Math.min(...rows.map(({ id }) => Number(id))),
		floorId: 0,
		handled: [],
	};
}
