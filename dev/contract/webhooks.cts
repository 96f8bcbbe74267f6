import { setTimeout as sleep } from 'node:timers/promises';

import { isObject, type JsonObject } from '../../nodes/Inkress/records/json';
import { parsePayload, readEvent } from '../../nodes/Inkress/triggers/sources/webhook/payload';
import { sign } from '../simulator/Deliveries.cts';
import { newOrder, unique, verdictOf, type Assumption } from './Assumption.cts';
import type { Answer, Target } from './Target.cts';

/** No such host can exist, so every delivery fails and lands in the log. */
const url = `https://${unique()}.invalid/webhook?merchant=1`;
const LOG_WAIT_SECONDS = 30;

async function subscribe(target: Target, event: string): Promise<Answer> {
	return await target.write('POST', '/webhook_urls', { url, event });
}

/** Waits for the log rows of one event about one order. */
async function logged(target: Target, event: string, orderId: unknown): Promise<JsonObject[]> {
	for (let second = 0; second < LOG_WAIT_SECONDS; second++) {
		const { ok, entries } = await target.get('/webhook_deliveries', { page_size: 100 });
		const rows = entries.filter(
			(row) => row.url === url && row.event === event && Number(row.subject_id) === orderId,
		);
		if (rows.length || !ok) return rows;
		await sleep(1000);
	}
	return [];
}

async function createOrder(target: Target): Promise<unknown> {
	await target.shared('/webhook_urls', { url, event: 'orders' });
	return (await target.write('POST', '/orders', newOrder())).result.id;
}

export const WEBHOOKS: Assumption[] = [
	{
		claim:
			'An app can read the delivery log, where an undelivered event has its ID and a signed body that the pack reads',
		async holds(target) {
			const id = await createOrder(target);
			const [row] = await logged(target, 'orders.created', id);
			const text = String(row?.request_body);
			const item = readEvent(parsePayload(text) ?? {}, { source: 'catch-up', headers: {} });
			const isSigned = JSON.stringify(row?.request_headers ?? '').includes(
				sign(target.app.webhookSecret, text),
			);
			return (
				isObject(item?.order) &&
				item.order.id === id &&
				isSigned &&
				Boolean(row.event_id) &&
				row.state !== 'delivered'
			);
		},
	},
	{
		claim: "A subscription keeps its URL's query, which names the merchant, and is called with it",
		async holds(target) {
			const [row] = await logged(target, 'orders.created', await createOrder(target));
			const { entries } = await target.get('/webhook_urls', { page_size: 100 });
			return row !== undefined && entries.some((subscription) => subscription.url === url);
		},
	},
	{
		claim: 'A status change by PUT sends an event, and status 2 is called orders.failed',
		async holds(target) {
			const id = await createOrder(target);
			await target.write('PUT', `/orders/${String(id)}`, { status: 2 });
			return (await logged(target, 'orders.failed', id)).length > 0;
		},
	},
	{
		claim: 'One URL can have a row for each of several events, families and app.disconnected',
		async holds(target) {
			for (const event of [
				'orders.created',
				'financial_requests',
				'subscription',
				'subscriptions',
				'app.disconnected',
			]) {
				if (!(await subscribe(target, event)).ok) return false;
			}
			return true;
		},
	},
	{
		question: 'What does a second row for the same URL and event get?',
		answer: async (target) => verdictOf(await subscribe(target, 'subscription')),
	},
	{
		question: 'How many deliveries and event IDs do two overlapping rows get?',
		async answer(target) {
			const id = await createOrder(target);
			await sleep(1000);
			const rows = (await logged(target, 'orders.created', id)).filter(
				({ attempt }) => attempt === 1,
			);
			return `deliveries: ${rows.length}, IDs: ${new Set(rows.map(({ event_id }) => event_id)).size}`;
		},
	},
	{
		claim: 'Subscriptions can be listed by URL and deleted',
		async holds(target) {
			const { entries } = await target.get('/webhook_urls', { url, page_size: 100 });
			const own = entries.filter((row) => row.url === url);
			for (const { id } of own) await target.write('DELETE', `/webhook_urls/${String(id)}`, {});
			return (
				own.length > 0 &&
				(await target.get('/webhook_urls', { url })).entries.every((row) => row.url !== url)
			);
		},
	},
	{
		question: 'Does the log keep the rows of a deleted subscription?',
		async answer(target) {
			const { entries } = await target.get('/webhook_deliveries', { page_size: 100 });
			return entries.some((row) => row.url === url) ? 'yes' : 'no';
		},
	},
];
