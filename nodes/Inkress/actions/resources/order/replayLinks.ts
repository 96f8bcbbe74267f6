// No read gives an order's pay link, but Inkress replays the create reply while it holds the key.
import { KEY_LIFETIME_MS } from '../../../api/idempotency';
import type { InkressClient } from '../../../api/InkressClient';
import { ORDERS, writeTo } from '../../../api/tables';
import { InkressError, isKind, orError } from '../../../records/InkressError';
import type { JsonObject } from '../../../records/json';
import { createdAt } from '../../../records/timestamps';
import type { Origin } from '../../writes/createByReference';

const MAX_KEYS_TRIED = 20;

/**
 * Gets an order's pay link again, by making Inkress replay its first reply. Under a key that Inkress has
 * forgotten, the real body would make a second order. So an invalid body goes first: a 409 shows that
 * the key is held, and a 422 that it is not. Never throws, since the order itself is there.
 */
export async function replayLinks(
	client: InkressClient,
	order: JsonObject,
	{ keys, bodies }: NonNullable<Origin['replay']>,
): Promise<JsonObject> {
	if (client.serverTime - createdAt(order) > KEY_LIFETIME_MS) return {};
	for (let keyIndex = 0; keyIndex < Math.min(keys.count, MAX_KEYS_TRIED); keyIndex++) {
		const send = async (body: JsonObject): Promise<JsonObject | InkressError> =>
			await orError(
				client.record({ ...writeTo(ORDERS, 'POST', body), idempotencyKey: keys.at(keyIndex) }),
			);
		if (!isKind(await send({ kind: 'key_check' }), 'key_reused')) break;
		for (const body of bodies) {
			const reply = await send(body);
			if (reply instanceof InkressError || reply.id !== order.id) continue;
			return { payment_urls: reply.payment_urls, invoice_url: reply.invoice_url };
		}
	}
	return {};
}
