// A builder may replace a trigger with a new one, or restore a version that had another. Each node has a
// duplicate list of its own, so the node that comes learns from the bookmark of the one that went.
// n8n's list for the whole workflow would not do: the builder's Remove Duplicates nodes share it.
import type { FunctionsBase } from 'n8n-workflow';

import type { Bookmark, Loaded } from '../../host/Bookmark';
import { startFrom } from '../sources/payments/findPayments';
import { SHARED_NAMES, type SharedState } from './storedState';

export type TriggerContext = Pick<
	FunctionsBase,
	'getNode' | 'getWorkflow' | 'getWorkflowSettings' | 'getChildNodes' | 'getParentNodes' | 'logger'
>;

interface OtherTrigger extends Loaded<SharedState> {
	nodeId: string;
}

interface Others {
	gone: OtherTrigger[];
	present: OtherTrigger[];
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
export function findOthers<State>(context: TriggerContext, bookmark: Bookmark<State>): Others {
	const others = [...bookmark.loadOthers<SharedState>(SHARED_NAMES)].map(([nodeId, loaded]) => ({
		...loaded,
		nodeId,
	}));
	const gone = others.filter(
		({ state: { nodeName } }) => nodeName !== undefined && !isInWorkflow(context, nodeName),
	);
	return { gone, present: others.filter((other) => !gone.includes(other)) };
}

/** The trigger that watched the payments last, if the workflow has lost it and this node is new or back. */
export function findPredecessor(
	context: TriggerContext,
	{ gone, present }: Others,
	own: SharedState | undefined,
	account: string,
): OtherTrigger | undefined {
	const replacedByOthers = present
		.flatMap(({ state }) => [state, ...(state.parked ?? [])])
		.flatMap(({ replaces = [] }) => replaces);
	// A node that has a state of its own gives it up only for that of a node that ran while it was away.
	const isNewer = ({ state: { absent = [], aliveAt = 0 } }: OtherTrigger): boolean =>
		!own || (absent.includes(context.getNode().id) && aliveAt > (own.aliveAt ?? 0));
	return gone
		.filter((other) => !replacedByOthers.includes(other.nodeId) && isNewer(other))
		.filter(({ state }) => state.account === account && state.payments)
		.sort((a, b) => (b.state.aliveAt ?? 0) - (a.state.aliveAt ?? 0))[0];
}

/** Makes `state` start where the predecessor stopped: what that ran is old, and the rest is due. */
export function takeOver(state: SharedState, { nodeId, state: former }: OtherTrigger): void {
	const { payments = {}, drainedEvents = [], isUnconfirmed } = former;
	const start = startFrom(payments);
	const due = drainedEvents.flatMap(({ paidOrderId = [], deliveredAt }) =>
		deliveredAt && !isUnconfirmed ? [] : paidOrderId,
	);
	const handedOver = [
		...(start.paid ?? []),
		...(former.delivered ?? []),
		...(former.lastBatch ?? []),
	];
	const paid = handedOver.filter((id) => !due.includes(id));
	const unpaid = [...(start.unpaid ?? []), ...due].filter((id) => !paid.includes(id));
	Object.assign(state, {
		payments: { start: { ...start, isFirstStart: true, paid, unpaid } },
		replaces: [...new Set([...(state.replaces ?? []), ...(former.replaces ?? []), nodeId])],
		// Its own have been taken over by the predecessor.
		drainedEvents: state.drainedEvents?.filter(({ paidOrderId }) => !paidOrderId),
		delivered: undefined,
		lastBatch: undefined,
		pauses: former.pauses,
		newPause: former.newPause,
		watchedSince: former.watchedSince,
	} satisfies SharedState);
}
