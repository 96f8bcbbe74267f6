import { randomUUID } from 'node:crypto';

import type { InkressClient } from '../../../api/InkressClient';
import { getPage, listAll } from '../../../api/paging';
import { WEBHOOKS } from '../../../api/tables';
import { subscriptionsFor } from '../../../records/events';
import { InkressError, isKind, orError } from '../../../records/InkressError';
import type { JsonObject } from '../../../records/json';
import type { TriggerState } from '../storedState';

export interface SubscriptionDiff {
	/** One row for each wanted event that has one. */
	kept: JsonObject[];
	/** Ours, but for a former URL, an event no longer wanted, or a second time. */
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
	const filter = urls.length === 1 ? { url: urls[0] } : undefined;
	const page = await getPage(client, WEBHOOKS, { ...filter });
	const rows = page.more ? await listAll(client, WEBHOOKS, { ...filter }) : page.entries;

	const missing = new Set(subscriptionsFor(events));
	const kept: JsonObject[] = [];
	const strays: JsonObject[] = [];
	const own = rows.filter(({ url }) => urls.includes(String(url)));
	// Oldest first, so that two processes keep the same row and do not remove each other's.
	for (const row of own.sort((a, b) => Number(a.id) - Number(b.id))) {
		const isWanted = row.url === urls.at(-1) && missing.delete(String(row.event));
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
			body: { url, event },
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
