import { sleep } from 'n8n-workflow';

import type { Answer, Pace } from './Pace';

/** Bounds the requests in flight for one run, and holds them all back after a 429. */
export class Throttle {
	private active = 0;

	private readonly waiting: Array<() => void> = [];

	private pausedUntil = 0;

	constructor(
		readonly pace: Pace,
		private readonly cancelled?: AbortSignal,
	) {}

	get isBusy(): boolean {
		return this.active > 0;
	}

	pause(ms: number): void {
		this.pausedUntil = Math.max(this.pausedUntil, Date.now() + ms);
	}

	/** Ends early when the execution is cancelled. */
	async wait(ms: number): Promise<void> {
		if (this.cancelled?.aborted) return;
		let wake = (): void => {};
		await new Promise<void>((resolve) => {
			wake = resolve;
			this.cancelled?.addEventListener('abort', wake);
			void sleep(ms).then(resolve);
		});
		this.cancelled?.removeEventListener('abort', wake);
	}

	async run<T>(route: string, send: () => Promise<T>, judge: (outcome: T) => Answer): Promise<T> {
		const { pace } = this;
		if (this.active < pace.concurrency && !this.waiting.length) this.active++;
		else await new Promise<void>((resolve) => this.waiting.push(resolve));
		try {
			const delay = (): number => Math.max(this.pausedUntil, pace.nextAt) - Date.now();
			while (delay() > 0 && !this.cancelled?.aborted) await this.wait(delay());
			const sent = pace.send(Date.now(), route);
			const outcome = await send();
			pace.answer(sent, judge(outcome), Date.now());
			return outcome;
		} finally {
			// A waiting request has its place before it wakes, so that no new one takes it.
			for (this.active--; this.active < pace.concurrency && this.waiting.length; this.active++)
				this.waiting.shift()?.();
		}
	}
}
