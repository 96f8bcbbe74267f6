// Takes a node's items through their stages: plan, check, checkTogether and perform. Every item
// finishes one stage before any begins the next.
import type { IExecuteFunctions } from 'n8n-workflow';

import type { InkressClient } from '../../api/InkressClient';
import { Lanes } from '../../host/Lanes';
import { InkressError } from '../../records/InkressError';
import type { ItemWriter } from '../writes/ItemWriter';
import type { RunMemory } from '../writes/RunMemory';
import type { Outcomes, Plan } from './Operation';

/** The delay between the starts of workers. In step, each would wait for n8n's work on the others' requests. */
const STAGGER_MS = 8;

/** An item's plan, with what it needs to write. */
export interface Task extends Plan {
	index: number;
	writer: ItemWriter;
}

/** Ends an item that had not begun when the batch stopped. It has no outcome. */
class NotBegun extends Error {}

export class Batch {
	readonly outcomes: Outcomes;

	private hasFailed = false;

	private readonly lanes = new Lanes();

	/** By lane: its items that failed. */
	private readonly failedLanes = new Map<string, Task[]>();

	private firstItem: Promise<void> | undefined;

	constructor(
		private readonly context: IExecuteFunctions,
		private readonly client: InkressClient,
		private readonly memory: RunMemory | undefined,
	) {
		this.outcomes = context.getInputData().map(() => undefined);
	}

	private get isComplete(): boolean {
		return !this.hasFailed && !this.isStopped;
	}

	private get isStopped(): boolean {
		return (
			this.client.settings.cancelled?.aborted || (this.hasFailed && !this.context.continueOnFail())
		);
	}

	/** Every item is checked before the first is sent, so one bad row cannot leave half a batch written. */
	async run(plan: (index: number) => Task): Promise<void> {
		const planned: Task[] = [];
		for (let index = 0; index < this.outcomes.length && !this.isStopped; index++) {
			const item = this.memory?.item(index);
			try {
				if (!item?.result) planned.push(plan(index));
				// The result of an earlier try, or the one that planning has found in an earlier run.
				this.outcomes[index] = item?.result;
			} catch (error) {
				this.fail(index, error);
			}
		}
		const unfailed = (): Task[] => planned.filter(({ index }) => !this.outcomes[index]);
		for (const stage of ['check', 'checkTogether'] as const) {
			await this.runConcurrently(
				unfailed().filter((task) => task[stage]),
				async (task) => await this.attempt(task, async () => await task[stage]?.(task.writer)),
			);
		}
		await this.runConcurrently(unfailed(), async (task) => await this.inLane(task));
		if (!this.isComplete)
			this.memory?.noteAskings(
				planned.map(({ index, writer, record }) => ({ index, intent: writer.item.intent, record })),
			);
		this.memory?.endTry(this.isComplete);
	}

	requireRunning(): void {
		if (this.isStopped) throw new NotBegun();
	}

	private fail(index: number, error: unknown): void {
		this.outcomes[index] = error as Error;
		this.hasFailed = true;
	}

	private async attempt(task: Task, work: () => Promise<unknown>): Promise<void> {
		if (this.isStopped) return;
		await work().catch((error: unknown) => {
			if (error instanceof NotBegun) return;
			this.fail(task.index, error);
			if (task.lane)
				this.failedLanes.set(task.lane, [...(this.failedLanes.get(task.lane) ?? []), task]);
		});
	}

	/** Handles tasks concurrently. No more are under way than requests may be, so that few have begun when one fails. */
	private async runConcurrently(
		tasks: Task[],
		handle: (task: Task) => Promise<void>,
	): Promise<void> {
		const { client } = this;
		const workers: Array<Promise<void>> = [];
		let [next, working] = [0, 0];
		const work = async (delay: number): Promise<void> => {
			working++;
			if (delay) await client.wait(delay);
			while (next < tasks.length && working <= client.concurrency) {
				await handle(tasks[next++]);
				if (working < client.concurrency && next < tasks.length) workers.push(work(0));
			}
			working--;
		};
		const stagger = tasks.length > client.concurrency ? STAGGER_MS : 0;
		for (let worker = 0; worker < client.concurrency; worker++)
			workers.push(work(worker * stagger));
		for (const worker of workers) await worker;
	}

	private async inLane(task: Task): Promise<void> {
		const perform = async (): Promise<void> =>
			await this.attempt(task, async () => {
				if (task.needsEarlierSettled) await this.requireEarlierSettled(task);
				this.outcomes[task.index] = task.writer.item.memory.result = [
					await task.perform(task.writer),
				].flat();
			});
		const performing = task.lane ? this.lanes.run(task.lane, perform) : perform();
		if (task.index === 0) this.firstItem = performing;
		await performing;
	}

	/** Refuses an item while an earlier, failed change to its record may yet land on top of it. */
	private async requireEarlierSettled({ lane = '', index }: Task): Promise<void> {
		const failed = this.failedLanes.get(lane)?.filter((task) => task.index < index) ?? [];
		if (failed.length === 0) return;
		// With continue-on-fail, n8n tries the node again only if its first item failed.
		await this.firstItem;
		const willBeRetried = this.memory?.hasTriesLeft && this.outcomes[0] instanceof Error;
		const earlier = failed.find(
			({ writer }) => willBeRetried || writer.progress.state === 'unsettled',
		);
		if (!earlier) return;
		throw new InkressError(
			'in_progress',
			`This change was not sent, because item ${earlier.index} changes the same record and is not settled`,
			'Send it again once that item has gone through.',
		);
	}
}
