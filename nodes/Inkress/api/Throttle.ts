import { sleep } from 'n8n-workflow';

/** Bounds the requests in flight for one run, and holds them all back after a 429. */
export class Throttle {
	private active = 0;

	private readonly waiting: Array<() => void> = [];

	private pausedUntil = 0;

	constructor(
		private readonly width: number,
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

	async run<T>(send: () => Promise<T>): Promise<T> {
		if (this.active < this.width) this.active++;
		else await new Promise<void>((resolve) => this.waiting.push(resolve));
		try {
			while (Date.now() < this.pausedUntil && !this.cancelled?.aborted) {
				await this.wait(this.pausedUntil - Date.now());
			}
			return await send();
		} finally {
			// A waiting request takes over the place, so `active` drops only when none waits.
			const next = this.waiting.shift();
			if (next) next();
			else this.active--;
		}
	}
}
