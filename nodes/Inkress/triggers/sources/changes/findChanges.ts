// The events "created" and "updated", for any table. Each change of a record is an event of its own.
import { getPage, listSome } from '../../../api/paging';
import type { JsonObject } from '../../../records/json';
import { createdAt, updatedAt } from '../../../records/timestamps';
import type { Poll } from '../Poll';
import type { Change, ChangesPosition, Cursor } from '../storedPositions';
import {
	LOOK_BACK_MS,
	MAX_BATCH,
	OVERLAP_MS,
	readChanged,
	revisionOf,
	UPDATED,
	withoutLastTie,
} from './sweep';
import type { Watch } from './Watch';

export const MAX_SEEN = 5000;

export interface Changes {
	records: JsonObject[];
	state: ChangesPosition;
}

export function changeOf({ event }: Watch, record: JsonObject): Change {
	const id = Number(record.id);
	return event === 'updated'
		? [id, updatedAt(record), revisionOf(record)]
		: [id, createdAt(record), ''];
}

/** Drops the changes behind the cursor. It gives up the oldest part of the overlap when a bulk change would make it too much to remember. */
function forgetOld(cursor: Cursor, seen: Change[]): ChangesPosition {
	const { sweep } = cursor;
	// A record that this sweep has yet to reach still needs its entry, however old it is.
	const ahead = seen.filter(([id]) => sweep && id > sweep.afterId);
	const behind = seen.filter(([id]) => !sweep || id <= sweep.afterId).sort((a, b) => b[1] - a[1]);
	const from = Math.max(sweep?.nextFrom ?? cursor.from, behind[MAX_SEEN]?.[1] ?? 0);
	return {
		...cursor,
		...(sweep ? { sweep: { ...sweep, nextFrom: from } } : { from }),
		seen: [...behind.filter(([, time]) => time > from), ...ahead],
	};
}

export async function findChanges(
	poll: Poll,
	watch: Watch,
	state: ChangesPosition,
): Promise<Changes> {
	const seen = new Map(state.seen.map((entry) => [entry[0], entry]));
	const records: JsonObject[] = [];
	const cursor = await readChanged(poll, { ...watch, timeColumn: UPDATED }, state, {
		isFull: () => records.length === MAX_BATCH,
		read(record, { upTo }) {
			const change = changeOf(watch, record);
			const [id, time, revision] = change;
			if (!(time > state.from && time <= upTo) || seen.get(id)?.[2] === revision) return;
			seen.set(id, change);
			records.push(record);
		},
	});
	return { records, state: forgetOld(cursor, [...seen.values()]) };
}

/** With no bookmark: the latest changes, oldest first, and a cursor that goes on after them. */
export async function lookBack({ client }: Poll, watch: Watch): Promise<Changes> {
	const { table, query, event } = watch;
	const timeOf = (record: JsonObject): number => changeOf(watch, record)[1];
	const order = event === 'updated' ? 'updated_at desc' : 'inserted_at desc';
	const now = (await getPage(client, table, query, 1, 1)).serverTime || Date.now();
	const latest = await listSome(client, table, { ...query, order }, MAX_BATCH);
	const { records, after } =
		latest.length === MAX_BATCH ? withoutLastTie(latest, timeOf) : { records: latest, after: 0 };

	const recent = records.filter((record) => timeOf(record) > now - LOOK_BACK_MS).reverse();
	const cursor = { from: Math.max(after, now - OVERLAP_MS) };
	const seen = recent.map((record) => changeOf(watch, record));
	return { records: recent, state: forgetOld(cursor, seen) };
}
