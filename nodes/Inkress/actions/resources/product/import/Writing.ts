// Sends what the plan asks for, side by side. A row that Inkress refuses costs only itself. Any other
// fault stops the import, since the rows that follow would meet it too.
import { PRODUCTS, writeTo } from '../../../../api/tables';
import { addToGroup } from '../../../../records/groups';
import { isKind } from '../../../../records/InkressError';
import type { JsonObject } from '../../../../records/json';
import type { Run } from '../../../runner/Operation';
import type { Intent } from '../../../writes/Intent';
import type { ItemWriter } from '../../../writes/ItemWriter';
import { mayHaveGoneThrough } from '../../../writes/writeState';
import type { Group } from '../PriceList';
import { ifUnchanged, writeRow } from '../writeRow';
import type { Categories } from './Categories';
import { HIDE } from './hiddenMark';
import type { Step } from './plan';
import { rowWriter } from './rowWriter';

/** As many as Concurrency can be set to. The client holds their requests to its own pace. */
const WORKERS = 50;

/** Ends a write that was still queued when the import stopped. */
class NotBegun extends Error {}

export class Writing {
	/** What stopped the import. */
	fault: Error | undefined;

	private readonly writers: ItemWriter[] = [];

	constructor(
		private readonly run: Run,
		private readonly intent: Intent,
		private readonly categories: Categories,
		private readonly stopsAtRefusal: boolean,
	) {}

	/** Whether a write has gone through, or may have. */
	get hasWritten(): boolean {
		return this.writers.some(
			({ progress }) => progress.state === 'done' || mayHaveGoneThrough(progress),
		);
	}

	/** The rows of one product go one after another. */
	async writeRows(steps: Step[]): Promise<void> {
		const byGroup = new Map<Group | undefined, Step[]>();
		for (const step of steps) {
			const { group, row } = step;
			// Most rows of a list that is imported again change nothing, and need no writer.
			if (group?.rows.length === 1 && row) step.result = ifUnchanged(group, row);
			if (!step.result) addToGroup(byGroup, group, step);
		}
		await this.sideBySide([...byGroup.values()], async (group) => {
			for (const step of group) await this.write(step);
		});
	}

	async hide(products: JsonObject[]): Promise<void> {
		await this.sideBySide(products, async ({ id }) => {
			await this.newWriter().send(writeTo(PRODUCTS, 'PUT', HIDE, Number(id)));
		});
	}

	private newWriter(): ItemWriter {
		const writer = rowWriter(this.run, this.intent, () => {
			if (this.fault) throw new NotBegun();
			this.writers.push(writer);
		});
		return writer;
	}

	private async write(step: Step): Promise<void> {
		const { run } = this;
		const { group, row } = step;
		if (!group || !row) return;
		const writer = this.newWriter();
		const send = async (): Promise<void> => {
			for (const { values } of group.rows) {
				const id = Number(values.category_id);
				if (id < 0)
					values.category_id = await this.categories.made(run, () => this.newWriter(), id);
			}
			step.before = group.product;
			step.result = await writeRow(run, writer, group, row);
		};
		await send().catch((error: unknown) => {
			const isAboutRow =
				isKind(error, 'invalid_fields', 'refused', 'not_found') &&
				error.facts.isFromInkress !== false &&
				!mayHaveGoneThrough(writer.progress);
			if (!isAboutRow || this.stopsAtRefusal) throw error;
			step.refusal = error;
		});
	}

	private async sideBySide<T>(jobs: T[], handle: (job: T) => Promise<void>): Promise<void> {
		let next = 0;
		const work = async (): Promise<void> => {
			while (next < jobs.length && !this.fault)
				await handle(jobs[next++]).catch((error: Error) => void (this.fault ??= error));
		};
		await Promise.all(Array.from({ length: WORKERS }, work));
	}
}
