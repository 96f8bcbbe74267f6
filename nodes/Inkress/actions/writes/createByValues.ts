// Most records have no reference. After a 5xx, the node can only look for a new one with our values.
import { hasScope } from '../../api/connection';
import type { InkressClient } from '../../api/InkressClient';
import { readPages } from '../../api/paging';
import { writeTo, type Table } from '../../api/tables';
import { digest, type JsonObject } from '../../records/json';
import { createdAt } from '../../records/timestamps';
import type { Known } from './fate';
import type { ItemWriter } from './ItemWriter';
import { recordMakers } from './recentWrites';

/** Text that names a record. Inkress may reword or drop other text. */
const NAMING_COLUMNS = [
	'title',
	'name',
	'email',
	'street',
	'url',
	'event',
	'sku',
	'product_variant_name_frozen',
];
/** Inkress's times, and its clock as the node knows it, are exact to the second. */
const CLOCK_SLACK_MS = 2000;

function tellingValues(body: JsonObject): Array<[string, string]> {
	return Object.entries(body)
		.filter(([column, value]) => typeof value === 'number' || NAMING_COLUMNS.includes(column))
		.map(([column, value]) => [column, String(value).toLowerCase()]);
}

/** Items that a look-up could mistake for each other go one after another. */
export function laneOf(body: JsonObject): string {
	return digest(tellingValues(body));
}

function hasValues(record: JsonObject, body: JsonObject): boolean {
	return tellingValues(body).every(([column, value]) => {
		const stored = String(record[column]).toLowerCase();
		return !(column in record) || stored === value || Number(stored) === Number(value);
	});
}

export async function createByValues(
	client: InkressClient,
	writer: ItemWriter,
	table: Table,
	body: JsonObject,
): Promise<JsonObject> {
	const maker = writer.keys.at(0);
	const nameOf = ({ id }: JsonObject): string =>
		`${client.connection.apiUrl}${table.path}/${String(id)}`;

	const find = async ({ sent, sentAt = 0 }: Known): Promise<JsonObject | undefined> => {
		const bodies = [body, ...sent.map((request) => request.body ?? {})];
		const isOurs = (record: JsonObject): boolean =>
			(recordMakers.get(nameOf(record)) ?? maker) === maker &&
			bodies.some((one) => hasValues(record, one));
		for await (const page of readPages(client, table, { app: 'me', order: 'id desc' })) {
			const since = sentAt + client.serverTime - Date.now() - CLOCK_SLACK_MS;
			const recent = page.filter((record) => !(createdAt(record) < since));
			const found = recent.find(isOurs);
			if (found || recent.length < page.length) return found;
		}
		return undefined;
	};
	const canRead = hasScope(client.connection, table.readScope);
	const record = await writer.send(writeTo(table, 'POST', body), {
		lookUp: canRead ? { by: 'values', find } : undefined,
	});
	recordMakers.set(nameOf(record), maker);
	return record;
}
