// For 'Rerun Interrupted Events': offers every event once more, when its run should have ended.
import { hasScope } from '../../api/connection';
import { getOrders } from '../../api/orderParts';
import { ORDERS } from '../../api/tables';
import { isPaid } from '../../records/orders';
import { paidOrderEvents } from '../changes/paidOrderEvents';
import { RECHECK_AFTER_MS } from '../gate/interrupted';
import { paymentKey } from '../gate/keys';
import type { Offer } from '../gate/offers';
import type { Poll } from '../polling';
import type { TriggerSettings } from '../properties';
import type { Recheck, TriggerState } from '../state';
import { readLog } from './undelivered';

export function scheduleRecheck(state: TriggerState, rowIds: number[], orders: number[]): void {
	if (!rowIds.length && !orders.length) return;
	const rows: Recheck['rows'] = rowIds.length ? [rowIds[0], rowIds[rowIds.length - 1]] : undefined;
	(state.rechecks ??= []).push({ dueAt: Date.now() + RECHECK_AFTER_MS, rows, orders });
}

export async function dueForRecheck(
	poll: Poll,
	state: TriggerState,
	settings: TriggerSettings,
): Promise<Offer[]> {
	const { client } = poll;
	const now = Date.now();
	const due = state.rechecks?.filter(({ dueAt }) => dueAt <= now) ?? [];
	const left = state.rechecks?.filter(({ dueAt }) => dueAt > now) ?? [];

	const canRead = hasScope(client.connection, ORDERS.readScope);
	const orderIds = canRead ? due.flatMap(({ orders = [] }) => orders) : [];
	const orders = (await getOrders(client, orderIds)).filter(isPaid);
	const offers: Offer[] = (await paidOrderEvents(client, orders)).map((json, index) => ({
		json,
		keys: [paymentKey(client.connection.apiUrl, Number(orders[index].id))],
	}));

	const ends = due.flatMap(({ rows = [] }) => rows);
	if (ends.length && state.log && !state.log.askAt) {
		const from = { ...state.log, floorId: Math.min(...ends) - 1, handled: [] };
		const range = { includesDelivered: true, upToId: Math.max(...ends) };
		const reading = await readLog(poll, state.urls, from, settings, range);
		offers.unshift(...reading.offers);
		if (!reading.isComplete)
			left.unshift({ dueAt: now, rows: [reading.log.floorId + 1, range.upToId] });
	}
	state.rechecks = left;
	return offers.map((offer) => ({ ...offer, isRecheck: true }));
}
