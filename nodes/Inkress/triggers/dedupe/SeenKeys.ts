// One node's duplicate list: the keys that it has seen, in n8n's database. Unlike static data, n8n
// neither loses it nor sets it back.
import type { ICheckProcessedOptions, IExecuteFunctions } from 'n8n-workflow';

import { Lanes } from '../../host/Lanes';
import { warn } from '../../host/nodeErrors';
import { nodeKey } from '../../host/processMemory';
import { KeyRecorder } from './KeyRecorder';
import { lookingKey } from './storedKeys';

/** The size of the list. It holds 6,000 to 10,000 events, beside the old ones from publishing. */
export const MAX_KEYS = 34_500;

/** From this size on the list counts as full. */
const NEARLY_FULL = 30_000;

const lists = new Map<string, KeyRecorder>();
const lanes = new Lanes();

export class SeenKeys {
	private readonly name: string;

	private readonly options: { mode: 'entries'; maxEntries: number };

	constructor(
		private readonly context: IExecuteFunctions,
		{ rerunsInterrupted = false },
	) {
		this.name = nodeKey(context);
		this.options = { mode: 'entries', maxEntries: rerunsInterrupted ? MAX_KEYS * 2 : MAX_KEYS };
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

	/**
	 * Which of the keys are on the list. n8n can only look by adding, so the new ones are taken off again.
	 * A key that an interrupted look left behind still has its `lookingKey`, and counts as unseen.
	 */
	async known(keys: string[]): Promise<Set<string>> {
		const asked = [...new Set(keys)];
		if (asked.length === 0) return new Set();
		return await lanes.run(this.name, async () => {
			const companions = asked.map(lookingKey);
			// With no size, so that looking pushes no old key out.
			const added = new Set(await this.add([...asked, ...companions], { mode: 'entries' }));
			const seen = new Set(asked.filter((key) => !added.has(key) && added.has(lookingKey(key))));
			const temporary = [...asked.filter((key) => !seen.has(key)), ...companions];
			await this.context.helpers.removeProcessed(temporary, 'node', this.options);
			return seen;
		});
	}

	/** Whether new keys push old ones out. */
	async isFull(): Promise<boolean> {
		return (await this.context.helpers.getProcessedDataCount('node', this.options)) >= NEARLY_FULL;
	}

	private async add(
		keys: string[],
		options: ICheckProcessedOptions = this.options,
	): Promise<string[]> {
		const outcome = await this.context.helpers.checkProcessedAndRecord(keys, 'node', options);
		return outcome.new.map(String);
	}
}
