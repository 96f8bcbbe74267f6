// How many requests may be under way, and how many a second. Inkress publishes no rate limit, so
// this learns both from the replies. It is pure: the caller gives the time.
const MAX_WIDTH = 32;
const MIN_WIDTH = 2;
const STEP = 0.25;
/** A reply is slow at this many times the quickest, and this much longer. */
const SLOW_FACTOR = 2.5;
const SLOW_MARGIN_MS = 50;
/** A second, and a little for requests that travel at different speeds. */
const WINDOW_MS = 1020;
/** How long after a 429 the rate stays put before it is tried higher. */
const CALM_MS = 8000;
const LOG_MS = 10_000;

export interface Sent {
	at: number;
	isRefused?: boolean;
}

export type Answer = 'served' | 'rate_limited' | 'unavailable';

export class Pace {
	private exactWidth: number;

	private perSecond = Infinity;

	private quickestMs = Infinity;

	private refusedAt = -Infinity;

	private raisedAt = -Infinity;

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

	send(now: number): Sent {
		while (this.log[0]?.at < now - LOG_MS) this.log.shift();
		const sent = { at: now };
		if (this.adapts) this.log.push(sent);
		return sent;
	}

	answer(sent: Sent, answer: Answer, now: number): void {
		if (!this.adapts) return;
		if (answer === 'rate_limited') return this.slowDown(sent, now);

		const tookMs = now - sent.at;
		if (answer === 'served') this.quickestMs = Math.min(this.quickestMs, tookMs);
		const isSlow = answer !== 'served' || tookMs > this.quickestMs * SLOW_FACTOR + SLOW_MARGIN_MS;
		// If narrowing has not helped, Inkress is slower for its own reasons, and that is the new measure.
		if (isSlow && this.exactWidth < this.startWidth / 2)
			this.quickestMs = this.quickestMs * 1.1 + 1;
		this.exactWidth = Math.min(
			MAX_WIDTH,
			Math.max(MIN_WIDTH, this.exactWidth + (isSlow ? -STEP : STEP)),
		);

		if (now - this.refusedAt > CALM_MS && now - this.raisedAt > WINDOW_MS) {
			this.perSecond = Math.ceil(this.perSecond * 1.1);
			this.raisedAt = now;
		}
	}

	private slowDown(sent: Sent, now: number): void {
		sent.isRefused = true;
		// The others that were under way met the same limit.
		if (sent.at <= this.refusedAt) return;
		this.refusedAt = now;
		const before = this.log.slice(0, Math.max(0, this.log.indexOf(sent)));
		const served = before.filter(({ at, isRefused }) => !isRefused && at > sent.at - WINDOW_MS);
		this.perSecond = Math.max(MIN_WIDTH, served.length);
		this.exactWidth = Math.max(MIN_WIDTH, this.exactWidth / 2);
	}
}
