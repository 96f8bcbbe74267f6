// Subscriptions, test sends and the delivery log's endpoints.
import { randomUUID } from 'node:crypto';

import { tableRoutes, validate, type TableSpec } from './controller.cts';
import type { Deliveries, Message } from './Deliveries.cts';
import type { Orders } from './Orders.cts';
import { pageOf } from './query.cts';
import {
	created,
	message,
	ok,
	refusal,
	type Call,
	type Handler,
	type Reply,
	type Route,
} from './replies.cts';
import { millis, pick, type Row, type Values } from './world.cts';

const scope = 'webhooks:manage';
const LOG_FILTERS = ['webhook_url_id', 'merchant_id', 'event', 'state', 'is_test'];
const LOG_LIFETIME_MS = 30 * 24 * 60 * 60 * 1000;
const SENDS_PER_MINUTE = 10;

const SUBSCRIPTIONS: TableSpec = {
	name: 'webhook_urls',
	readScope: scope,
	writeScope: scope,
	columns: ['url', 'event'],
	required: ['url', 'event'],
	searched: ['url'],
};

const subscribe: Handler = (call) => {
	const { world, body, merchantId } = call;
	const refused = validate(call, SUBSCRIPTIONS, body);
	if (refused) return refused;
	if (!URL.canParse(String(body.url))) return refusal(world, 422, { url: ['is invalid'] });
	const isTaken = world
		.rows('webhook_urls', merchantId)
		.some((row) => row.url === body.url && row.event === body.event);
	if (isTaken && world.behaviour.duplicateSubscription === 'refuse') {
		return refusal(world, 422, { url: ['has already been taken'] });
	}
	const row = world.insert('webhook_urls', pick(body, SUBSCRIPTIONS.columns), merchantId);
	world.madeByApp.add(row);
	return created(world, row);
};

const unsubscribe: Handler = ({ world, params, merchantId }) => {
	const row = world.find('webhook_urls', params.id, merchantId);
	if (!row) return message(404, 'Not Found');
	world.table('webhook_urls').delete(row.id);
	return { status: 204 };
};

/** The log is not in the guide's table of scopes, so Inkress may refuse it. */
const guarded =
	(handler: Handler): Handler =>
	(call) => {
		const { deliveryLog } = call.world.behaviour;
		return deliveryLog === 'open'
			? handler(call)
			: refusal(call.world, deliveryLog, { reason: 'Not permitted' });
	};

function isVisible({ world, merchantId }: Call, row: Row): boolean {
	const hasEndpoint = world.find('webhook_urls', row.webhook_url_id, merchantId) !== undefined;
	const isKept = world.now() - millis(row.inserted_at) < LOG_LIFETIME_MS;
	return isKept && (hasEndpoint || world.behaviour.logOutlivesSubscription);
}

const listLog: Handler = (call) => {
	const { world, query, merchantId } = call;
	const filters = LOG_FILTERS.filter((name) => name in query);
	const rows = world
		.rows('webhook_deliveries', merchantId)
		.filter((row) => isVisible(call, row))
		.filter((row) => filters.every((name) => String(row[name]) === query[name]))
		.sort((a, b) => b.id - a.id);
	const { entries, facts, totalPages } = pageOf(call, rows, 25, 100);
	// Unlike every other list, it always has `total_pages` and never `more`.
	return ok(world, { entries, pagination: { ...facts, total_pages: totalPages } });
};

const showDelivery: Handler = ({ world, params, merchantId }) => {
	const row = world.find('webhook_deliveries', params.id, merchantId);
	return row ? ok(world, row) : message(404, 'Not Found');
};

function sampleOf(event: string, now: string): Values {
	const key = event.split('.')[0].replace(/s$/, '');
	const customer = {
		id: 1,
		email: 'sample@example.test',
		first_name: 'Sample',
		last_name: 'Customer',
	};
	const record = {
		id: 1,
		status: event.split('.')[1],
		total: 1500,
		reference: 'sample',
		currency: 'JMD',
		customer,
	};
	return { event, facilitator: 'Inkress', [key]: { ...record, created_at: now, updated_at: now } };
}

export function webhookRoutes(deliveries: Deliveries, orders: Orders): Route[] {
	const sendNow = async (
		{ world, merchantId }: Call,
		subscription: Row,
		sent: Message,
	): Promise<Reply> => {
		const recent = world
			.rows('webhook_deliveries', merchantId)
			.filter(
				(row) =>
					row.webhook_url_id === subscription.id &&
					row.kind !== 'live' &&
					world.now() - millis(row.inserted_at) < 60_000,
			);
		if (recent.length >= SENDS_PER_MINUTE) return refusal(world, 429, { reason: 'rate_limited' });
		return ok(world, await deliveries.attempt(subscription, sent));
	};

	const sendTest: Handler = async (call) => {
		const { world, params, body, merchantId } = call;
		const subscription = world.find('webhook_urls', params.id, merchantId);
		const order =
			body.source === 'order' ? world.find('orders', body.subject_id, merchantId) : null;
		if (!subscription || order === undefined) return message(404, 'Not Found');
		if (typeof body.event !== 'string') return refusal(world, 422, { event: ["can't be blank"] });
		const payload = order
			? orders.asEvent(order, body.event)
			: sampleOf(body.event, world.stamp('orders'));
		return await sendNow(call, subscription, {
			event: body.event,
			id: randomUUID(),
			text: JSON.stringify(payload),
			isTestSend: true,
		});
	};

	const replay: Handler = async (call) => {
		const row = call.world.find('webhook_deliveries', call.params.id, call.merchantId);
		const subscription = call.world.find('webhook_urls', row?.webhook_url_id, call.merchantId);
		const sent = row && deliveries.messages.get(row);
		if (!sent || !subscription) return message(404, 'Not Found');
		return await sendNow(call, subscription, { ...sent, replayOf: row.id });
	};

	return [
		...tableRoutes({ ...SUBSCRIPTIONS, handlers: { create: subscribe } }),
		{ method: 'delete', path: '/webhook_urls/:id', scope, handler: unsubscribe },
		{ method: 'post', path: '/webhook_urls/:id/test', scope, handler: sendTest },
		{ method: 'get', path: '/webhook_deliveries', scope, handler: guarded(listLog) },
		{ method: 'get', path: '/webhook_deliveries/:id', scope, handler: guarded(showDelivery) },
		{ method: 'post', path: '/webhook_deliveries/:id/replay', scope, handler: guarded(replay) },
	];
}
