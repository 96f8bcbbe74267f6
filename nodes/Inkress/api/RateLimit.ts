// How many requests may go out in a second. Inkress publishes no rate limit, so this learns it from
// the 429s. It is pure: the caller gives the times.

/** A second, and a little for requests that travel at different speeds. */
const WINDOW_MS = 1020;
/** Two counts agree when the smaller is at least this share of the larger. */
const AGREEMENT = 0.8;
/** How long after a limit was met the rate stays put before it is tried higher. */
const CALM_MS = 8000;
const LOG_MS = 10_000;

export interface SentRequest {
	at: number;
	route: string;
	isRefused?: boolean;
}

export class RateLimit {
	private perSecond = Infinity;

	/** How many requests were served in the second before the last 429. */
	private servedBeforeRefusal = 0;

	private refusedAt = -Infinity;

	private raiseAt = Infinity;

	private readonly log: SentRequest[] = [];

	/** When the next request may go. */
	get nextAt(): number {
		return (this.log[this.log.length - this.perSecond]?.at ?? -Infinity) + WINDOW_MS;
	}

	noteSent(request: SentRequest): void {
		while (this.log[0]?.at < request.at - LOG_MS) this.log.shift();
		this.log.push(request);
	}

	noteAccepted(now: number): void {
		if (now <= this.raiseAt) return;
		this.perSecond = Math.ceil(this.perSecond * 1.1);
		this.raiseAt = now + WINDOW_MS;
	}

	/** Returns false for a request that was under way at the last 429, and so met the same limit. */
	noteRefused(request: SentRequest, now: number): boolean {
		request.isRefused = true;
		if (request.at <= this.refusedAt) return false;
		this.refusedAt = now;

		// A rate limit refuses at about the same count each time. A stray 429 or a busy spell does not.
		const served = this.log
			.slice(0, Math.max(0, this.log.indexOf(request)))
			.filter(({ at, isRefused }) => !isRefused && at > request.at - WINDOW_MS).length;
		if (served === 0) return true;
		const counts = [served, this.servedBeforeRefusal];
		this.servedBeforeRefusal = served;
		const isLimit = Math.min(...counts) >= Math.max(...counts) * AGREEMENT;
		this.perSecond = isLimit ? served : Infinity;
		this.raiseAt = now + CALM_MS;
		return true;
	}
}
