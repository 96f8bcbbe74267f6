import type { IAllExecuteFunctions } from 'n8n-workflow';

import { InkressError } from '../records/InkressError';
import { isObject, type JsonObject } from '../records/json';
import {
	CREDENTIAL_TYPE,
	readConnection,
	redact,
	requireScope,
	type Connection,
} from './connection';
import { readReply, unexpectedReply, type Reply } from './envelope';
import { notFound } from './refusals';
import { isTransient, MAX_RETRY_AFTER_MS, MAX_RETRY_TIME_MS, retryDelay } from './retry';
import { Throttle } from './Throttle';
import { causeOfThrown } from './thrown';
import { transmit, type ApiRequest } from './transport';

export interface ClientSettings {
	concurrency: number;
	maxRetries: number;
	timeout: number;
	cancelled?: AbortSignal;
	/** No request is sent or awaited after this time. */
	deadline?: number;
}

export const DEFAULT_SETTINGS: ClientSettings = { concurrency: 10, maxRetries: 5, timeout: 30_000 };

/** For pickers, publishing and polls, where someone is waiting or the next poll will try again. */
export const IMPATIENT: Partial<ClientSettings> = { maxRetries: 2, timeout: 15_000 };

const SAFE_RETRY =
	"It may have gone through. To try again without writing twice, use 'Retry execution' within 24 hours, or run again with the same 'Reference ID' or 'Idempotency Key'.";

function finalError(last: InkressError, request: ApiRequest, uncertain: boolean): InkressError {
	const { retryAfterMs = 0 } = last.facts;
	const message =
		retryAfterMs > MAX_RETRY_AFTER_MS
			? `${last.message}, and asks for a wait of ${Math.ceil(retryAfterMs / 1000)} seconds (the node waits ${MAX_RETRY_AFTER_MS / 1000} at most)`
			: last.message;
	// An answer from the key's own record settles what an earlier, lost attempt did.
	const settled = ['invalid_fields', 'key_reused'].includes(last.kind);
	if (!uncertain || !request.idempotencyKey || settled) {
		return new InkressError(last.kind, message, last.advice, { ...last.facts, uncertain: false });
	}
	return new InkressError(
		last.kind,
		`${message}. The write may have gone through`,
		`${last.advice} ${SAFE_RETRY}`,
		{ ...last.facts, uncertain },
	);
}

/** Every request of every node goes through here. One client serves one run. */
export class InkressClient {
	private readonly throttle: Throttle;

	private readonly reachedRoutes = new Set<string>();

	/** How far Inkress's clock is ahead of n8n's, by its latest reply. */
	private clockOffset = 0;

	private constructor(
		private readonly context: IAllExecuteFunctions,
		readonly connection: Connection,
		readonly settings: ClientSettings,
	) {
		this.throttle = new Throttle(settings.concurrency, settings.cancelled);
	}

	static async open(
		context: IAllExecuteFunctions,
		settings: Partial<ClientSettings> = {},
	): Promise<InkressClient> {
		const connection = readConnection(await context.getCredentials(CREDENTIAL_TYPE));
		return new InkressClient(context, connection, { ...DEFAULT_SETTINGS, ...settings });
	}

	/** The time at Inkress, up to a second early. */
	get serverTime(): number {
		return Date.now() + this.clockOffset;
	}

	async send(request: ApiRequest): Promise<Reply> {
		if (request.scope) requireScope(this.connection, request.scope);
		const route = `${request.method} ${request.path.split('/')[1]}`;
		let deadline: number | undefined;
		let uncertain = false;

		for (let retries = 0; ; retries++) {
			const outcome = await this.throttle.run(async () => await this.attempt(request, retries));
			if (!(outcome instanceof InkressError)) {
				this.reachedRoutes.add(route);
				this.clockOffset = outcome.serverTime - Date.now() || 0;
				return outcome;
			}
			uncertain ||= outcome.facts.uncertain === true;
			deadline ??= Date.now() + MAX_RETRY_TIME_MS;

			// n8n repeats a request once after a refresh. Beside other requests, the token can turn
			// over again in that moment, and then the second 401 says nothing about permissions.
			const lostTokenRace =
				outcome.kind === 'unauthorized' &&
				(this.reachedRoutes.has(route) || (retries === 0 && this.throttle.isBusy));
			const delay = retryDelay(retries, outcome.facts.retryAfterMs);
			const mayRetry =
				retries < this.settings.maxRetries &&
				delay <= MAX_RETRY_AFTER_MS &&
				Date.now() + delay <= Math.min(deadline, this.settings.deadline ?? Infinity);
			if (!mayRetry || !(isTransient(outcome) || lostTokenRace)) {
				throw finalError(outcome, request, uncertain);
			}
			await this.throttle.wait(delay);
		}
	}

	/** Sends a request that must answer with one record. */
	async record(request: ApiRequest): Promise<JsonObject> {
		const { result } = await this.send(request);
		if (isObject(result)) return result;
		if (result === null && request.method === 'GET') throw notFound(request.subject);
		throw finalError(unexpectedReply('no record'), request, true);
	}

	async wait(ms: number): Promise<void> {
		await this.throttle.wait(ms);
	}

	private async attempt(request: ApiRequest, retries: number): Promise<Reply | InkressError> {
		const { cancelled, deadline = Infinity } = this.settings;
		const timeout = Math.min(this.settings.timeout, deadline - Date.now());
		if (cancelled?.aborted) {
			return new InkressError('cancelled', 'The execution was cancelled', 'Run it again to go on.');
		}
		if (timeout <= 0)
			return new InkressError('unavailable', 'Inkress did not answer in time', 'Try again later.');
		const outcome = await transmit(this.context, this.connection.apiUrl, request, timeout).then(
			(raw) => readReply(raw, request.subject, (text) => redact(text, this.connection)),
			(error: unknown) => causeOfThrown(error, request.subject),
		);
		// Paused before this request frees its place, so that no waiting one slips out.
		if (outcome instanceof InkressError && outcome.kind === 'rate_limited') {
			const pause = retryDelay(retries, outcome.facts.retryAfterMs, 0);
			if (pause <= Math.min(MAX_RETRY_AFTER_MS, deadline - Date.now())) this.throttle.pause(pause);
		}
		return outcome;
	}
}
