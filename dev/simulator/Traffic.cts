// The request log, added latency and injected faults.
import { setTimeout as sleep } from 'node:timers/promises';

import type { Request, Response } from 'express';

import type { Reply } from './replies.cts';
import type { Values, World } from './world.cts';

export interface Seen {
	method: string;
	/** Without /api/v1. */
	path: string;
	query: Record<string, string>;
	body: Values;
	key: string | undefined;
	at: number;
	status?: number;
	fault?: Fault;
}

export type Fault =
	/** The connection drops before anything is done. */
	| 'reset'
	/** The work is done, and then the connection drops. */
	| 'lose-reply'
	/** The work is done, and no answer ever comes. */
	| 'time-out'
	/** The work is done, the answer is a 500, and no idempotency key is kept. */
	| 'crash-after-commit'
	/** The connection drops while the work goes on, holding its key until `finishSlow`. */
	| 'slow'
	/** Inkress itself refuses the write, as its guard against frequent orders does. */
	| 'refuse'
	| 'rate-limit'
	| 'html-502'
	| 'expire-token'
	/** Sent in place of doing the work. */
	| Reply;

/** May also just watch, or change the world, and return nothing. */
export type FaultRule = (seen: Seen) => Fault | undefined | void;

const CANNED: Record<string, Reply> = {
	'rate-limit': { status: 429, body: { state: 'error' }, headers: { 'Retry-After': '1' } },
	'html-502': { status: 502, body: '<html><body><h1>502 Bad Gateway</h1></body></html>' },
};

export class Traffic {
	log: Seen[] = [];

	rules: FaultRule[] = [];

	latencyMs = 0;

	peakInFlight = 0;

	private inFlight = 0;

	private readonly slow: Array<() => void> = [];

	private gate: { count: number; opened: Promise<void>; open(): void } | undefined;

	constructor(
		private readonly world: World,
		private readonly expireTokens: () => void,
	) {}

	/** `route` is a method and path, such as "POST /orders". */
	to(route: string): Seen[] {
		return this.log.filter(({ method, path }) => `${method} ${path}` === route);
	}

	/** Spoils the next `times` requests to `route` for which `when` holds. */
	fail(route: string, fault: Fault, times = 1, when: (seen: Seen) => boolean = () => true): void {
		let left = times;
		this.rules.push((seen) =>
			`${seen.method} ${seen.path}` === route && when(seen) && left-- > 0 ? fault : undefined,
		);
	}

	/** Answers 429 to all but `perSecond` requests in each second of the clock. */
	limitRate(perSecond: number): void {
		let [second, count] = [0, 0];
		this.rules.push(({ at }) => {
			if (Math.floor(at / 1000) !== second) [second, count] = [Math.floor(at / 1000), 0];
			return ++count > perSecond ? 'rate-limit' : undefined;
		});
	}

	/** Holds every answer until `count` requests are in flight, however slow the sender is. */
	holdUntil(count: number): void {
		let open = (): void => {};
		const opened = new Promise<void>((resolve) => (open = resolve));
		this.gate = { count, opened, open };
	}

	/** Lets the slow requests end, and resolves when they have. */
	async finishSlow(): Promise<void> {
		for (const resume of this.slow.splice(0)) resume();
		await new Promise((resolve) => setImmediate(resolve));
	}

	reset(): void {
		void this.finishSlow();
		this.gate?.open();
		this.log = [];
		this.rules = [];
		this.latencyMs = 0;
		this.peakInFlight = 0;
	}

	/** The work calls this, so that the delay falls while an idempotency key is held. */
	async delay({ fault }: Seen): Promise<void> {
		if (fault === 'slow') await new Promise<void>((resolve) => this.slow.push(resolve));
		if (this.latencyMs) await sleep(this.latencyMs);
	}

	async serve(
		request: Request,
		response: Response,
		work: (seen: Seen) => Reply | Promise<Reply>,
	): Promise<void> {
		const seen: Seen = {
			method: request.method,
			path: request.path.replace('/api/v1', ''),
			query: { ...request.query } as Record<string, string>,
			body: (request.body ?? {}) as Values,
			key: request.get('Idempotency-Key'),
			at: Date.now(),
		};
		this.log.push(seen);
		this.peakInFlight = Math.max(this.peakInFlight, ++this.inFlight);

		let fault: Fault | undefined;
		for (const rule of this.rules) fault ??= rule(seen) ?? undefined;
		if (this.inFlight === this.gate?.count) this.gate.open();
		await this.gate?.opened;
		seen.fault = fault;
		if (fault === 'slow') request.socket.destroy();
		if (fault === 'expire-token') this.expireTokens();
		const canned = typeof fault === 'object' ? fault : CANNED[fault ?? ''];
		const reply = fault === 'reset' ? undefined : (canned ?? (await work(seen)));
		this.inFlight--;

		if (fault === 'time-out' || fault === 'slow') return;
		if (!reply || fault === 'lose-reply') return void request.socket.destroy();
		seen.status = reply.status;
		response
			.status(reply.status)
			.set({ Date: new Date(this.world.now()).toUTCString(), ...reply.headers });
		response.send(reply.body);
	}
}
