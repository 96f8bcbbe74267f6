import type { IAllExecuteFunctions } from 'n8n-workflow';

import { InkressError } from '../records/InkressError';
import { isObject, type JsonObject } from '../records/json';
import {
	accountOf,
	CREDENTIAL_TYPE,
	readConnection,
	redact,
	requireScope,
	type Connection,
} from './connection';
import { readReply, unexpectedReply, type Reply } from './envelope';
import { Pace, type Answer } from './Pace';
import { notFound } from './refusals';
import { isWorthRepeating, MAX_RETRY_AFTER_MS, MAX_RETRY_TIME_MS, retryDelay } from './retry';
import { Throttle } from './Throttle';
import { causeOfThrown } from './thrown';
import { transmit, type ApiRequest } from './transport';

export interface ClientSettings {
	concurrency: number;
	/** The client starts at `concurrency`, and then finds its own pace. */
	adapts?: boolean;
	maxRetries: number;
	timeout: number;
	cancelled?: AbortSignal;
	/** No request is sent or awaited after this time. */
	deadline?: number;
	/** Each reply is checked to be from the account that the client began with, which costs a load of the credential. */
	checksAccount?: boolean;
}

export const DEFAULT_SETTINGS: ClientSettings = { concurrency: 10, maxRetries: 5, timeout: 30_000 };

/** For pickers, publishing and polls, where someone is waiting or the next poll will try again. */
export const IMPATIENT: Partial<ClientSettings> = { maxRetries: 2, timeout: 15_000 };

/** A trigger would store another merchant's records as its own position, and subscribe there under the wrong name. */
export const FOR_TRIGGERS: Partial<ClientSettings> = { ...IMPATIENT, checksAccount: true };

function accountChanged(): InkressError {
	return new InkressError(
		'setup',
		'The credential has just been connected to another business',
		'Check that it is the right one. If you were publishing the workflow, publish it again.',
		{ hasAccountChanged: true },
	);
}

function givenUp(last: InkressError): InkressError {
	const { retryAfterMs = 0 } = last.facts;
	if (retryAfterMs <= MAX_RETRY_AFTER_MS) return last;
	const wait = `a wait of ${Math.ceil(retryAfterMs / 1000)} seconds (the node waits ${MAX_RETRY_AFTER_MS / 1000} at most)`;
	return new InkressError(
		last.kind,
		`${last.message}, and asks for ${wait}`,
		last.advice,
		last.facts,
	);
}

function answerOf(outcome: Reply | InkressError): Answer {
	const kind = outcome instanceof InkressError && outcome.kind;
	return kind === 'rate_limited' || kind === 'unavailable' ? kind : 'served';
}

/** Every request of every node goes through here. One client serves one run. */
export class InkressClient {
	private readonly throttle: Throttle;

	private readonly reachedRoutes = new Set<string>();

	private readonly unauthorized = new Set<string>();

	/** How far Inkress's clock is ahead of n8n's, by its latest reply. */
	private clockOffset = 0;

	private constructor(
		private readonly context: IAllExecuteFunctions,
		readonly connection: Connection,
		readonly settings: ClientSettings,
	) {
		this.throttle = new Throttle(
			new Pace(settings.concurrency, settings.adapts ?? false),
			settings.cancelled,
		);
	}

	static async open(
		context: IAllExecuteFunctions,
		settings: Partial<ClientSettings> = {},
	): Promise<InkressClient> {
		const connection = readConnection(await context.getCredentials(CREDENTIAL_TYPE));
		return new InkressClient(context, connection, { ...DEFAULT_SETTINGS, ...settings });
	}

	with(settings: Partial<ClientSettings>): InkressClient {
		return new InkressClient(this.context, this.connection, { ...this.settings, ...settings });
	}

	/** How many requests may be under way now. */
	get concurrency(): number {
		return this.throttle.pace.concurrency;
	}

	/** The time at Inkress, up to a second early. */
	get serverTime(): number {
		return Date.now() + this.clockOffset;
	}

	/** Repeats the request while that may help. The action node's writes use `sendOnce` instead. */
	async send(request: ApiRequest): Promise<Reply> {
		const backOff = this.backOff();
		for (;;) {
			const outcome = await this.sendOnce(request);
			if (!(outcome instanceof InkressError)) return outcome;
			if (!isWorthRepeating(outcome)) throw outcome;
			await backOff(outcome);
		}
	}

	/** `beforeSending` is called just before the request goes out, and may throw to withdraw it. */
	async sendOnce(request: ApiRequest, beforeSending?: () => void): Promise<Reply | InkressError> {
		if (request.scope) requireScope(this.connection, request.scope);
		const route = `${request.method} ${request.path.split('/')[1]}`;
		const send = async (): Promise<Reply | InkressError> => {
			beforeSending?.();
			return await this.attempt(request);
		};
		const outcome = await this.throttle.run(route, send, answerOf);
		if (!(outcome instanceof InkressError)) {
			this.reachedRoutes.add(route);
			this.clockOffset = outcome.serverTime - Date.now() || 0;
		} else if (outcome.kind === 'unauthorized') {
			// n8n repeats a request once after a refresh. Beside other requests, the token can turn
			// over again in that moment, and then the second 401 says nothing about permissions.
			const name = JSON.stringify(request);
			const isFirstAmongOthers = this.throttle.isBusy && !this.unauthorized.has(name);
			outcome.facts.lostTokenRace = this.reachedRoutes.has(route) || isFirstAmongOthers;
			this.unauthorized.add(name);
		}
		return outcome;
	}

	/** The pauses between the attempts of one request. It throws the error when no retry is left. */
	backOff(): (error: InkressError) => Promise<void> {
		const { maxRetries, deadline: limit = Infinity } = this.settings;
		let retries = 0;
		let deadline: number | undefined;
		return async (error) => {
			deadline ??= Math.min(Date.now() + MAX_RETRY_TIME_MS, limit);
			const delay = retryDelay(retries, error.facts.retryAfterMs);
			const mayRetry =
				retries++ < maxRetries && delay <= MAX_RETRY_AFTER_MS && Date.now() + delay <= deadline;
			if (!mayRetry) throw givenUp(error);
			await this.throttle.wait(delay);
		};
	}

	/** Sends a request that must answer with one record. */
	async record(request: ApiRequest): Promise<JsonObject> {
		const { result } = await this.send(request);
		if (isObject(result)) return result;
		if (result === null && request.method === 'GET') throw notFound(request.subject);
		throw unexpectedReply('no record');
	}

	async wait(ms: number): Promise<void> {
		await this.throttle.wait(ms);
	}

	private async attempt(request: ApiRequest): Promise<Reply | InkressError> {
		const { cancelled, deadline = Infinity } = this.settings;
		const timeout = Math.min(this.settings.timeout, deadline - Date.now());
		if (cancelled?.aborted) {
			return new InkressError('cancelled', 'The execution was cancelled', 'Run it again to go on.');
		}
		if (timeout <= 0)
			return new InkressError('unavailable', 'Inkress did not answer in time', 'Try again later.');
		const clean = (text: string): string => redact(text, this.connection);
		const outcome = await transmit(this.context, this.connection.apiUrl, request, timeout).then(
			(raw) => readReply(raw, request.subject, clean),
			(error: unknown) => causeOfThrown(error, request.subject, clean),
		);
		// Paused before this request frees its place, so that no waiting one slips out.
		if (outcome instanceof InkressError && outcome.kind === 'rate_limited') {
			const pause = retryDelay(0, outcome.facts.retryAfterMs, 0);
			if (pause <= Math.min(MAX_RETRY_AFTER_MS, deadline - Date.now())) this.throttle.pause(pause);
		}
		return this.settings.checksAccount && (await this.hasAccountChanged())
			? accountChanged()
			: outcome;
	}

	/** n8n signs each request with the credential as it is at that moment. */
	private async hasAccountChanged(): Promise<boolean> {
		const present = readConnection(await this.context.getCredentials(CREDENTIAL_TYPE));
		return present.accessToken !== '' && accountOf(present) !== accountOf(this.connection);
	}
}
