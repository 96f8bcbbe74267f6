// Orders and payouts carry a reference, which outlives Inkress's 24-hour memory of keys.
import { hasScope, requireMerchantId } from '../../api/connection';
import { deriveKey, KEY_LIFETIME_MS, referenceFromKey } from '../../api/idempotency';
import type { InkressClient } from '../../api/InkressClient';
import type { Table } from '../../api/tables';
import { InkressError, isKind, orError } from '../../records/InkressError';
import type { JsonObject } from '../../records/json';
import { createdAt } from '../../records/timestamps';
import { readText } from '../../records/values';
import type { ItemWriter } from './ItemWriter';
import { findByReference } from './references';
import { writeTo } from '../tableOperations';

/** How many refusals one reference can get past within a day. */
const MAX_KEYS_PER_REFERENCE = 20;
/** Pauses between looks for a record that another execution may be writing under the same key. */
const PATIENCE_MS = [0, 1000, 2000, 2000];

export interface Creation {
	table: Table;
	reference: string | undefined;
	/** Called only when the record has to be made. */
	body(): Promise<JsonObject>;
	/** How an existing record differs from what is asked for, such as "a total of 200". */
	differences(existing: JsonObject): string[];
	/** A cheaper way to look for `reference` the first time. */
	lookAhead?(): Promise<JsonObject | undefined>;
	/** Fields that only the create reply has, which a repeat should get too. */
	replyOnly?: string[];
}

export function referenceIn(body: JsonObject): string | undefined {
	const reference = body.reference_id ?? undefined;
	return reference === undefined ? undefined : readText(reference, 'Reference ID');
}

/** Every execution tries a reference's keys in the same order, so they all meet at the same one. */
function keysFor(client: InkressClient, table: Table, reference: string): string[] {
	const merchantId = requireMerchantId(client.connection);
	return Array.from({ length: MAX_KEYS_PER_REFERENCE }, (_, turn) =>
		deriveKey('reference', merchantId, table.path, reference, turn),
	);
}

function accept({ table, differences }: Creation, existing: JsonObject): JsonObject {
	const found = differences(existing);
	if (found.length === 0) return existing;
	throw new InkressError(
		'reference_taken',
		`'Reference ID' "${String(existing.reference_id)}" already belongs to ${table.noun} ${String(existing.id)}, which has ${found.join(' and ')}`,
		`Nothing was created. Use a new 'Reference ID' for a separate ${table.noun}, or the first values to get the existing one.`,
	);
}

/**
 * Gets the stored create reply, for the pay link. The real body is safe to send only under a key
 * that Inkress still holds, and a body that it must refuse finds that out: 409 if it does, 422 if not.
 */
async function replayReply(
	client: InkressClient,
	creation: Creation,
	existing: JsonObject,
	keys: string[],
): Promise<JsonObject> {
	const { table, replyOnly = [] } = creation;
	if (!replyOnly.length || Date.now() - createdAt(existing) > KEY_LIFETIME_MS) return {};
	const send = async (
		body: JsonObject,
		idempotencyKey: string,
	): Promise<JsonObject | InkressError> =>
		await orError(client.record({ ...writeTo(table, 'POST', body), idempotencyKey }));

	for (const key of keys) {
		if (!isKind(await send({ kind: 'key_check' }, key), 'key_reused')) break;
		const reply = await send(
			{ ...(await creation.body()), reference_id: existing.reference_id },
			key,
		);
		if (reply instanceof InkressError) continue;
		return Object.fromEntries(
			replyOnly.filter((name) => name in reply).map((name) => [name, reply[name]]),
		);
	}
	return {};
}

async function findWithRetries(
	client: InkressClient,
	table: Table,
	reference: string,
): Promise<JsonObject | undefined> {
	for (const pause of PATIENCE_MS) {
		await client.wait(pause);
		const existing = await findByReference(client, table, reference);
		if (existing) return existing;
	}
	return undefined;
}

/** Settles what an earlier try of this item left open, if its key is too old to do that. */
async function findPending(
	client: InkressClient,
	table: Table,
	writer: ItemWriter,
): Promise<JsonObject | undefined> {
	const reference = writer.pending?.request.body?.reference_id;
	if (!writer.isExpired || typeof reference !== 'string') return undefined;
	const existing = await findByReference(client, table, reference);
	if (!existing) writer.moveToNewKey();
	return existing;
}

export async function createOnce(
	client: InkressClient,
	writer: ItemWriter,
	creation: Creation,
): Promise<JsonObject> {
	const { table, reference } = creation;
	const canRead = hasScope(client.connection, table.readScope);
	const madeEarlier = canRead && (await findPending(client, table, writer));
	if (madeEarlier) return accept(creation, madeEarlier);

	const send = async (referenceId: string, key?: string): Promise<JsonObject> =>
		await writer.send(
			writeTo(table, 'POST', { ...(await creation.body()), reference_id: referenceId }),
			key,
		);
	if (reference === undefined) return await send(referenceFromKey(writer.key));

	const keys = writer.ownKey ? [writer.ownKey] : keysFor(client, table, reference);
	const existing =
		canRead && (await (creation.lookAhead?.() ?? findByReference(client, table, reference)));
	if (existing) {
		return {
			...accept(creation, existing),
			...(await replayReply(client, creation, existing, keys)),
		};
	}

	for (let turn = 0; ; turn++) {
		const outcome = await orError(send(reference, keys[turn]));
		if (!(outcome instanceof InkressError)) return outcome;
		if (writer.pending || turn === keys.length - 1) throw outcome;
		// A replayed refusal made nothing, and its cause may have been mended since.
		if (outcome.facts.replayed && outcome.kind !== 'key_reused') continue;
		if (outcome.kind !== 'key_reused' || !canRead) throw outcome;
		// The key is held for other values: by a record, or by a refusal that Inkress stored.
		const holder = await findWithRetries(client, table, reference);
		if (holder) return accept(creation, holder);
	}
}
