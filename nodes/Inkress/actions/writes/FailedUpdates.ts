// STORED FORMAT. The keys of a node's updates that failed, on its duplicate list in n8n's database.
// Inkress answers alike whether a key holds an update or its refusal, and only this list tells a later
// run in another process which it may be. A key that stays on it too long causes a message, never a write.
import type { IExecuteFunctions } from 'n8n-workflow';

import { Lanes } from '../../host/Lanes';

const OPTIONS = { mode: 'entries', maxEntries: 5000 } as const;

/** A lock for each list, which n8n reads, changes and writes with none. */
const lists = new Lanes();

export class FailedUpdates {
	constructor(private readonly context: IExecuteFunctions) {}

	async add(key: string): Promise<void> {
		await this.withList((helpers) => helpers.checkProcessedAndRecord([key], 'node', OPTIONS));
	}

	async remove(key: string): Promise<void> {
		await this.withList((helpers) => helpers.removeProcessed([key], 'node', OPTIONS));
	}

	/** n8n can only look for a key by adding it. */
	async has(key: string): Promise<boolean> {
		const isListed = await this.withList(async (helpers) => {
			if ((await helpers.getProcessedDataCount('node', OPTIONS)) === 0) return false;
			const { processed } = await helpers.checkProcessedAndRecord([key], 'node', OPTIONS);
			if (processed.length === 0) await helpers.removeProcessed([key], 'node', OPTIONS);
			return processed.length > 0;
		});
		return isListed === true;
	}

	/** Gives nothing where n8n has no list, as in Engine 2.0. That must not hide the update's own outcome. */
	private async withList<T>(
		work: (helpers: IExecuteFunctions['helpers']) => Promise<T>,
	): Promise<T | undefined> {
		const { context } = this;
		return await lists
			.run(`${context.getWorkflow().id} ${context.getNode().id}`, () => work(context.helpers))
			.catch(() => undefined);
	}
}
