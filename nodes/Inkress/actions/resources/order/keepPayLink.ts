// Saves a new order's links in its metadata. The order exists by then, so nothing here may fail it.
import { randomUUID } from 'node:crypto';

import { deriveKey } from '../../../api/idempotency';
import { isWorthRepeating } from '../../../api/retry';
import { getRecord, ORDERS, writeTo } from '../../../api/tables';
import { InkressError, orError } from '../../../records/InkressError';
import { isObject, type JsonObject } from '../../../records/json';
import { keptLinks, linksOf, withKeptLinks } from '../../../records/payLinks';
import type { Run } from '../../runner/Operation';
import type { Origin } from '../../writes/createByReference';

/** Inkress replaces metadata whole, so any but a fresh copy is read again before it is sent. Nothing if it was dropped. */
async function save(
	{ client }: Run,
	order: JsonObject,
	isFresh: boolean,
): Promise<JsonObject | undefined> {
	const id = Number(order.id);
	const backOff = client.backOff();
	for (let mustRead = !isFresh; ; mustRead = true) {
		const stored = mustRead ? await getRecord(client, ORDERS, id) : order;
		if (keptLinks(stored).payment_url) return { ...order, meta_data: stored.meta_data };

		const changes = { meta_data: withKeptLinks(stored.meta_data, order) };
		const request = writeTo(ORDERS, 'PUT', changes, id);
		const reply = await client.sendOnce({ ...request, idempotencyKey: deriveKey(randomUUID()) });
		if (!(reply instanceof InkressError)) {
			// Inkress drops what it does not want to keep, and still answers 200.
			const { result } = reply;
			const shown =
				isObject(result) && 'meta_data' in result ? result : await getRecord(client, ORDERS, id);
			return keptLinks({ ...shown, id }).payment_url ? { ...order, ...changes } : undefined;
		}
		if (!isWorthRepeating(reply)) throw reply;
		await backOff(reply);
	}
}

export async function keepPayLink(
	run: Run,
	order: JsonObject,
	{ isFresh = false, hasOwnReference }: Origin,
): Promise<JsonObject> {
	if (keptLinks(order).payment_url || !linksOf(order).payment_url) return order;
	const saved = await orError(save(run, order, isFresh));
	if (saved && !(saved instanceof InkressError)) return saved;
	const advice =
		saved && hasOwnReference
			? "Take it from this output, or run this node again with the same 'Reference ID' within a day."
			: 'Take it from this output, because it cannot be looked up later.';
	run.hint(`Order ${String(order.id)} was made, but its pay link was not kept. ${advice}`);
	return order;
}
