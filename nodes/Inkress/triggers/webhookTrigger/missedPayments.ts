// The Inkress Trigger's use of the orders: payments that no delivery told of.
import { hasScope } from '../../api/connection';
import type { InkressClient } from '../../api/InkressClient';
import { withLines } from '../../api/orderParts';
import { isTransient } from '../../api/retry';
import { ORDERS } from '../../api/tables';
import { isChosen, ORDER_PAID } from '../../records/events';
import { orError } from '../../records/InkressError';
import type { JsonObject } from '../../records/json';
import { lastChangedAt } from '../../records/orders';
import type { PollResult } from '../dedupe/CandidateEvent';
import { findPayments, isCaughtUp, type PaymentWatch } from '../sources/payments/findPayments';
import type { Poll } from '../sources/Poll';
import type { PaymentsPosition } from '../sources/storedPositions';
import { bodyFromOrder, ID_HEADER, readEvent } from '../sources/webhook/payload';
import type { TriggerSettings } from './properties';
import { AFTER_WEBHOOKS_ALONE, type TriggerState } from './storedState';

/** How young a payment must be to wait one poll for its webhook. */
const WEBHOOK_GRACE_MS = 60_000;
const MAX_DELIVERED = 1000;

export const CANNOT_READ_ORDERS =
	"Without the permission 'Orders: Read', a payment that Inkress never tried to deliver is missed. Add it and reconnect.";

/** The `orders.paid` items that webhooks would have brought for these orders. */
export async function paidOrderEvents(
	client: InkressClient,
	orders: JsonObject[],
): Promise<JsonObject[]> {
	const filter = { events: [ORDER_PAID], merchantId: undefined, includeTests: true };
	const lined = await orError(withLines(client, orders));
	if (isTransient(lined)) throw lined;
	// A payment without its lines is better than none.
	return (Array.isArray(lined) ? lined : orders).flatMap((order) => {
		const headers = { [ID_HEADER]: `order-${String(order.id)}-paid` };
		return (
			readEvent(bodyFromOrder(ORDER_PAID, order), { source: 'catch-up', headers }, filter) ?? []
		);
	});
}

/** Finds payments that no webhook brought. It moves `state` on only when it succeeds. */
export async function findMissedPayments(
	poll: Poll,
	state: TriggerState,
	{ events, catchUp, includeTests }: TriggerSettings,
): Promise<PollResult & { atBaseline?: PaymentsPosition }> {
	const { client } = poll;
	const watchesPayments = isChosen(ORDER_PAID, events);
	if (!watchesPayments || !catchUp || !hasScope(client.connection, ORDERS.readScope)) {
		state.payments = watchesPayments ? AFTER_WEBHOOKS_ALONE : { start: { isFirstStart: true } };
		state.delivered = state.delivered?.slice(-MAX_DELIVERED);
		return { candidates: [] };
	}

	const delivered = new Set(state.delivered);
	const watch: PaymentWatch = {
		query: includeTests ? { include_test: true } : {},
		scope: client.connection.apiUrl,
		delivered,
		actionFor(order) {
			if (delivered.has(Number(order.id))) return 'skip';
			return client.serverTime - lastChangedAt(order) < WEBHOOK_GRACE_MS ? 'wait' : 'emit';
		},
		present: async (orders) => await paidOrderEvents(client, orders),
	};
	const { state: payments, ...result } = await findPayments(
		poll,
		watch,
		state.payments ?? { start: { isFirstStart: false } },
	);

	state.payments = payments;
	if (isCaughtUp(payments)) state.delivered = [...delivered].slice(-MAX_DELIVERED);
	return result;
}
