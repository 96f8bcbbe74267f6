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
import type { Handover } from '../gate/offers';
import type { Poll } from '../polling';
import type { TriggerSettings } from '../properties';
import { AFTER_WEBHOOKS_ALONE, type TriggerState } from '../state';
import { bodyFromOrder, ID_HEADER, readEvent } from '../webhook/payload';
import { findPayments, isCaughtUp, type PaymentsState, type PaymentWatch } from './payments';

/** A payment this young waits one poll for its webhook. */
const WEBHOOK_GRACE_MS = 60_000;
const MAX_DELIVERED = 1000;

export const CANNOT_READ_ORDERS =
	"Without the permission 'Orders: Read', a payment that Inkress never tried to deliver is missed. Add it and reconnect.";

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

/** Moves `state` on only when it succeeds. */
export async function findMissedPayments(
	poll: Poll,
	state: TriggerState,
	{ events, catchUp, includeTests }: TriggerSettings,
): Promise<Handover & { atBaseline?: PaymentsState }> {
	const { client } = poll;
	const watchesPayments = isChosen(ORDER_PAID, events);
	if (!watchesPayments || !catchUp || !hasScope(client.connection, ORDERS.readScope)) {
		state.payments = watchesPayments ? AFTER_WEBHOOKS_ALONE : { start: { isNewWatch: true } };
		state.delivered = state.delivered?.slice(-MAX_DELIVERED);
		return { offers: [] };
	}

	const delivered = new Set(state.delivered);
	const watch: PaymentWatch = {
		query: includeTests ? { include_test: true } : {},
		scope: client.connection.apiUrl,
		delivered,
		judge(order) {
			if (delivered.has(Number(order.id))) return 'skip';
			return client.serverTime - lastChangedAt(order) < WEBHOOK_GRACE_MS ? 'wait' : 'offer';
		},
		present: async (orders) => await paidOrderEvents(client, orders),
	};
	const { state: payments, ...handover } = await findPayments(
		poll,
		watch,
		state.payments ?? { start: { isNewWatch: false } },
	);

	state.payments = payments;
	if (isCaughtUp(payments)) state.delivered = [...delivered].slice(-MAX_DELIVERED);
	return handover;
}
