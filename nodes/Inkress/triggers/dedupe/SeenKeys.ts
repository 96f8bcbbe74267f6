// One node's duplicate list: the keys that it has seen, in n8n's database. Unlike static data, n8n
// neither loses it nor sets it back.
import type { IExecuteFunctions } from 'n8n-workflow';

import { Lanes } from '../../host/Lanes';
import { warn } from '../../host/nodeErrors';
import { nodeKey } from '../../host/processMemory';
import { KeyRecorder } from './KeyRecorder';

const lists = new Map<string, KeyRecorder>();
const lanes = new Lanes();

export class SeenKeys {
	private readonly name: string;

	private readonly options: { mode: 'entries'; maxEntries: number };

	constructor(
		private readonly context: IExecuteFunctions,
		maxEntries: number,
	) {
		this.name = nodeKey(context);
		this.options = { mode: 'entries', maxEntries };
	}

	/** Records each event's keys, and says of each whether any of them was on the list. */
	async record(events: string[][]): Promise<boolean[]> {
		if (events.length === 0) return [];
		const { name, context } = this;
		const list = lists.get(name) ?? new KeyRecorder(() => lists.delete(name));
		lists.set(name, list);
		const { isRepeat, error } = await list.check(
			async (keys) => await lanes.run(name, async () => await this.add(keys)),
			events,
		);
		if (error) {
			warn(
				context,
				`could not use its duplicate list, so this event may be a repeat: ${error.message}`,
			);
		}
		return isRepeat;
	}

	/** Which of the keys are on the list. n8n can only look by adding, so the others are taken off. */
	async known(keys: string[]): Promise<Set<string>> {
		if (keys.length === 0) return new Set();
		return await lanes.run(this.name, async () => {
			const added = new Set(await this.add([...new Set(keys)]));
			if (added.size) await this.context.helpers.removeProcessed([...added], 'node', this.options);
			return new Set(keys.filter((key) => !added.has(key)));
		});
	}

	async size(): Promise<number> {
		return await this.context.helpers.getProcessedDataCount('node', this.options);
	}

	private async add(keys: string[]): Promise<string[]> {
		const outcome = await this.context.helpers.checkProcessedAndRecord(keys, 'node', this.options);
		return outcome.new.map(String);
	}
}
