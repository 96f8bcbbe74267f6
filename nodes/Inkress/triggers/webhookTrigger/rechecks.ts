// For 'Rerun Interrupted Events': emits every event once more, when its run should have ended.
import { hasScope } from '../../api/connection';
import { getOrders } from '../../api/orderParts';
import { ORDERS } from '../../api/tables';
import { isPaid } from '../../records/orders';
import type { Step } from '../polling/PollRun';
import { readLog } from '../sources/deliveryLog/undelivered';
import type { Poll } from '../sources/Poll';
import { paidOrderEvents } from './missedPayments';
import type { TriggerState } from './storedState';

export async function findDueRechecks(
	poll: Poll,
	state: TriggerState,
): Promise<Step<TriggerState>> {
	const { client } = poll;
	const now = Date.now();
	const due = state.rechecks?.filter(({ dueAt }) => dueAt <= now) ?? [];
	const left = state.rechecks?.filter(({ dueAt }) => dueAt > now) ?? [];

	const canRead = hasScope(client.connection, ORDERS.readScope);
	const orderIds = canRead ? due.flatMap(({ orders = [] }) => orders) : [];
	const fromOrders = await paidOrderEvents(
		client,
		(await getOrders(client, orderIds)).filter(isPaid),
	);

	const ends = due.flatMap(({ rows = [] }) => rows);
	const recheckUpToId = Math.max(...ends);
	const from = ends.length &&
		state.log &&
		!state.log.askAt && { ...state.log, floorId: Math.min(...ends) - 1, handled: [] };
	const reading = from ? await readLog(poll, from, { ...state, recheckUpToId }) : undefined;
	if (reading && !reading.isComplete)
		left.unshift({ dueAt: now, rows: [reading.log.floorId + 1, recheckUpToId] });

	// The log's item is the one that the webhook brought, so it goes before the order's.
	const logged = new Set(reading?.candidates.map(({ paidOrderId }) => paidOrderId));
	const candidates = [
		...(reading?.candidates ?? []),
		...fromOrders.filter(({ paidOrderId }) => !logged.has(paidOrderId)),
	];
	return {
		candidates: candidates.map((candidate) => ({ ...candidate, isRecheck: true })),
		changes: { rechecks: left },
	};
}
