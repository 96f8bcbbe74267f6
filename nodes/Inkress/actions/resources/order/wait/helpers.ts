// The two helpers that do the waiting. n8n runs none of a node's code when it wakes, so each helper is
// an inline sub-workflow that loops two copies of this node: Sleep, then Check payment.
import type {
	IConnection,
	IDataObject,
	IExecuteFunctions,
	INode,
	INodeExecutionData,
	IWorkflowBase,
} from 'n8n-workflow';

import { accountOf } from '../../../../api/connection';
import { InkressClient } from '../../../../api/InkressClient';
import { MAIN } from '../../../../host/mainConnection';
import { InkressError } from '../../../../records/InkressError';
import type { JsonObject } from '../../../../records/json';
import { toOutput } from '../../../runner/nodeOutput';
import type { Outcome } from '../../../runner/Operation';
import { helperNote } from './helperNote';
import { nextCheck, OUTAGE_GRACE_MS } from './schedule';
import {
	CHECK_NODE_ID,
	restoreError,
	SLEEP_NODE_ID,
	START_NODE_ID,
	storeError,
	SUPERVISOR,
	WATCHER,
	type Job,
	type StoredOutcome,
} from './storedJob';
import { isOver, NO_SECOND_CHECK, readOrders, waitResults } from './waitResults';

/** A failed read is not repeated, since the next check is its retry. */
const CHECK_SETTINGS = { maxRetries: 0, timeout: 15_000 };
/** How long after the last deadline a supervisor on an older n8n wakes by itself. */
const ALARM_DELAY_MS = 5 * 60_000;

const oneItem = (json: JsonObject = {}): INodeExecutionData[] => [
	{ json: json as IDataObject, pairedItem: { item: 0 } },
];

function helperWorkflow(context: IExecuteFunctions, job: Job): IWorkflowBase {
	const workflowId = String(context.getWorkflow().id);
	const { type, typeVersion, credentials } = context.getNode();
	const parameters = { resource: 'order', operation: 'waitForPayment', orderSource: 'item' };
	const copy = { type, typeVersion, credentials, parameters };
	const [start, sleep, check] = ['Waiting for payment', 'Sleep', 'Check payment'];
	const nodes: INode[] = [
		{
			id: START_NODE_ID,
			name: start,
			type: 'n8n-nodes-base.executeWorkflowTrigger',
			typeVersion: 1,
			position: [0, 0],
			parameters: {},
		},
		{
			...copy,
			id: SLEEP_NODE_ID,
			name: sleep,
			position: [224, 0],
			onError: 'continueRegularOutput',
		},
		{ ...copy, id: CHECK_NODE_ID, name: check, position: [448, 0] },
		helperNote(job, workflowId),
	];
	const to = (node: string): IConnection[] => [{ node, type: MAIN, index: 0 }];
	const workflow: Partial<IWorkflowBase> = {
		name: `${context.getWorkflow().name} (payment ${job.role === WATCHER ? 'watcher' : 'supervisor'})`,
		nodes,
		connections: {
			[start]: { main: [to(sleep)] },
			[sleep]: { main: [to(check)] },
			[check]: { main: [[], to(sleep)] },
		},
		// No error workflow: the builder's execution reports a failure. n8n resumes it from what is saved.
		settings: {
			executionOrder: 'v1',
			saveDataSuccessExecution: 'all',
			saveDataErrorExecution: 'all',
			saveExecutionProgress: false,
			// An inline workflow inherits no settings, and would get the instance's time-out and caller policy.
			// Only the builder's execution may time out: a helper that does leaves it waiting for ever.
			executionTimeout: -1,
			// A helper has its workflow's ID, and only that workflow ever calls it.
			callerPolicy: 'workflowsFromAList',
			callerIds: workflowId,
		},
	};
	// n8n fills in the rest from the calling workflow.
	return workflow as IWorkflowBase;
}

/** Starts a helper. n8n parks the calling execution until it ends, and passes on its last items. */
export async function startHelper(context: IExecuteFunctions, job: Job): Promise<void> {
	const parentExecution = {
		executionId: context.getExecutionId(),
		workflowId: String(context.getWorkflow().id),
		shouldResume: true,
	};
	const items = [{ json: { job: job as unknown as IDataObject } }];
	await context.executeWorkflow({ code: helperWorkflow(context, job) }, items, undefined, {
		parentExecution,
	});
}

function lastDeadline({ waits }: Job): number {
	return waits.reduce((last, { deadline }) => Math.max(last, deadline), 0);
}

/** The Sleep step. A watcher sleeps until its next check, and a supervisor until a new watcher ends. */
async function sleep(context: IExecuteFunctions, job: Job): Promise<INodeExecutionData[][]> {
	const hasWatcher =
		job.role === SUPERVISOR &&
		(await startHelper(context, { ...job, role: WATCHER }).then(
			() => true,
			() => false,
		));
	job.isNewerN8n = context.getExecuteData().metadata?.waitingChildExecutionIds !== undefined;
	if (!hasWatcher) {
		const deadlines = job.waits.map(({ deadline }) => deadline);
		await context.putExecutionToWait(new Date(nextCheck(Date.now(), job.startedAt, deadlines)));
	} else if (!job.isNewerN8n) {
		// Older n8n releases do not notice a crashed watcher, so there the supervisor has an alarm too.
		const alarm = Date.now() < lastDeadline(job) ? lastDeadline(job) : Date.now() + OUTAGE_GRACE_MS;
		await context.putExecutionToWait(new Date(alarm + ALARM_DELAY_MS));
	}
	// If a helper crashes, n8n gives its caller this output. A supervisor needs an item to wake up,
	// and the builder's run must get none, since it would take that for a paid order.
	return [job.role === WATCHER ? oneItem() : []];
}

/** Reads the orders, and gives each item's outcome once the wait is over. */
async function readOutcomes(
	context: IExecuteFunctions,
	{ waits, account }: Job,
): Promise<Outcome[] | undefined> {
	const readAt = Date.now();
	const client = await InkressClient.open(context, CHECK_SETTINGS);
	if (accountOf(client.connection) !== account)
		throw new InkressError(
			'setup',
			'The credential is now for another merchant or environment',
			"Open the credential, set 'Environment' as it was, and use 'Switch account' to connect the business that made the order.",
		);
	const readings = await readOrders(client, waits);
	return isOver(waits, readings, readAt) ? await waitResults(client, waits, readings) : undefined;
}

function paymentUnknown({ kind, message, advice, facts }: InkressError): InkressError {
	const told = `${message}, so it is not known whether the order was paid`;
	return new InkressError(kind, told, `${advice} ${NO_SECOND_CHECK}`, {
		status: facts.status,
		response: facts.response,
	});
}

/** As `readOutcomes`, but a failed read lets the wait go on, until a day after the last deadline. */
async function findOutcomes(context: IExecuteFunctions, job: Job): Promise<Outcome[] | undefined> {
	const found = await readOutcomes(context, job).catch((error: Error) =>
		restoreError(storeError(error)),
	);
	if (!(found instanceof InkressError)) return found;
	const isHopeless = Date.now() > lastDeadline(job) + OUTAGE_GRACE_MS;
	return isHopeless ? job.waits.map(() => paymentUnknown(found)) : undefined;
}

function toCaller(
	context: IExecuteFunctions,
	job: Job,
	outcomes: Outcome[],
): INodeExecutionData[][] {
	return toOutput(context, outcomes, {
		mayThrow: !job.continuesOnFail,
		errorOutput: job.hasErrorOutput && !job.isNewerN8n ? 'older_caller' : undefined,
	});
}

/** The Check payment step. Its first output ends the helper, and its second leads back to Sleep. */
async function check(context: IExecuteFunctions, job: Job): Promise<INodeExecutionData[][]> {
	// With its watcher's outcomes a supervisor makes no request, so a kill can hardly catch it awake.
	const handed = context.getInputData()[0].json.outcomes as StoredOutcome[] | undefined;
	let outcomes: Outcome[] | undefined = handed?.map((one) =>
		Array.isArray(one) ? one : restoreError(one),
	);
	if (!outcomes) {
		const caller = await context
			.getExecutionDataById(job.executionId)
			.catch(() => 'unknown' as const);
		// Stopping an execution does not stop the ones that it started.
		if (caller !== 'unknown' && (!caller || caller.resultData.error))
			return [job.role === WATCHER ? oneItem() : []];
		outcomes = await findOutcomes(context, job);
	}
	if (!outcomes) return [[], oneItem()];
	if (job.role === SUPERVISOR) return toCaller(context, job, outcomes);
	return [
		oneItem({ outcomes: outcomes.map((one) => (Array.isArray(one) ? one : storeError(one))) }),
	];
}

/** Runs the node as a step of a helper. Nothing if it stands in the builder's own workflow. */
export function runHelperStep(
	context: IExecuteFunctions,
): Promise<INodeExecutionData[][]> | undefined {
	const { id } = context.getNode();
	if (id !== SLEEP_NODE_ID && id !== CHECK_NODE_ID) return undefined;
	// The job is kept once, and not in the items of each pass, all of which n8n stores.
	const flow = context.getContext('flow');
	flow.inkressJob ??= structuredClone(context.getInputData()[0].json.job);
	return (id === SLEEP_NODE_ID ? sleep : check)(context, flow.inkressJob as Job);
}
