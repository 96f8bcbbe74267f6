import { randomUUID } from 'node:crypto';

import type { InkressClient } from '../../../api/InkressClient';
import { getPage, listAll } from '../../../api/paging';
import { WEBHOOKS } from '../../../api/tables';
import { subscriptionsFor } from '../../../records/events';
import { isLoopback } from '../../../records/hosts';
import { InkressError, isKind, orError } from '../../../records/InkressError';
import type { JsonObject } from '../../../records/json';
import { withMerchant, withoutMerchant } from '../../sources/webhook/merchantUrl';
import type { TriggerState } from '../storedState';

export interface SubscriptionDiff {
	/** One row for each wanted event that has one. */
	kept: JsonObject[];
	/** Ours, but for a former URL or one without the merchant, an event no longer wanted, or a second time. */
	strays: JsonObject[];
	missing: string[];
}

/** The URLs whose subscriptions this node manages. A former one is cleared once, since it may then be a clone's. */
export function ownUrls({ urls, hasMoved }: TriggerState): string[] {
	return hasMoved ? urls : urls.slice(-1);
}

/** `urls` are this node's own, the current one last. Rows for any other URL are never touched. */
export async function diffSubscriptions(
	client: InkressClient,
	urls: string[],
	events: string[],
): Promise<SubscriptionDiff> {
	const page = await getPage(client, WEBHOOKS, {});
	const rows = page.more ? await listAll(client, WEBHOOKS, {}) : page.entries;
	const wantedUrl = withMerchant(String(urls.at(-1)), client.connection.merchantId);

	const missing = new Set(subscriptionsFor(events));
	const kept: JsonObject[] = [];
	const strays: JsonObject[] = [];
	const own = rows.filter(({ url }) => urls.includes(withoutMerchant(url)));
	// Oldest first, so that two processes keep the same row and do not remove each other's.
	for (const row of own.sort((a, b) => Number(a.id) - Number(b.id))) {
		const isWanted = row.url === wantedUrl && missing.delete(String(row.event));
		(isWanted ? kept : strays).push(row);
	}
	return { kept, strays, missing: [...missing] };
}

// The idempotency keys here are random: one derived from URL and event would replay a row that was since deleted.
async function subscribe(client: InkressClient, url: string, event: string): Promise<JsonObject> {
	const created = await orError(
		client.record({
			method: 'POST',
			path: WEBHOOKS.path,
			scope: WEBHOOKS.readScope,
			subject: 'its webhooks',
			body: { url: withMerchant(url, client.connection.merchantId), event },
			idempotencyKey: randomUUID(),
		}),
	);
	if (!(created instanceof InkressError)) return created;
	// A 422 may only mean that the row is already there.
	const existing =
		created.facts.status === 422 && (await diffSubscriptions(client, [url], [event])).kept[0];
	if (existing) return existing;
	const message = `Could not subscribe to "${event}". ${created.message}`;
	throw new InkressError(created.kind, message, created.advice, created.facts);
}

async function unsubscribe(client: InkressClient, { id }: JsonObject): Promise<void> {
	const outcome = await orError(
		client.send({
			method: 'DELETE',
			path: `${WEBHOOKS.path}/${Number(id)}`,
			scope: WEBHOOKS.readScope,
			subject: `webhook ${Number(id)}`,
			idempotencyKey: randomUUID(),
		}),
	);
	if (outcome instanceof InkressError && !isKind(outcome, 'not_found')) throw outcome;
}

/** Adds before it removes, so that no event falls into a gap. Returns the rows now in force. */
export async function syncSubscriptions(
	client: InkressClient,
	url: string,
	{ kept, strays, missing }: SubscriptionDiff,
): Promise<JsonObject[]> {
	const rows = [...kept];
	for (const event of missing) rows.push(await subscribe(client, url, event));
	for (const stray of strays) await unsubscribe(client, stray);
	return rows;
}

export async function removeAll(client: InkressClient, urls: string[]): Promise<void> {
	for (const row of (await diffSubscriptions(client, urls, [])).strays)
		await unsubscribe(client, row);
}

export function isOutOfReach(client: InkressClient, url: string): boolean {
	return isLoopback(url) && !isLoopback(client.connection.apiUrl);
}

/** Refuses a URL that Inkress cannot call, and a credential that cannot verify events. */
export function checkSetup(client: InkressClient, url: string): void {
	if (isOutOfReach(client, url)) {
		throw new InkressError(
			'setup',
			`Inkress cannot reach this n8n at ${new URL(url).origin}`,
			'Use the Inkress Poll Trigger, which needs no public address. Or ask whoever runs your n8n to set WEBHOOK_URL to one.',
		);
	}
	if (client.connection.webhookSecret === '') {
		throw new InkressError(
			'setup',
			"The Inkress credential has no 'Webhook Secret', so events cannot be verified",
			"Open the credential, paste your Inkress app's webhook secret, which starts with whsec_, and try again.",
		);
	}
}
