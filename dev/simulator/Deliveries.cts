// Signs and sends webhooks, retries them, and keeps the log.
import { createHmac, randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';

import type { Row, Values, World } from './world.cts';

const TIMEOUT_MS = 10_000;

export interface Message {
	event: string;
	id: string;
	text: string;
	subject?: [type: string, id: number];
	isTestSend?: boolean;
	replayOf?: number;
}

export interface Answer {
	status: number;
	text: string;
}

export type Post = (url: string, headers: Record<string, string>, text: string) => Promise<Answer>;

export function sign(secret: string, body: string | Buffer): string {
	return createHmac('sha256', secret).update(body).digest('base64');
}

export class Deliveries {
	/** Tests replace this to lose, repeat or reorder deliveries. */
	post: Post = async (url, headers, body) => {
		const signal = AbortSignal.any([AbortSignal.timeout(TIMEOUT_MS), this.closing.signal]);
		const response = await fetch(url, {
			method: 'POST',
			headers,
			body,
			signal,
			redirect: 'manual',
		});
		return { status: response.status, text: await response.text() };
	};

	/** What was sent for each row of the log, kept apart because the log may omit the body. */
	readonly messages = new WeakMap<Row, Message>();

	private readonly underWay = new Set<Promise<void>>();

	private readonly closing = new AbortController();

	constructor(private readonly world: World) {}

	/** Overlapping subscriptions each get their own delivery. */
	announce(
		merchantId: number,
		event: string,
		body: () => Values,
		subject?: Message['subject'],
	): void {
		const subscriptions = this.world
			.rows('webhook_urls', merchantId)
			.filter((row) => row.event === event || row.event === event.split('.')[0]);
		if (subscriptions.length) this.sendTo(subscriptions, event, body(), subject);
	}

	sendTo(subscriptions: Row[], event: string, body: Values, subject?: Message['subject']): void {
		const message = {
			event,
			id: String(body.id ?? randomUUID()),
			text: JSON.stringify(body),
			subject,
		};
		for (const subscription of subscriptions) {
			const delivery = this.deliver(subscription, message).finally(() =>
				this.underWay.delete(delivery),
			);
			this.underWay.add(delivery);
		}
	}

	/** Resolves when every delivery has arrived or been given up. */
	async settled(): Promise<void> {
		while (this.underWay.size) await Promise.all(this.underWay);
	}

	close(): void {
		this.closing.abort();
	}

	async attempt(
		subscription: Row,
		message: Message,
		attempt = 1,
		maxAttempts = 1,
		earlier?: Row,
	): Promise<Row> {
		const url = String(subscription.url);
		const headers = this.headersFor(message);
		const startedAt = Date.now();
		// Inkress refuses addresses that are not public. The simulator must not leave this machine.
		const isRefused = !['127.0.0.1', 'localhost', '[::1]'].includes(new URL(url).hostname);
		const answer = isRefused
			? undefined
			: await this.post(url, headers, message.text).catch(() => undefined);
		const isDelivered = answer !== undefined && answer.status >= 200 && answer.status < 300;
		const undelivered = attempt < maxAttempts ? 'retrying' : 'failed';

		const values = {
			webhook_url_id: subscription.id,
			event: message.event,
			event_id: this.world.behaviour.logsEventId ? message.id : null,
			kind: message.replayOf ? 'replay' : message.isTestSend ? 'test' : 'live',
			subject_type: message.subject?.[0] ?? null,
			subject_id: message.subject?.[1] ?? null,
			url,
			attempt,
			max_attempts: maxAttempts,
			state: isRefused ? 'refused' : isDelivered ? 'delivered' : undelivered,
			is_test: message.isTestSend ?? false,
			replay_of_id: message.replayOf ?? null,
			request_headers: headers,
			request_body: this.world.behaviour.logsRequestBody ? message.text : null,
			response_status: answer?.status ?? null,
			response_body: answer?.text.slice(0, 500) ?? null,
			latency_ms: Date.now() - startedAt,
			error: isDelivered ? null : answer ? `HTTP ${answer.status}` : 'no answer',
		};
		if (earlier && !this.world.behaviour.retryAddsRow) return Object.assign(earlier, values);
		const row = this.world.insert('webhook_deliveries', values, subscription.merchant_id);
		this.messages.set(row, message);
		return row;
	}

	private headersFor({ event, id, text, isTestSend, replayOf }: Message): Record<string, string> {
		return {
			'Content-Type': 'application/json',
			'X-Inkress-Webhook-Signature': sign(this.world.app.webhookSecret, text),
			'X-Inkress-Webhook-Event': event,
			'X-Inkress-Webhook-ID': id,
			...(isTestSend && { 'X-Inkress-Webhook-Test': 'true' }),
			...((JSON.parse(text) as Values).test === true && { 'X-Inkress-Test-Transaction': 'true' }),
			...(replayOf && { 'X-Inkress-Webhook-Replay': String(replayOf) }),
		};
	}

	private async deliver(subscription: Row, message: Message): Promise<void> {
		const { maxAttempts, retryDelayMs } = this.world.behaviour;
		const { signal } = this.closing;
		let row: Row | undefined;
		for (let attempt = 1; !signal.aborted; attempt++) {
			row = await this.attempt(subscription, message, attempt, maxAttempts, row);
			if (row.state !== 'retrying') return;
			await sleep(retryDelayMs * attempt, undefined, { ref: false });
		}
	}
}
