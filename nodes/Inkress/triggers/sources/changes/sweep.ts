// Reads the records whose time has moved. Only Inkress's own times are compared, never n8n's clock.
import { getPage, walkById, type Page } from '../../../api/paging';
import type { Table } from '../../../api/tables';
import type { Query } from '../../../api/transport';
import { DAY_MS } from '../../../records/durations';
import { digest, type JsonObject } from '../../../records/json';
import { statusChangedAt, toIso, updatedAt } from '../../../records/timestamps';
import type { Poll } from '../Poll';
import type { Cursor, Sweep } from '../storedPositions';

/** How much older than the newest change a record may be when it first shows up. */
export const OVERLAP_MS = 10 * 60 * 1000;
export const MAX_BATCH = 500;
/** How far back a trigger looks when it has lost its position. */
export const LOOK_BACK_MS = 30 * DAY_MS;

/** A column that tells when a record changed. */
export interface TimeColumn {
	column: string;
	timeOf(record: JsonObject): number;
	since(seconds: number, inMillis?: boolean): Query;
}

export const UPDATED: TimeColumn = {
	column: 'updated_at',
	timeOf: updatedAt,
	since: (seconds) => ({ updated_since: toIso(seconds * 1000) }),
};

/** When an order's status last changed. A payment may stamp only this column, whose unit is not known. */
export const STATUS_CHANGED: TimeColumn = {
	column: 'status_on',
	timeOf: statusChangedAt,
	since: (seconds, inMillis) => ({ status_on_gte: inMillis ? seconds * 1000 : seconds }),
};

export interface Source {
	table: Table;
	query: Query;
	timeColumn: TimeColumn;
}

export interface Reader {
	isFull(): boolean;
	read(record: JsonObject, sweep: Sweep): void;
}

/** A digest that changes with each edit. Times without a fraction cannot tell two edits in one second apart, but the values can. */
export function revisionOf(record: JsonObject): string {
	const time = String(record.updated_at);
	const telling = time.includes('.') ? time : { ...record, merchant: null, customer: null };
	return digest(telling).slice(0, 8);
}

function beginSweep({ entries, serverTime }: Page, timeColumn: TimeColumn, from: number): Sweep {
	const upTo = Math.max(from, ...entries.map(timeColumn.timeOf).filter(Number.isFinite));
	// A record dated in the future must not drag the cursor past changes that are still to come.
	const present = Math.min(upTo, serverTime || upTo);
	const inMillis = entries.some(
		(record) => record[timeColumn.column] === timeColumn.timeOf(record),
	);
	return { upTo, nextFrom: Math.max(from, present - OVERLAP_MS), afterId: 0, inMillis };
}

/** Gives `reader` each record that changed since `cursor`, and returns where to go on. */
export async function readChanged(
	{ client, isLate }: Poll,
	{ table, query, timeColumn }: Source,
	cursor: Cursor,
	reader: Reader,
): Promise<Cursor> {
	const { from } = cursor;
	let { sweep, fingerprint } = cursor;
	// A second early, whether the filter is inclusive or not and however it rounds.
	const seconds = Math.max(0, Math.floor(from / 1000) - 1);
	let onlyPage: Page[] | undefined;

	if (!sweep) {
		const order = `${timeColumn.column} desc`;
		const newest = await getPage(client, table, { ...query, ...timeColumn.since(seconds), order });
		const entries = newest.entries.filter(
			(record) => !(timeColumn.timeOf(record) < seconds * 1000),
		);
		const more = newest.more && entries.length === newest.entries.length;
		const marks = entries.map((record) => [record.id, record.status, revisionOf(record)]);
		fingerprint = digest(newest.totalEntries, marks).slice(0, 16);
		if (more && fingerprint === cursor.fingerprint) return cursor;

		sweep = beginSweep(newest, timeColumn, from);
		entries.sort((a, b) => Number(a.id) - Number(b.id));
		if (!more) onlyPage = [{ ...newest, entries, more }];
	}

	let { afterId } = sweep;
	const rest = { ...query, ...timeColumn.since(seconds, sweep.inMillis) };
	for await (const { entries, more } of onlyPage ?? walkById(client, table, rest, afterId)) {
		for (const record of entries) {
			if (reader.isFull()) return { from, fingerprint, sweep: { ...sweep, afterId } };
			reader.read(record, sweep);
			afterId = Number(record.id);
		}
		if (more && isLate()) return { from, fingerprint, sweep: { ...sweep, afterId } };
	}
	return { from: sweep.nextFrom, fingerprint };
}

/** The latest records by `timeOf`, less those that tie with the last: ties come in any order. */
export function withoutLastTie(
	records: JsonObject[],
	timeOf: TimeColumn['timeOf'],
): { records: JsonObject[]; after: number } {
	const after = Math.min(...records.map(timeOf).filter(Number.isFinite));
	return { records: records.filter((record) => timeOf(record) > after), after };
}
