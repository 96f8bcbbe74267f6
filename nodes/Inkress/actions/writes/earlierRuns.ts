// Checks that the record which an earlier run made under an item's key is that item's. Items are
// numbered within their event, so a rerun whose list has changed meets the keys of other items.
import type { Table } from '../../api/tables';
import { InkressError } from '../../records/InkressError';
import type { JsonObject } from '../../records/json';
import { isBlank } from '../../records/values';
import { leavesOf } from './Intent';
import type { ItemWriter } from './ItemWriter';
import type { WriteContext } from './WriteContext';

function isSameValue(asked: unknown, stored: unknown): boolean {
	return (
		String(stored).toLowerCase() === String(asked).toLowerCase() ||
		(typeof asked === 'number' && Number(stored) === asked)
	);
}

/** The fields in which the record has another value. Inkress drops what it does not know, so gaps do not count. */
export function otherValues(writer: ItemWriter, values: JsonObject, record: JsonObject): string[] {
	const stored = new Map(leavesOf(record));
	return leavesOf(values)
		.filter(([path, asked]) => {
			const value = stored.get(path);
			if (isBlank(value) || isBlank(asked) || isSameValue(asked, value)) return false;
			const { intent } = writer.item;
			// A later step may have changed the metadata, and what every item has tells none of them apart.
			const name = path.slice(path.lastIndexOf('/') + 1);
			if (path.startsWith('/meta_data/') && intent.isConstant(name, asked)) return false;
			return !intent.explains(asked, value);
		})
		.map(([path]) => `another value for "${path.slice(path.lastIndexOf('/') + 1)}"`);
}

/** The events whose list is not what it was in an earlier run, or could not be compared with it. */
function doubtedLists({ once }: WriteContext): Set<string | undefined> {
	return once('doubtedLists', () => new Set());
}

export function doubtList(run: WriteContext, { keys, item }: ItemWriter): void {
	if (keys.event && item.isRerun) doubtedLists(run).add(keys.event);
}

export function madeAtOtherPlace({ noun }: Table, record: JsonObject): InkressError {
	return new InkressError(
		'reference_taken',
		`This ${noun} was not sent, because an earlier run of this step had other items, and made ${noun} ${String(record.id)} with the same values`,
		`Look at that ${noun} in Inkress. If you need a second one, make it there, or run the workflow in the editor with only this item.`,
	);
}

/** Refuses a new record for an event whose list is in doubt, since another key may hold it already. */
export function requireSameList(run: WriteContext, { keys }: ItemWriter, table: Table): void {
	if (!doubtedLists(run).has(keys.event)) return;
	throw new InkressError(
		'reference_taken',
		`This ${table.noun} was not sent, because an earlier run of this step may have had other items and made it already`,
		`Look in Inkress for the ${table.noun}. If it is not there, make it in Inkress, or run the workflow in the editor with only this item.`,
	);
}
