// Finds records by their `reference_id`.
import { isKind, orError } from '../records/InkressError';
import type { JsonObject } from '../records/json';
import type { InkressClient } from './InkressClient';
import { listAll } from './paging';
import type { Table } from './tables';
import type { Query } from './transport';

const BATCH_SIZE = 40;
/** A comma would split the reference in two, and long ones would overflow the URL. */
const BATCHABLE = /^[\w .:#/-]{1,64}$/;

async function listMatching(
	client: InkressClient,
	table: Table,
	filter: Query,
): Promise<JsonObject[]> {
	return await listAll(client, table, { ...filter, ...table.lookUpQuery });
}

/** Compares here too, in case Inkress ignores the filter. A live record wins over a test one. */
function pick(records: JsonObject[], reference: string): JsonObject | undefined {
	const matching = records.filter((record) => record.reference_id === reference);
	return matching.find((record) => record.test !== true) ?? matching[0];
}

export async function findByReference(
	client: InkressClient,
	table: Table,
	reference: string,
): Promise<JsonObject | undefined> {
	return pick(await listMatching(client, table, { reference_id: reference }), reference);
}

interface LookUp {
	references: string[];
	found?: Promise<JsonObject[] | Error>;
}

/**
 * Looks up the references of a run's items many to a request. An answer may be minutes old when it
 * is used; whatever was made since is covered by the idempotency key.
 */
export class ReferenceLookUps {
	private readonly asked = new Set<string>();

	private open: LookUp = { references: [] };

	constructor(
		private readonly client: InkressClient,
		private readonly table: Table,
	) {}

	/** The function that it returns does the look-up, for all the references added until then. */
	add(reference: string): () => Promise<JsonObject | undefined> {
		const alone = async (): Promise<JsonObject | undefined> =>
			await findByReference(this.client, this.table, reference);
		if (!BATCHABLE.test(reference) || this.asked.has(reference)) return alone;

		this.asked.add(reference);
		if (this.open.found || this.open.references.length === BATCH_SIZE)
			this.open = { references: [] };
		const batch = this.open;
		batch.references.push(reference);
		return async () => {
			if (batch.references.length === 1) return await alone();
			const filter = { reference_id_in: batch.references.join(',') };
			const found = await (batch.found ??= orError(listMatching(this.client, this.table, filter)));
			if (Array.isArray(found)) return pick(found, reference);
			if (isKind(found, 'refused', 'invalid_fields')) return await alone();
			throw found;
		};
	}
}
