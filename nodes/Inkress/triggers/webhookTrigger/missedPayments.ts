// The Inkress Trigger's use of the orders: it finds the payments that no webhook brought.
import { CONNECT_AGAIN, hasScope } from '../../api/connection';
import type { InkressClient } from '../../api/InkressClient';
import { withLines } from '../../api/orderParts';
import { isTransient } from '../../api/retry';
import { ORDERS } from '../../api/tables';
import type { Query } from '../../api/transport';
import { DAY_MS } from '../../records/durations';
import { isChosen, ORDER_PAID } from '../../records/events';
import { orError } from '../../records/InkressError';
import type { JsonObject } from '../../records/json';
import { lastChangedAt } from '../../records/orders';
import type { CandidateEvent } from '../dedupe/CandidateEvent';
import { paymentKey } from '../dedupe/storedKeys';
import type { Step } from '../polling/PollRun';
import { wasWatched } from '../polling/watchedPayments';
import { wasPaidInPause } from '../sources/pauses';
import { findPayments, type PaymentWatch } from '../sources/payments/findPayments';
import type { Poll } from '../sources/Poll';
import { bodyFromOrder, ID_HEADER, readEvent } from '../sources/webhook/payload';
import type { TriggerSettings } from './properties';
import { AFTER_WEBHOOKS_ALONE, type TriggerState } from './storedState';
import { withRecheck } from './withRecheck';

/** How young a payment must be to wait one poll for its webhook. */
const WEBHOOK_GRACE_MS = 60_000;
export const MAX_DELIVERED = 1000;
/** How long a position stays good while the orders cannot be read. The duplicate list must cover this time. */
const MAX_UNREAD_MS = 7 * DAY_MS;

export const CANNOT_READ_ORDERS = `Without the permission 'Orders: Read', a payment that Inkress never tried to deliver is missed. Add it to the credential, then ${CONNECT_AGAIN}.`;

/** The `orders.paid` items that webhooks would have brought for these orders. */
async function paidOrderItems(client: InkressClient, orders: JsonObject[]): Promise<JsonObject[]> {
	const lined = await orError(withLines(client, orders));
	if (isTransient(lined)) throw lined;
	// A payment without its lines is better than none.
	return (Array.isArray(lined) ? lined : orders).flatMap((order) => {
		const headers = { [ID_HEADER]: `order-${String(order.id)}-paid` };
		return readEvent(bodyFromOrder(ORDER_PAID, order), { source: 'catch-up', headers }) ?? [];
	});
}

export async function paidOrderEvents(
	client: InkressClient,
	orders: JsonObject[],
): Promise<CandidateEvent[]> {
	return (await paidOrderItems(client, orders)).map((json, index) => {
		const paidOrderId = Number(orders[index].id);
		return { json, keys: [paymentKey(client.connection.apiUrl, paidOrderId)], paidOrderId };
	});
}

export function queryFor({ includeTests }: TriggerSettings): Query {
	return includeTests ? { include_test: true } : {};
}

/** One step of the payment finder. Without `waitsForWebhooks`, it holds no young payment back. */
export async function findMissedPayments(
	poll: Poll,
	state: TriggerState,
	settings: TriggerSettings,
	{ waitsForWebhooks = true } = {},
): Promise<Step<TriggerState>> {
	const { client } = poll;
	const watchesPayments = isChosen(ORDER_PAID, settings.events);
	const latestDelivered = state.delivered?.slice(-MAX_DELIVERED);
	if (!watchesPayments || !settings.catchUp || !hasScope(client.connection, ORDERS.readScope)) {
		// A permission that is soon given back is an outage, and the position stays.
		const isOutage =
			watchesPayments &&
			settings.catchUp &&
			client.serverTime - (state.payments?.readAt ?? 0) < MAX_UNREAD_MS;
		if (isOutage) return { candidates: [], changes: { delivered: latestDelivered } };
		const payments = watchesPayments ? AFTER_WEBHOOKS_ALONE : { start: { isFirstStart: true } };
		return {
			candidates: [],
			changes: { payments, delivered: latestDelivered, watchedSince: undefined },
		};
	}

	const delivered = new Set(state.delivered);
	const watch: PaymentWatch = {
		query: queryFor(settings),
		namespace: client.connection.apiUrl,
		delivered,
		hasRunElsewhere:
			state.replaces && wasWatched({ ...state, watchedSince: state.watchedSince ?? 0 }, client),
		actionFor(order, isLookBack) {
			// After a lost position, the log's old rows have not been checked against the duplicate list.
			if (delivered.has(Number(order.id)) && !isLookBack) return 'skip';
			if (wasPaidInPause(state.pauses, client, order)) return 'markAsSeen';
			return waitsForWebhooks && client.serverTime - lastChangedAt(order) < WEBHOOK_GRACE_MS
				? 'wait'
				: 'emit';
		},
		present: async (orders) => await paidOrderItems(client, orders),
	};
	const { position, ...found } = await findPayments(
		poll,
		watch,
		state.payments ?? { start: { isFirstStart: false } },
	);
	const orderIds = found.candidates.flatMap(({ paidOrderId = [] }) => paidOrderId);
	const rechecks = settings.rerunInterrupted ? withRecheck(state, [], orderIds) : undefined;
	return {
		...found,
		changes: {
			payments: position,
			delivered: found.hasMore ? state.delivered : latestDelivered,
			rechecks,
		},
	};
}
