// A builder may replace a trigger with a new one, or restore a version that had another. Each node has a
// duplicate list of its own, so the node that comes learns from the bookmark of the one that went.
// n8n's list for the whole workflow would not do: the builder's Remove Duplicates nodes share it.
import type { Bookmark, Loaded } from '../../host/Bookmark';
import { startFrom } from '../sources/payments/findPayments';
import { stoppedAt, type TriggerContext } from './stoppedAt';
import { withSharedNames, type SharedState } from './storedState';

/** By how much two triggers that are published together can differ in their last poll, beyond their Poll Times. */
const LATE_POLL_MS = 10 * 60_000;

/** When each context first came here. */
const firstSeen = new WeakMap<TriggerContext, number>();

interface OtherTrigger extends Loaded<SharedState> {
	nodeId: string;
}

interface Others {
	gone: OtherTrigger[];
	/** Those of them that have not polled since this node's copy of the workflow was loaded. */
	stopped: OtherTrigger[];
	present: OtherTrigger[];
	/** The IDs of those that have stopped, and of those whose older bookmark has no name to go by. */
	absent: string[];
}

/** Whether the workflow has another node of this name that is on and leads somewhere. */
function isInWorkflow(context: TriggerContext, name: string): boolean {
	const [next] = name === context.getNode().name ? [] : context.getChildNodes(name);
	return (
		next !== undefined &&
		context.getParentNodes(next.name).some((node) => node.name === name && !node.disabled)
	);
}

/** The workflow's other triggers, by whether it still has them. */
export function findOthers<State>(
	context: TriggerContext,
	bookmark: Bookmark<State>,
	wereAbsent: string[] = [],
): Others {
	const others = [...bookmark.loadOthers<SharedState>(withSharedNames({}))].map(
		([nodeId, loaded]) => ({
			...loaded,
			nodeId,
		}),
	);
	const gone = others.filter(
		({ state: { nodeName } }) => nodeName !== undefined && !isInWorkflow(context, nodeName),
	);
	// n8n may keep a trigger's copy of the workflow through edits, and that lacks the nodes added since.
	const loadedAt = firstSeen.get(context) ?? Date.now();
	firstSeen.set(context, loadedAt);
	const stopped = gone.filter(({ state }) => (state.aliveAt ?? 0) <= loadedAt);
	const nameless = others.filter(({ state }) => state.nodeName === undefined);
	// n8n may have lost a bookmark that another copy of the static data brings back.
	const unheardOf = wereAbsent.filter((id) => !others.some(({ nodeId }) => nodeId === id));
	return {
		gone,
		stopped,
		present: others.filter((other) => !gone.includes(other)),
		absent: [...stopped, ...nameless].map(({ nodeId }) => nodeId).concat(unheardOf),
	};
}

/** The trigger with the positions that it has parked for this merchant, if it was on another when it stopped. */
function onAccount(other: OtherTrigger, account: string | undefined): OtherTrigger {
	const { parked = [], aliveAt, withdrawal, delivered: latest = [] } = other.state;
	const own = parked.find((one) => one.account === account);
	if (!own) return other;
	const stopped = { aliveAt, withdrawal: withdrawal && { at: withdrawal.at } };
	const delivered = [...(own.delivered ?? []), ...latest];
	return { ...other, state: { ...own, ...stopped, delivered } };
}

/** The trigger that watched the payments last, if the workflow has lost it and this node is new or back. */
export function findPredecessor(
	context: TriggerContext,
	{ gone, stopped, present }: Others,
	own: Loaded<SharedState> | undefined,
	account: string | undefined,
): OtherTrigger | undefined {
	const presentStates = present.flatMap(({ state }) => [state, ...(state.parked ?? [])]);
	// Another trigger has its place already, unless it has come back since.
	const isReplaced = ({ nodeId, state }: OtherTrigger): boolean =>
		presentStates.some(
			({ replaces, tookOverAt = 0 }) =>
				replaces?.includes(nodeId) && tookOverAt >= (state.tookOverAt ?? 0),
		);
	// A node that has a state of its own gives it up only for that of a node that ran while it was away.
	const isNewer = (other: OtherTrigger): boolean => {
		const { absent = [], aliveAt = 0 } = other.state;
		if (own?.state.account === undefined) return true;
		if (!stopped.includes(other)) return false;
		if (absent.includes(context.getNode().id)) return aliveAt > (own.state.aliveAt ?? 0);
		return aliveAt > stoppedAt(context, own) + LATE_POLL_MS;
	};
	return gone
		.filter((other) => !isReplaced(other) && isNewer(other))
		.map((other) => onAccount(other, account))
		.filter(({ state }) => account && state.account === account && state.payments)
		.sort((a, b) => (b.state.aliveAt ?? 0) - (a.state.aliveAt ?? 0))[0];
}

/** The orders whose payment a trigger has dealt with, by its bookmark. */
export function handedOverBy({
	payments = {},
	delivered = [],
	lastBatch = [],
}: SharedState): number[] {
	return [...(startFrom(payments).paid ?? []), ...delivered, ...lastBatch];
}

/** Makes `state` start where the predecessor stopped: what that ran is old, and the rest is due. */
export function takeOver(state: SharedState, { nodeId, state: former }: OtherTrigger): void {
	const { payments = {}, drainedEvents = [], isUnconfirmed, log, urls } = former;
	const start = startFrom(payments);
	const due = drainedEvents.flatMap(({ paidOrderId = [], deliveredAt, wasHandedOver }) =>
		wasHandedOver || (deliveredAt && !isUnconfirmed) ? [] : paidOrderId,
	);
	const paid = handedOverBy(former).filter((id) => !due.includes(id));
	const unpaid = [...(start.unpaid ?? []), ...due].filter((id) => !paid.includes(id));
	Object.assign(state, {
		payments: { start: { ...start, isFirstStart: true, isTakenOver: true, paid, unpaid } },
		replaces: [...new Set([...(state.replaces ?? []), ...(former.replaces ?? []), nodeId])],
		// Its own have been taken over by the predecessor.
		drainedEvents: state.drainedEvents?.filter(({ paidOrderId }) => !paidOrderId),
		log: undefined,
		tookOverAt: Date.now(),
		formerLog: log && urls && !isUnconfirmed ? { log, urls } : undefined,
		delivered: undefined,
		lastBatch: undefined,
		pauses: former.pauses,
		newPause: former.newPause,
		watchedSince: former.watchedSince,
		skippedOrders: former.skippedOrders,
	} satisfies SharedState);
}
