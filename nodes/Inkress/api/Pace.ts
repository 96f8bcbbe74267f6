import { ConcurrencyLimit } from './ConcurrencyLimit';
import { RateLimit, type SentRequest } from './RateLimit';

export type Answer = 'served' | 'rate_limited' | 'unavailable';

/** Tells a run's concurrency limit and rate limit of each request. Unless it `adapts`, both stay put. */
export class Pace {
	private readonly concurrencyLimit: ConcurrencyLimit;

	private readonly rateLimit = new RateLimit();

	constructor(
		concurrency: number,
		private readonly adapts: boolean,
	) {
		this.concurrencyLimit = new ConcurrencyLimit(concurrency);
	}

	get concurrency(): number {
		return this.concurrencyLimit.value;
	}

	get nextAt(): number {
		return this.rateLimit.nextAt;
	}

	send(now: number, route: string): SentRequest {
		const request = { at: now, route };
		if (this.adapts) this.rateLimit.noteSent(request);
		return request;
	}

	answer(request: SentRequest, answer: Answer, now: number): void {
		const { concurrencyLimit, rateLimit } = this;
		if (!this.adapts) return;
		if (answer === 'rate_limited') {
			if (rateLimit.noteRefused(request, now)) concurrencyLimit.halve();
			return;
		}
		if (answer === 'served') concurrencyLimit.noteReply(request.route, now - request.at);
		else concurrencyLimit.noteOutage();
		rateLimit.noteAccepted(now);
	}
}
