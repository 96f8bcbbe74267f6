// Creates a record that has no reference. After a 5xx, the node can only look for a new record with
// the values that it sent.
import { hasScope } from '../../api/connection';
import { KEY_LIFETIME_MS } from '../../api/idempotency';
import { readPages } from '../../api/paging';
import { isNamingColumn, writeTo, type Table } from '../../api/tables';
import { Lanes } from '../../host/Lanes';
import { InkressError, isKind, orError } from '../../records/InkressError';
import { differingPaths, digest, isObject, type JsonObject } from '../../records/json';
import { createdAt } from '../../records/timestamps';
import { doubtList, otherValues, requireSameList } from './earlierRuns';
import type { ItemWriter } from './ItemWriter';
import { recordMakers } from './recentWrites';
import type { WriteContext } from './WriteContext';
import type { WriteProgress } from './writeState';

/** Inkress's times, and its clock as the node knows it, are exact to the second. */
const CLOCK_SLACK_MS = 2000;

function part(body: JsonObject, keeps: (column: string, value: unknown) => boolean): JsonObject {
	return Object.fromEntries(Object.entries(body).filter(([column, value]) => keeps(column, value)));
}

/** Items that a look-up could mistake for each other go one after another. */
export function laneOf(body: JsonObject): string {
	return digest(JSON.stringify(part(body, isNamingColumn)).toLowerCase());
}

/** Inkress drops columns that it does not know, and fetches an image in the background. */
function hasValues(record: JsonObject, values: JsonObject): boolean {
	return Object.entries(values).every(([column, value]) => {
		if (!(column in record) || column === 'image') return true;
		const stored = record[column];
		if (isObject(value)) return differingPaths(stored, value).length === 0;
		return (
			String(stored).toLowerCase() === String(value).toLowerCase() ||
			(typeof value === 'number' && Number(stored) === value)
		);
	});
}

async function create(
	{ client, hint }: WriteContext,
	writer: ItemWriter,
	table: Table,
	body: JsonObject,
): Promise<JsonObject> {
	const maker = writer.keys.at(0);
	const nameOf = ({ id }: JsonObject): string =>
		`${client.connection.apiUrl}${table.path}/${String(id)}`;

	/** This app's records since `time`, but for those that other writes are known to have made. */
	const madeSince = async (time: number): Promise<JsonObject[]> => {
		const found: JsonObject[] = [];
		for await (const page of readPages(client, table, { app: 'me', order: 'id desc' })) {
			const since = time + client.serverTime - Date.now() - CLOCK_SLACK_MS;
			const recent = page.filter((record) => !(createdAt(record) < since));
			found.push(...recent);
			if (recent.length < page.length) break;
		}
		return found.filter((record) => (recordMakers.get(nameOf(record)) ?? maker) === maker);
	};

	const find = async (
		{ sent, sentAt = 0, serverError }: WriteProgress,
		after?: InkressError,
	): Promise<JsonObject | undefined> => {
		const isEarlierRuns = after?.kind === 'key_reused';
		const records = await madeSince(isEarlierRuns ? Date.now() - KEY_LIFETIME_MS : sentAt);
		const bodies = [body, ...sent.map((request) => request.body ?? {})];
		const matching = (keeps: Parameters<typeof part>[1]): JsonObject[] =>
			records.filter((record) => bodies.some((one) => hasValues(record, part(one, keeps))));
		if (isEarlierRuns) {
			// The key holds other values, so a record is ours only if $now or the like explains them.
			const comparable = part(body, (column) => column !== 'image');
			const alike = matching(isNamingColumn).filter(
				(record) => otherValues(writer, comparable, record).length === 0,
			);
			return alike.length === 1 ? alike[0] : undefined;
		}
		const [[same], [namesake]] = [matching(() => true), matching(isNamingColumn)];
		if (same || !namesake || serverError !== 500) return same;
		throw new InkressError(
			'key_reused',
			`Inkress had a fault (HTTP 500), and its new ${table.noun} ${String(namesake.id)} is like this one but not the same`,
			`Look at that ${table.noun} in Inkress. If it is not the one you meant, make yours there, or run the workflow in the editor with only this item.`,
		);
	};
	const canRead = hasScope(client.connection, table.readScope);
	const { record, isRepeat } = await writer.write({
		method: 'POST',
		request: async () => await Promise.resolve(writeTo(table, 'POST', body)),
		lookUp: canRead ? { by: 'values', find } : undefined,
	});
	if (isRepeat)
		hint(
			`The ${table.noun} with ID ${String(record.id)} exists already, and was returned in place of a new one`,
		);
	recordMakers.set(nameOf(record), maker);
	return record;
}

export async function createByValues(
	run: WriteContext,
	writer: ItemWriter,
	table: Table,
	body: JsonObject,
): Promise<JsonObject> {
	const { event, isPerRecord } = writer.keys;
	if (!event || isPerRecord || !writer.item.isRerun) return await create(run, writer, table, body);
	// Only sending shows whose record a key holds, so a rerun sends an event's items one at a time.
	return await run
		.once('events', () => new Lanes())
		.run(event, async () => {
			requireSameList(run, writer, table);
			const record = await orError(create(run, writer, table, body));
			if (!(record instanceof InkressError)) return record;
			// Only Inkress's verdict on these values shows that the key was free.
			const isVerdict = record.facts.isFromInkress && isKind(record, 'invalid_fields', 'refused');
			if (!isVerdict || writer.progress.state !== 'refused') doubtList(run, writer);
			throw record;
		});
}
