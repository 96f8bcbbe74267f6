// Changes a record, unless an earlier run of the same event has. That run's values may differ from
// this one's, as "stock minus 1" does, and sending these too would make the change twice.
import { hasScope } from '../../api/connection';
import { KEY_LIFETIME_MS } from '../../api/idempotency';
import { getRecord, writeTo, type Table } from '../../api/tables';
import { InkressError, orError } from '../../records/InkressError';
import { differingPaths, type JsonObject } from '../../records/json';
import { statusChangedAt, updatedAt } from '../../records/timestamps';
import type { ItemWriter, Write } from './ItemWriter';
import type { WriteContext } from './WriteContext';

export interface Update extends Pick<Write, 'keys' | 'reject'> {
	table: Table;
	id: number;
	body: JsonObject;
}

/** Inkress's times are exact to the second. */
const CLOCK_SLACK_MS = 2000;

/** An order's `updated_at` may not move with its status. */
function isUnchangedSince(record: JsonObject, time: number): boolean {
	const since = time - CLOCK_SLACK_MS;
	return updatedAt(record) < since && !(statusChangedAt(record) >= since);
}

function mayNotBeMade({ noun }: Table, id: number): InkressError {
	return new InkressError(
		'key_reused',
		`An earlier run failed while it was changing ${noun} ${id} with other values, so the change was not sent again`,
		`Open the ${noun} in Inkress, and make the change there if it is missing. Or use 'Retry execution' on that earlier run, which can find out by itself.`,
	);
}

export async function updateRecord(
	{ client, hint }: WriteContext,
	writer: ItemWriter,
	{ table, id, body, keys, reject }: Update,
): Promise<JsonObject> {
	const canRead = hasScope(client.connection, table.readScope);
	const read = async (): Promise<JsonObject> =>
		canRead ? await getRecord(client, table, id) : { id };
	const ownKeys = keys ?? writer.keys;
	const { failedUpdates } = ownKeys;
	// Inkress answers alike whether a key holds an update or its refusal. The record may tell, or the list.
	const findChanged = async (): Promise<JsonObject | undefined> => {
		const present = await read();
		const since = Math.max(client.serverTime - KEY_LIFETIME_MS, writer.keys.notBefore || 0);
		if (isUnchangedSince(present, since)) return undefined;
		if (differingPaths(present, body).length && (await failedUpdates?.has(ownKeys.at(0))))
			throw mayNotBeMade(table, id);
		return present;
	};
	const hadFailed = writer.progress.state !== 'not_sent';
	const written = await orError(
		writer.write({
			method: 'PUT',
			request: async () => await Promise.resolve(writeTo(table, 'PUT', body, id)),
			keys,
			lookUp: { by: 'id', find: findChanged },
			// A record that was read has moved on since the update, so it says nothing about that.
			reject: async (reply, way, earlier) =>
				way === 'found' ? undefined : await reject?.(reply, way, earlier),
		}),
	);
	const { state, keyIndex } = writer.progress;
	if (written instanceof InkressError) {
		if (state !== 'not_sent' || keyIndex > 0) await failedUpdates?.add(ownKeys.at(0));
		throw written;
	}
	const { record, how, isRepeat, isFromEarlierValues } = written;
	if (how !== 'found' && (hadFailed || keyIndex > 0 || isFromEarlierValues))
		await failedUpdates?.remove(ownKeys.at(0));
	if (how !== 'found' && !isRepeat && !isFromEarlierValues) return record;
	hint(
		`An earlier try had already sent this change to ${table.noun} ${id}, so it was not made again`,
	);
	if (how === 'found' || !canRead) return record;
	// A replayed reply shows the record as it was then.
	const present = await orError(read());
	return present instanceof InkressError ? record : present;
}
