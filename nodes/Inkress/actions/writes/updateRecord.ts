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

export async function updateRecord(
	{ client, hint }: WriteContext,
	writer: ItemWriter,
	{ table, id, body, keys, reject }: Update,
): Promise<JsonObject> {
	const canRead = hasScope(client.connection, table.readScope);
	const read = async (): Promise<JsonObject> =>
		canRead ? await getRecord(client, table, id) : { id };
	// Inkress answers alike whether a key holds an update or its refusal. Only an untouched record tells.
	const findChanged = async (): Promise<JsonObject | undefined> => {
		const present = await read();
		const since = Math.max(client.serverTime - KEY_LIFETIME_MS, writer.keys.notBefore || 0);
		return isUnchangedSince(present, since) ? undefined : present;
	};
	const { record, how, isRepeat, isFromEarlierValues } = await writer.write({
		method: 'PUT',
		request: async () => await Promise.resolve(writeTo(table, 'PUT', body, id)),
		keys,
		lookUp: { by: 'id', find: findChanged },
		// A record that was read has moved on since the update, so it says nothing about that.
		reject: async (reply, way, earlier) =>
			way === 'found' ? undefined : await reject?.(reply, way, earlier),
	});
	if (how !== 'found' && !isRepeat && !isFromEarlierValues) return record;
	const notice = `An earlier try had already sent this change to ${table.noun} ${id}, so it was not made again`;
	const isInDoubt = how === 'found' && differingPaths(record, body).length > 0;
	hint(
		isInDoubt
			? `${notice}. That try had other values, and if Inkress refused them, the change may not have been made at all. Check the ${table.noun}.`
			: notice,
	);
	if (how === 'found' || !canRead) return record;
	// A replayed reply shows the record as it was then.
	const present = await orError(read());
	return present instanceof InkressError ? record : present;
}
