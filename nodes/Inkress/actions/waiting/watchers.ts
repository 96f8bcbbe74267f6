// n8n runs none of a node's code when it wakes, so the checking happens in two inline sub-workflows,
// each a loop of two copies of this node. The watcher asks Inkress every minute. The keeper sleeps
// until the watcher ends, and starts another if n8n was killed in the middle of a check.
import type {
	IConnection,
	IDataObject,
	IExecuteFunctions,
	INode,
	INodeExecutionData,
	IWorkflowBase,
} from 'n8n-workflow';

import { accountOf } from '../../api/connection';
import { InkressClient } from '../../api/InkressClient';
import { MAIN } from '../../host/mainConnection';
import { InkressError } from '../../records/InkressError';
import type { JsonObject } from '../../records/json';
import type { Outcome } from '../Batch';
import { toOutput } from '../results';
import { nextCheck, OUTAGE_GRACE_MS } from './schedule';
import {
	isOver,
	readOrders,
	NO_SECOND_CHECK,
	restoreError,
	storeError,
	verdicts,
	type StoredError,
	type Wait,
} from './verdicts';

/** Waiting executions store these IDs and the job, so they must never change. */
const SLEEP_ID = 'inkress-wait-sleep';
const CHECK_ID = 'inkress-wait-check';

export interface Job {
	role: 'keeper' | 'watcher';
	waits: Wait[];
	startedAt: number;
	account: string;
	/** The execution of the builder's workflow, and how its node handles failed items. */
	executionId: string;
	continuesOnFail: boolean;
	hasErrorOutput: boolean;
	/** The keeper has seen that n8n tracks its watcher, as releases from 2.41 on do. */
	isNewerN8n?: boolean;
}

/** The next check is the retry. */
const CHECK_SETTINGS = { maxRetries: 0, timeout: 15_000 };
const KEEPER_PATIENCE_MS = 5 * 60_000;

const signal = (json: JsonObject = {}): INodeExecutionData[] => [
	{ json: json as IDataObject, pairedItem: { item: 0 } },
];

function loopWorkflow(context: IExecuteFunctions, { role }: Job): IWorkflowBase {
	const { type, typeVersion, credentials } = context.getNode();
	const orderId = { __rl: true, mode: 'id', value: '0' };
	const parameters = { resource: 'order', operation: 'waitForPayment', orderId };
	const copy = { type, typeVersion, credentials, parameters };
	const [start, sleep, check] = ['Waiting for payment', 'Sleep', 'Check payment'];
	const nodes: INode[] = [
		{
			id: 'inkress-wait-start',
			name: start,
			type: 'n8n-nodes-base.executeWorkflowTrigger',
			typeVersion: 1,
			position: [0, 0],
			parameters: {},
		},
		{ ...copy, id: SLEEP_ID, name: sleep, position: [224, 0], onError: 'continueRegularOutput' },
		{ ...copy, id: CHECK_ID, name: check, position: [448, 0] },
	];
	const to = (node: string): IConnection[] => [{ node, type: MAIN, index: 0 }];
	const workflow: Partial<IWorkflowBase> = {
		name: `${context.getWorkflow().name} (payment ${role})`,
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
		},
	};
	// n8n fills in the rest from the calling workflow.
	return workflow as IWorkflowBase;
}

/** n8n parks the calling execution until the loop ends, and gives it the loop's last items. */
export async function startLoop(context: IExecuteFunctions, job: Job): Promise<void> {
	const parentExecution = {
		executionId: context.getExecutionId(),
		workflowId: String(context.getWorkflow().id),
		shouldResume: true,
	};
	const items = [{ json: { job: job as unknown as IDataObject } }];
	await context.executeWorkflow({ code: loopWorkflow(context, job) }, items, undefined, {
		parentExecution,
	});
}

function lastDeadline({ waits }: Job): number {
	return waits.reduce((last, { deadline }) => Math.max(last, deadline), 0);
}

async function sleep(context: IExecuteFunctions, job: Job): Promise<INodeExecutionData[][]> {
	const hasWatcher =
		job.role === 'keeper' &&
		(await startLoop(context, { ...job, role: 'watcher' }).then(
			() => true,
			() => false,
		));
	job.isNewerN8n = context.getExecuteData().metadata?.waitingChildExecutionIds !== undefined;
	if (!hasWatcher) {
		const deadlines = job.waits.map(({ deadline }) => deadline);
		await context.putExecutionToWait(new Date(nextCheck(Date.now(), job.startedAt, deadlines)));
	} else if (!job.isNewerN8n) {
		// Older n8n releases do not notice a crashed watcher, so there the keeper has an alarm too.
		const alarm = Date.now() < lastDeadline(job) ? lastDeadline(job) : Date.now() + OUTAGE_GRACE_MS;
		await context.putExecutionToWait(new Date(alarm + KEEPER_PATIENCE_MS));
	}
	// What a crashed loop last put out goes to its caller: it must wake a keeper, and pass no order.
	return [job.role === 'watcher' ? signal() : []];
}

/** Nothing while the wait goes on. */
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
			'Connect it as it was.',
		);
	const readings = await readOrders(client, waits);
	return isOver(waits, readings, readAt) ? await verdicts(client, waits, readings) : undefined;
}

function unknownFate({ kind, message, advice, facts }: InkressError): InkressError {
	const told = `${message}, so it is not known whether the order was paid`;
	return new InkressError(kind, told, `${advice} ${NO_SECOND_CHECK}`, {
		status: facts.status,
	});
}

/** A failed read decides nothing. Nothing means that the wait goes on. */
async function findOutcomes(context: IExecuteFunctions, job: Job): Promise<Outcome[] | undefined> {
	const found = await readOutcomes(context, job).catch((error: Error) =>
		restoreError(storeError(error)),
	);
	if (!(found instanceof InkressError)) return found;
	const isHopeless = Date.now() > lastDeadline(job) + OUTAGE_GRACE_MS;
	return isHopeless ? job.waits.map(() => unknownFate(found)) : undefined;
}

function toCaller(
	context: IExecuteFunctions,
	job: Job,
	outcomes: Outcome[],
): INodeExecutionData[][] {
	const [items] = toOutput(context, outcomes, { mayThrow: !job.continuesOnFail });
	// The caller gets plain JSON, and older n8n releases take a failed item with details for a success.
	if (job.hasErrorOutput && !job.isNewerN8n) for (const { json } of items) delete json.details;
	return [items];
}

async function check(context: IExecuteFunctions, job: Job): Promise<INodeExecutionData[][]> {
	// With its watcher's outcomes a keeper makes no request, so a kill can hardly catch it awake.
	const handed = context.getInputData()[0].json.outcomes as
		| Array<JsonObject[] | StoredError>
		| undefined;
	let outcomes: Outcome[] | undefined = handed?.map((one) =>
		Array.isArray(one) ? one : restoreError(one),
	);
	if (!outcomes) {
		const caller = await context
			.getExecutionDataById(job.executionId)
			.catch(() => 'unknown' as const);
		// Stopping an execution does not stop the ones that it started.
		if (caller !== 'unknown' && (!caller || caller.resultData.error))
			return [job.role === 'watcher' ? signal() : []];
		outcomes = await findOutcomes(context, job);
	}
	if (!outcomes) return [[], signal()];
	if (job.role === 'keeper') return toCaller(context, job, outcomes);
	return [
		signal({ outcomes: outcomes.map((one) => (Array.isArray(one) ? one : storeError(one))) }),
	];
}

export function isInLoop(context: IExecuteFunctions): boolean {
	return [SLEEP_ID, CHECK_ID].includes(context.getNode().id);
}

export async function runLoopStep(context: IExecuteFunctions): Promise<INodeExecutionData[][]> {
	// Kept once, and not in each turn's items, all of which n8n stores.
	const flow = context.getContext('flow');
	flow.inkressJob ??= structuredClone(context.getInputData()[0].json.job);
	return await (context.getNode().id === SLEEP_ID ? sleep : check)(context, flow.inkressJob as Job);
}
