// Changes a record, unless an earlier run of the same event has. That run's values may differ from
// this one's, as "stock minus 1" does, and sending these too would make the change twice.
import { hasScope } from '../../api/connection';
import { getRecord, writeTo, type Table } from '../../api/tables';
import { InkressError, orError } from '../../records/InkressError';
import type { JsonObject } from '../../records/json';
import type { ItemWriter, Write } from './ItemWriter';
import type { WriteContext } from './WriteContext';

export interface Update extends Pick<Write, 'keys' | 'reject'> {
	table: Table;
	id: number;
	body: JsonObject;
}

export async function updateRecord(
	{ client, hint }: WriteContext,
	writer: ItemWriter,
	{ table, id, body, keys, reject }: Update,
): Promise<JsonObject> {
	const canRead = hasScope(client.connection, table.readScope);
	const read = async (): Promise<JsonObject> =>
		canRead ? await getRecord(client, table, id) : { id };
	const { record, how, isRepeat, isFromEarlierValues } = await writer.write({
		method: 'PUT',
		request: async () => await Promise.resolve(writeTo(table, 'PUT', body, id)),
		keys,
		lookUp: { by: 'id', find: read },
		// A record that was read has moved on since the update, so it says nothing about that.
		reject: async (reply, way) => (way === 'found' ? undefined : await reject?.(reply, way)),
	});
	if (how !== 'found' && !isRepeat && !isFromEarlierValues) return record;
	hint(
		`An earlier try had already sent this change to ${table.noun} ${id}, so it was not made again`,
	);
	if (how === 'found' || !canRead) return record;
	// A replayed reply shows the record as it was then.
	const present = await orError(read());
	return present instanceof InkressError ? record : present;
}
