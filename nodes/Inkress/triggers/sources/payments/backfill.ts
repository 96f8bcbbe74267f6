// Reads the orders that were paid since a Start Date.
import type { InkressClient } from '../../../api/InkressClient';
import { getPage, walkById } from '../../../api/paging';
import { ORDERS } from '../../../api/tables';
import type { Query } from '../../../api/transport';
import { PAID_STATUSES } from '../../../records/codes';
import type { JsonObject } from '../../../records/json';
import { showsPaymentSince, statusCodes } from '../../../records/orders';
import { createdAt, statusChangedAt, toIso } from '../../../records/timestamps';
import { MAX_BATCH } from '../changes/sweep';
import type { Poll } from '../Poll';
import type { BackfillPosition } from '../storedPositions';

/** Older orders whose status changed since then. A bound in seconds also suits a column in milliseconds. */
function olderOrders(since: number, statuses: string[]): Query {
	return {
		status_in: statusCodes(statuses),
		inserted_at_lt: toIso(since),
		status_on_gte: Math.floor(since / 1000),
	};
}

/** Reads one batch. There is no `position` after the last. */
export async function readBackfill(
	{ client, isLate }: Poll,
	query: Query,
	from: BackfillPosition,
): Promise<{ orders: JsonObject[]; position?: BackfillPosition }> {
	const { since, isAtOlderOrders, afterId } = from;
	const filter = isAtOlderOrders
		? olderOrders(since, ['paid'])
		: { status_in: statusCodes(PAID_STATUSES), inserted_at_gte: toIso(since) };
	const orders: JsonObject[] = [];
	for await (const { entries, more } of walkById(
		client,
		ORDERS,
		{ ...query, ...filter },
		afterId,
	)) {
		orders.push(...entries.filter((order) => showsPaymentSince(order, since)));
		if (more && (orders.length >= MAX_BATCH || isLate()))
			return { orders, position: { ...from, afterId: Number(entries.at(-1)?.id) } };
	}
	return {
		orders,
		position: isAtOlderOrders ? undefined : { ...from, isAtOlderOrders: true, afterId: 0 },
	};
}

/** A warning about the orders that a Start Date cannot place, if there are any. */
export async function describeUndatedOrders(
	client: InkressClient,
	query: Query,
	since: number,
): Promise<string | undefined> {
	const movedOn = PAID_STATUSES.filter((status) => status !== 'paid');
	const { entries } = await getPage(client, ORDERS, {
		...query,
		...olderOrders(since, movedOn),
		order: 'status_on desc',
	});
	const ids = entries
		.filter((order) => createdAt(order) < since && statusChangedAt(order) >= since)
		.map(({ id }) => id);
	if (ids.length === 0) return undefined;
	return `the Start Date leaves out orders that were made before it and have moved on from "paid" since, because Inkress does not say when they were paid. Check these by hand: ${ids.join(', ')}`;
}
