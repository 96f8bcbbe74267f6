// How many requests may be under way, and how many a second. Inkress publishes no rate limit, so
// this learns both from the replies. It is pure: the caller gives the time.
const MAX_WIDTH = 32;
const MIN_WIDTH = 2;
const STEP = 0.25;
/** Single replies vary too much to judge, so a route's time is the mean of about this many. */
const MEAN_OF = 10;
/** A route is slow at this many times its best mean, and this much longer. */
const SLOW_FACTOR = 1.5;
const SLOW_MARGIN_MS = 50;
/** A second, and a little for requests that travel at different speeds. */
const WINDOW_MS = 1020;
/** Two counts agree when the smaller is at least this share of the larger. */
const AGREEMENT = 0.8;
/** How long after a limit was met the rate stays put before it is tried higher. */
const CALM_MS = 8000;
const LOG_MS = 10_000;

export interface Sent {
	at: number;
	route: string;
	isRefused?: boolean;
}

interface Timing {
	count: number;
	meanMs: number;
	bestMs: number;
}

export type Answer = 'served' | 'rate_limited' | 'unavailable';

export class Pace {
	private exactWidth: number;

	private perSecond = Infinity;

	/** How many requests were served in the second before the last 429. */
	private servedBeforeRefusal = 0;

	private refusedAt = -Infinity;

	private raiseAt = Infinity;

	private readonly timings = new Map<string, Timing>();

	private readonly log: Sent[] = [];

	constructor(
		private readonly startWidth: number,
		private readonly adapts: boolean,
	) {
		this.exactWidth = startWidth;
	}

	get width(): number {
		return Math.floor(this.exactWidth);
	}

	/** When the next request may go. */
	get nextAt(): number {
		return (this.log[this.log.length - this.perSecond]?.at ?? -Infinity) + WINDOW_MS;
	}

	send(now: number, route: string): Sent {
		while (this.log[0]?.at < now - LOG_MS) this.log.shift();
		const sent = { at: now, route };
		if (this.adapts) this.log.push(sent);
		return sent;
	}

	answer(sent: Sent, answer: Answer, now: number): void {
		if (!this.adapts) return;
		if (answer === 'rate_limited') return this.slowDown(sent, now);

		const isSlow = answer !== 'served' || this.timeReply(sent.route, now - sent.at) === 'slow';
		this.exactWidth = Math.min(
			MAX_WIDTH,
			Math.max(MIN_WIDTH, this.exactWidth + (isSlow ? -STEP : STEP)),
		);
		if (now > this.raiseAt) {
			this.perSecond = Math.ceil(this.perSecond * 1.1);
			this.raiseAt = now + WINDOW_MS;
		}
	}

	private timeReply(route: string, tookMs: number): 'slow' | 'quick' {
		const timing = this.timings.get(route) ?? { count: 0, meanMs: 0, bestMs: Infinity };
		this.timings.set(route, timing);
		timing.meanMs += (tookMs - timing.meanMs) / Math.min(++timing.count, MEAN_OF);
		if (timing.count >= MEAN_OF) timing.bestMs = Math.min(timing.bestMs, timing.meanMs);
		if (timing.meanMs <= timing.bestMs * SLOW_FACTOR + SLOW_MARGIN_MS) return 'quick';
		// If narrowing has not helped, Inkress is slower for its own reasons, and that is the new measure.
		if (this.exactWidth < this.startWidth / 2) timing.bestMs = timing.bestMs * 1.1 + 1;
		return 'slow';
	}

	private slowDown(sent: Sent, now: number): void {
		sent.isRefused = true;
		// The others that were under way met the same limit.
		if (sent.at <= this.refusedAt) return;
		this.refusedAt = now;
		this.exactWidth = Math.max(MIN_WIDTH, this.exactWidth / 2);

		// A rate limit refuses at about the same count each time. A stray 429 or a busy spell does not.
		const served = this.log
			.slice(0, Math.max(0, this.log.indexOf(sent)))
			.filter(({ at, isRefused }) => !isRefused && at > sent.at - WINDOW_MS).length;
		if (served === 0) return;
		const counts = [served, this.servedBeforeRefusal];
		this.servedBeforeRefusal = served;
		const isLimit = Math.min(...counts) >= Math.max(...counts) * AGREEMENT;
		this.perSecond = isLimit ? served : Infinity;
		this.raiseAt = now + CALM_MS;
	}
}
