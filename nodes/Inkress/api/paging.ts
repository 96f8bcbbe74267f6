import { InkressError } from '../records/InkressError';
import { at, firstOf, objectsIn, type JsonObject } from '../records/json';
import { unexpectedReply } from './envelope';
import type { InkressClient } from './InkressClient';
import type { Table } from './tables';
import type { Query } from './transport';

/** The largest size known to work. A server that allows less simply sends more pages. */
export const PAGE_SIZE = 100;

export interface Page {
	entries: JsonObject[];
	more: boolean;
	totalPages: number | undefined;
	totalEntries: number | undefined;
	serverTime: number;
}

function stuck(table: Table): InkressError {
	return new InkressError(
		'unexpected_reply',
		`Inkress keeps sending the same page of ${table.plural}`,
		'The list would be incomplete, so none of it is returned. Try again later, or narrow the filters.',
	);
}

export async function getPage(
	client: InkressClient,
	table: Table,
	query: Query,
	page = 1,
	pageSize = PAGE_SIZE,
): Promise<Page> {
	const { result, serverTime } = await client.send({
		method: 'GET',
		path: table.path,
		scope: table.readScope,
		subject: `the list of ${table.plural}`,
		query: { ...table.query, ...query, page, page_size: pageSize },
	});
	const listed = Array.isArray(result) ? result : at(result, 'entries');
	if (!Array.isArray(listed)) throw unexpectedReply(`no list of ${table.plural}`);

	// Some lists carry these beside `entries`, with an empty `pagination`.
	const fact = (name: string): unknown =>
		firstOf(result, `pagination.${name}`, `page_info.${name}`, name);
	const count = (name: string): number | undefined => Number(fact(name)) || undefined;
	const entries = objectsIn(listed);
	const totalEntries = count('total_entries');
	const totalPages =
		count('total_pages') ??
		(totalEntries && Math.ceil(totalEntries / (count('page_size') ?? pageSize)));
	const more = entries.length > 0 && (fact('more') === true || page < (totalPages ?? 0));
	return { entries, more, totalPages, totalEntries, serverTime };
}

/** Records by ID. A page that only repeats is a fault, unless new records pushed the list along. */
class Collected {
	readonly byId = new Map<unknown, JsonObject>();

	private total: number | undefined;

	constructor(private readonly table: Table) {}

	/** Returns the records that are new. */
	add({ entries, totalEntries }: Page): JsonObject[] {
		const fresh = entries.filter((entry) => !this.byId.has(entry.id ?? JSON.stringify(entry)));
		if (entries.length && !fresh.length && totalEntries === this.total) throw stuck(this.table);
		this.total = totalEntries;
		for (const entry of fresh) this.byId.set(entry.id ?? JSON.stringify(entry), entry);
		return fresh;
	}
}

/** One page after another in the server's order, without repeats, until the caller stops. */
export async function* readPages(
	client: InkressClient,
	table: Table,
	query: Query,
	pageSize = PAGE_SIZE,
): AsyncGenerator<JsonObject[]> {
	const collected = new Collected(table);
	for (let number = 1, more = true; more; number++) {
		const page = await getPage(client, table, query, number, pageSize);
		yield collected.add(page);
		more = page.more;
	}
}

function compare(a: unknown, b: unknown): number {
	if (typeof a === 'number' && typeof b === 'number') return a - b;
	return String(a ?? '').localeCompare(String(b ?? ''));
}

/** `order` is a column and `asc` or `desc`. */
export function sortBy(records: JsonObject[], order: string): JsonObject[] {
	const [column, direction] = order.split(' ');
	records.sort((a, b) => compare(a[column], b[column]));
	return direction === 'asc' ? records : records.reverse();
}

/** Pages that are sorted by a column with ties can repeat some records and skip others. */
async function listSorted(
	client: InkressClient,
	table: Table,
	{ order, ...filters }: Query,
	limit: number,
): Promise<JsonObject[]> {
	const records: JsonObject[] = [];
	for (let number = 1, more = true; more && records.length < limit; number++) {
		const page = await getPage(
			client,
			table,
			{ ...filters, order },
			number,
			Math.min(limit, PAGE_SIZE),
		);
		records.push(...page.entries);
		more = page.more;
	}
	if (new Set(records.map(({ id }) => id)).size === records.length) return records.slice(0, limit);

	// The order of the values is right all the same, so the last one bounds a second read by ID.
	const [column, direction] = String(order).split(' ');
	const last = records.at(-1)?.[column];
	const isBound = typeof last === 'number' || (column.endsWith('_at') && direction === 'desc');
	const bound = isBound && { [`${column}_${direction === 'asc' ? 'lte' : 'gte'}`]: String(last) };
	return sortBy(await listAll(client, table, { ...bound, ...filters }), String(order)).slice(
		0,
		limit,
	);
}

export async function listSome(
	client: InkressClient,
	table: Table,
	query: Query,
	limit: number,
): Promise<JsonObject[]> {
	if (!/^id /.test(String(query.order ?? 'id ')))
		return await listSorted(client, table, query, limit);
	const records: JsonObject[] = [];
	for await (const page of readPages(client, table, query, Math.min(limit, PAGE_SIZE))) {
		records.push(...page);
		if (records.length >= limit) break;
	}
	return records.slice(0, limit);
}

/** Pages by ID instead of by position, so that records entering or leaving the list shift nothing. */
export async function* walkById(
	client: InkressClient,
	table: Table,
	query: Query,
	afterId = 0,
): AsyncGenerator<Page> {
	for (let last = afterId, more = true; more; ) {
		const page = await getPage(client, table, { ...query, order: 'id asc', id_gt: last });
		for (const { id } of page.entries) {
			if (!(Number(id) > last)) throw stuck(table);
			last = Number(id);
		}
		yield page;
		more = page.more;
	}
}

/** Fetches pages `from` to `to` side by side, and stops asking at the first that fails. */
async function getPages(
	client: InkressClient,
	table: Table,
	query: Query,
	from: number,
	to: number,
): Promise<Page[]> {
	const pages: Page[] = [];
	const firstIds = new Set<unknown>();
	let [next, last, underWay] = [from, to, 0];
	// After each page, since the client may allow more requests at once by then.
	const askForMore = async (): Promise<void> => {
		const asked: Array<Promise<void>> = [];
		for (; next <= last && underWay < client.concurrency; underWay++)
			asked.push(take(next++).then(askForMore));
		await Promise.all(asked);
	};
	const take = async (number: number): Promise<void> => {
		const page = await getPage(client, table, query, number).catch((error: unknown) => {
			last = 0;
			throw error;
		});
		underWay--;
		pages[number - from] = page;
		// Neither a wrong page count nor a repeated page may keep the reading going.
		if (!page.more || firstIds.has(page.entries[0].id)) last = Math.min(last, number);
		firstIds.add(page.entries[0]?.id);
	};
	await askForMore();
	return pages;
}

/** Every record, oldest first: new ones then land on the last page and shift no other. */
export async function listAll(
	client: InkressClient,
	table: Table,
	filters: Query,
): Promise<JsonObject[]> {
	const query = { ...filters, order: 'id asc' };
	const collected = new Collected(table);
	const totals = new Set<number | undefined>();
	let read = 0;
	let last: Page | undefined;
	while (!last || last.more) {
		const upTo = Math.max(read + 1, last?.totalPages ?? 1);
		for (const page of await getPages(client, table, query, read + 1, upTo)) {
			collected.add(page);
			totals.add(page.totalEntries);
			last = page;
			read++;
		}
	}
	if (totals.size === 1 || Object.keys(filters).length === 0) return [...collected.byId.values()];

	// Records can enter or leave a filtered list anywhere, and this one changed while it was read.
	const records: JsonObject[] = [];
	for await (const page of walkById(client, table, filters)) records.push(...page.entries);
	return records;
}
