// Hands a poll's events to n8n, and waits until the duplicate check has recorded them. This is the only
// file that calls `__emit`, by which a poll can start several executions and hear back from each.
import {
	sleep,
	type IExecuteResponsePromiseData,
	type INodeExecutionData,
	type IPollFunctions,
} from 'n8n-workflow';

import type { InkressClient } from '../../api/InkressClient';
import { at } from '../../records/json';
import type { CandidateEvent, PollResult, Receipt } from '../dedupe/CandidateEvent';
import { isKnownRepeat, noteSeen } from '../dedupe/recentlySeen';
import { toItems } from '../dedupe/storedItems';

/** How many executions may be waiting for their receipt, and how many may start in a second. */
const MAX_UNCONFIRMED = 5;
export const MAX_PER_SECOND = 20;
/** How long a webhook's own run gets to reach the duplicate check before a poll asks about it. */
const WEBHOOK_HEAD_START_MS = 2000;
const TICK_MS = 100;

/** `confirmed`: all are recorded. `late`: time ran out between two executions. `unconfirmed`: one gave no receipt. */
export type HandOverOutcome = 'confirmed' | 'late' | 'unconfirmed';

export interface HandOverSettings {
	/** Each event gets an execution of its own. Otherwise they share one. */
	oneByOne: boolean;
	/** No execution starts once this holds, and no receipt is awaited after `deadline`. */
	mustStop(): boolean;
	deadline: number;
	/** Gets the receipt of a question. */
	onAnswer(receipt: Receipt): void;
}

export function canEmit(context: IPollFunctions): boolean {
	return typeof context.__emit === 'function';
}

/** Starts an execution, which also makes n8n store the static data. Nothing comes back if n8n refuses it. */
async function start(
	context: IPollFunctions,
	items: INodeExecutionData[],
	deadline: number,
): Promise<Receipt | undefined> {
	const response = context.helpers.createDeferredPromise<IExecuteResponsePromiseData>();
	let isOver = false;
	const answered = response.promise.catch(() => undefined).finally(() => (isOver = true));
	context.__emit([items], response);
	while (!isOver && Date.now() < deadline) await Promise.race([answered, sleep(TICK_MS)]);
	return isOver ? (at(await answered, 'receipt') as Receipt | undefined) : undefined;
}

/** The positions of the keys that are not on the duplicate list, or nothing if no answer came. */
export async function findUnseen(
	context: IPollFunctions,
	keys: string[],
	deadline: number,
): Promise<number[] | undefined> {
	const question = { events: keys.map((key) => ({ keys: [key] })), answerBy: deadline };
	return (await start(context, toItems({ candidates: [] }, question), deadline))?.due;
}

/** Leaves out the events that this process has seen run. */
export async function withoutKnownRepeats(
	context: IPollFunctions,
	client: InkressClient,
	candidates: CandidateEvent[],
): Promise<CandidateEvent[]> {
	const unknown = candidates.filter((candidate) => !isKnownRepeat(context, candidate));
	const isJustDelivered = ({ deliveredAt = 0 }: CandidateEvent): boolean =>
		client.serverTime - deliveredAt < WEBHOOK_HEAD_START_MS;
	if (!unknown.some(isJustDelivered)) return unknown;
	await client.wait(WEBHOOK_HEAD_START_MS);
	return unknown.filter((candidate) => !isKnownRepeat(context, candidate));
}

/** Whether asking first, which takes one execution, is needed or can save some. */
function needsQuestion(
	{ candidates, oldEvents, skippedKeys = [] }: PollResult,
	oneByOne: boolean,
): boolean {
	const isDoubtful = ({ deliveredAt, isBackfill }: CandidateEvent): boolean =>
		Boolean(deliveredAt ?? isBackfill);
	return (
		oldEvents !== undefined ||
		skippedKeys.length > 0 ||
		(oneByOne && (candidates.length > 1 || candidates.some(isDoubtful)))
	);
}

/** The events that would run, or nothing if no answer came. */
async function askWhichAreDue(
	context: IPollFunctions,
	{ candidates, ...rest }: PollResult,
	{ deadline, onAnswer }: HandOverSettings,
): Promise<CandidateEvent[] | undefined> {
	const events = candidates.map((candidate) => ({ ...candidate, json: undefined }));
	const receipt = await start(
		context,
		toItems({ ...rest, candidates: [] }, { events, answerBy: deadline }),
		deadline,
	);
	if (!receipt) return undefined;
	onAnswer(receipt);
	const due = new Set(receipt.due);
	noteSeen(
		context,
		candidates.filter((_, index) => !due.has(index)),
		{ isCounted: false },
	);
	return receipt.due.map((index) => ({ ...candidates[index], wasFoundDue: true }));
}

export async function handOver(
	context: IPollFunctions,
	client: InkressClient,
	result: PollResult,
	settings: HandOverSettings,
): Promise<HandOverOutcome> {
	const { oneByOne, mustStop, deadline } = settings;
	const due = needsQuestion(result, oneByOne)
		? await askWhichAreDue(context, result, settings)
		: result.candidates;
	if (!due) return 'unconfirmed';
	const batches = oneByOne
		? due.map((candidate) => [candidate])
		: [due].filter(({ length }) => length);

	const waiting = new Set<Promise<void>>();
	let isRefused = false;
	let [started, secondBeganAt] = [0, Date.now()];
	for (const candidates of batches) {
		if (started > 0 && started % MAX_PER_SECOND === 0) {
			await client.wait(Math.max(0, secondBeganAt + 1000 - Date.now()));
			secondBeganAt = Date.now();
		}
		if (waiting.size === MAX_UNCONFIRMED) await Promise.race(waiting);
		// At least one goes out, so that a poll that was slow to read still gets on.
		if (isRefused || (started > 0 && mustStop())) break;
		const confirming: Promise<void> = start(context, toItems({ candidates }), deadline).then(
			(receipt) => {
				waiting.delete(confirming);
				if (receipt) noteSeen(context, candidates);
				else isRefused = true;
			},
		);
		waiting.add(confirming);
		started++;
	}
	await Promise.all(waiting);
	if (isRefused) return 'unconfirmed';
	return started < batches.length ? 'late' : 'confirmed';
}
