// How many requests may be under way at once. It rises while replies stay quick, and falls when they
// slow down or are refused. It is pure: the caller gives the times.
const MAX_LIMIT = 32;
const MIN_LIMIT = 2;
const STEP = 0.25;
/** How many replies a route's mean time is taken over. Single replies vary too much to judge. */
const MEAN_OF = 10;
/** A route is slow at this many times its best mean, and this much longer. */
const SLOW_FACTOR = 1.5;
const SLOW_MARGIN_MS = 50;

interface Timing {
	count: number;
	meanMs: number;
	bestMs: number;
}

export class ConcurrencyLimit {
	private exact: number;

	private readonly timings = new Map<string, Timing>();

	constructor(private readonly initial: number) {
		this.exact = initial;
	}

	get value(): number {
		return Math.floor(this.exact);
	}

	noteReply(route: string, tookMs: number): void {
		this.moveBy(this.isSlow(route, tookMs) ? -STEP : STEP);
	}

	noteOutage(): void {
		this.moveBy(-STEP);
	}

	halve(): void {
		this.exact = Math.max(MIN_LIMIT, this.exact / 2);
	}

	private moveBy(step: number): void {
		this.exact = Math.min(MAX_LIMIT, Math.max(MIN_LIMIT, this.exact + step));
	}

	private isSlow(route: string, tookMs: number): boolean {
		const timing = this.timings.get(route) ?? { count: 0, meanMs: 0, bestMs: Infinity };
		this.timings.set(route, timing);
		timing.meanMs += (tookMs - timing.meanMs) / Math.min(++timing.count, MEAN_OF);
		if (timing.count >= MEAN_OF) timing.bestMs = Math.min(timing.bestMs, timing.meanMs);
		if (timing.meanMs <= timing.bestMs * SLOW_FACTOR + SLOW_MARGIN_MS) return false;
		// If a lower limit has not helped, Inkress is slower for its own reasons, and that is the new measure.
		if (this.exact < this.initial / 2) timing.bestMs = timing.bestMs * 1.1 + 1;
		return true;
	}
}
