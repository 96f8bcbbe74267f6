import { sleep } from 'n8n-workflow';

/** Records the keys, and returns those that were not on the list before. */
export type RecordKeys = (keys: string[]) => Promise<string[]>;

/** Longer than another worker takes between reading the list and writing it back. */
const SETTLE_MS = 400;
const MAX_REWRITES = 10;
/** Under load, resting this many times a write's duration lets more events share the next one. */
const REST_FACTOR = 4;
const MAX_REST_MS = 250;

interface Asking {
	events: string[][];
	answer(verdict: { isRepeat: boolean[]; error?: Error }): void;
}

/**
 * n8n keeps the list in one row, which it reads, changes and writes with no lock. So within a
 * process the writes go one at a time, each serving every waiting execution; and because another
 * process may write over ours, a new key is recorded again until it is seen to have stayed.
 */
export class DuplicateList {
	private waiting: Asking[] = [];

	private readonly unconfirmed = new Map<string, { writtenAt: number; writes: number }>();

	private isDraining = false;

	private wake = (): void => {};

	constructor(private readonly onIdle: () => void = () => {}) {}

	/** Each event is a list of keys. With an `error`, only this process's memory was consulted. */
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
