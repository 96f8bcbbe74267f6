import { sleep } from 'n8n-workflow';

/** Records the keys, and returns those that were not on the list before. */
export type RecordKeys = (keys: string[]) => Promise<string[]>;

/** How long a new key may still be overwritten. It is more than a worker takes between reading the list and writing it back. */
const SETTLE_MS = 400;
const MAX_REWRITES = 10;
/** The pause between writes under load, as a multiple of a write's duration. More events then share the next. */
const REST_FACTOR = 4;
const MAX_REST_MS = 250;

/** One execution's events, each a list of keys, while it waits for the next write. */
interface Caller {
	events: string[][];
	answer(reply: { isRepeat: boolean[]; error?: Error }): void;
}

/**
 * Records keys on the duplicate list. n8n keeps that in one row, which it reads, changes and writes with no lock. So within a
 * process the writes go one at a time, each serving every waiting execution; and because another
 * process may write over ours, a new key is recorded again until it is seen to have stayed.
 */
export class KeyRecorder {
	private waiting: Caller[] = [];

	private readonly unconfirmed = new Map<string, { writtenAt: number; writes: number }>();

	private isDraining = false;

	private wake = (): void => {};

	constructor(private readonly onIdle: () => void = () => {}) {}

	/** Says of each event whether it is a repeat. With an `error`, only this process's memory was consulted. */
	async check(
		record: RecordKeys,
		events: string[][],
	): Promise<{ isRepeat: boolean[]; error?: Error }> {
		return await new Promise((answer) => {
			this.waiting.push({ events, answer });
			if (this.isDraining) this.wake();
			else void this.drain(record);
		});
	}

	private async drain(record: RecordKeys): Promise<void> {
		this.isDraining = true;
		while (this.waiting.length || this.unconfirmed.size) {
			if (!this.waiting.length) {
				await new Promise<void>((resolve) => {
					this.wake = resolve;
					void sleep(SETTLE_MS * (1 + Math.random())).then(resolve);
				});
			}
			const startedAt = performance.now();
			await this.write(record);
			if (this.waiting.length)
				await sleep(Math.min((performance.now() - startedAt) * REST_FACTOR, MAX_REST_MS));
		}
		this.isDraining = false;
		this.onIdle();
	}

	private async write(record: RecordKeys): Promise<void> {
		const batch = this.waiting;
		this.waiting = [];
		const startedAt = performance.now();
		const seen = new Set(this.unconfirmed.keys());
		const keys = [...new Set([...seen, ...batch.flatMap(({ events }) => events.flat())])];

		// No second try: had the first one written, the second would call every event a repeat.
		const outcome = await record(keys).catch((error: Error) => error);
		const error = Array.isArray(outcome) ? undefined : outcome;
		const added = new Set(Array.isArray(outcome) ? outcome : keys);
		if (error && !batch.length) return this.unconfirmed.clear();

		for (const key of keys) {
			const { writtenAt = 0, writes = 0 } = this.unconfirmed.get(key) ?? {};
			if (!added.has(key)) seen.add(key);
			if (added.has(key) && writes < MAX_REWRITES) {
				this.unconfirmed.set(key, { writtenAt: performance.now(), writes: writes + 1 });
			} else if (startedAt - writtenAt >= SETTLE_MS) {
				this.unconfirmed.delete(key);
			}
		}
		for (const { events, answer } of batch) {
			const isRepeat = events.map((eventKeys) => {
				const wasSeen = eventKeys.some((key) => seen.has(key));
				for (const key of eventKeys) seen.add(key);
				return wasSeen;
			});
			answer({ isRepeat, error });
		}
	}
}
