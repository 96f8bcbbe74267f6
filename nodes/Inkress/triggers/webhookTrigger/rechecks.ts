// For 'Rerun Interrupted Events': emits every event once more, when its run should have ended.
import { hasScope } from '../../api/connection';
import { getOrders } from '../../api/orderParts';
import { ORDERS } from '../../api/tables';
import { isPaid } from '../../records/orders';
import type { CandidateEvent } from '../dedupe/CandidateEvent';
import { RECHECK_AFTER_MS } from '../dedupe/interrupted';
import { paymentKey } from '../dedupe/storedKeys';
import { readLog } from '../sources/deliveryLog/undelivered';
import type { Poll } from '../sources/Poll';
import { paidOrderEvents } from './missedPayments';
import type { TriggerSettings } from './properties';
import type { Recheck, TriggerState } from './storedState';

export function scheduleRecheck(state: TriggerState, rowIds: number[], orders: number[]): void {
	if (!rowIds.length && !orders.length) return;
	const rows: Recheck['rows'] = rowIds.length ? [rowIds[0], rowIds[rowIds.length - 1]] : undefined;
	(state.rechecks ??= []).push({ dueAt: Date.now() + RECHECK_AFTER_MS, rows, orders });
}

export async function dueForRecheck(
	poll: Poll,
	state: TriggerState,
	settings: TriggerSettings,
): Promise<CandidateEvent[]> {
	const { client } = poll;
	const now = Date.now();
	const due = state.rechecks?.filter(({ dueAt }) => dueAt <= now) ?? [];
	const left = state.rechecks?.filter(({ dueAt }) => dueAt > now) ?? [];

	const canRead = hasScope(client.connection, ORDERS.readScope);
	const orderIds = canRead ? due.flatMap(({ orders = [] }) => orders) : [];
	const orders = (await getOrders(client, orderIds)).filter(isPaid);
	const candidates: CandidateEvent[] = (await paidOrderEvents(client, orders)).map(
		(json, index) => ({
			json,
			keys: [paymentKey(client.connection.apiUrl, Number(orders[index].id))],
		}),
	);

	const ends = due.flatMap(({ rows = [] }) => rows);
	if (ends.length && state.log && !state.log.askAt) {
		const from = { ...state.log, floorId: Math.min(...ends) - 1, handled: [] };
		const range = { includesDelivered: true, upToId: Math.max(...ends) };
		const reading = await readLog(poll, state.urls, from, settings, range);
		candidates.unshift(...reading.candidates);
		if (!reading.isComplete)
			left.unshift({ dueAt: now, rows: [reading.log.floorId + 1, range.upToId] });
	}
	state.rechecks = left;
	return candidates.map((candidate) => ({ ...candidate, isRecheck: true }));
}
