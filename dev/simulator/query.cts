// The generic controller's filters, sorting and paging.
import { ok, type Call, type Reply } from './replies.cts';
import { millis, type Row, type Values, type World } from './world.cts';

type Test = (row: Row) => boolean;

const RANGES: Record<string, (difference: number) => boolean> = {
	min: (d) => d >= 0,
	gte: (d) => d >= 0,
	gt: (d) => d > 0,
	after: (d) => d > 0,
	max: (d) => d <= 0,
	lte: (d) => d <= 0,
	lt: (d) => d < 0,
	before: (d) => d < 0,
};

function contains(value: unknown, text: string): boolean {
	return String(value ?? '')
		.toLowerCase()
		.includes(text.toLowerCase());
}

function rangeTest(column: string, operator: string, bound: string): Test {
	const measure = column.endsWith('_at') ? millis : Number;
	const limit = measure(bound);
	return (row) => row[column] !== null && RANGES[operator](measure(row[column]) - limit);
}

/** Nothing for a filter that the table does not have: those are ignored. */
function testFor(
	world: World,
	name: string,
	value: string,
	columns: string[],
	searched: string[],
): Test | undefined {
	if (name === 'app') return value === 'me' ? (row) => world.madeByApp.has(row) : undefined;
	if (name === 'q') return (row) => searched.some((column) => contains(row[column], value));
	if (name === 'updated_since') {
		return rangeTest('updated_at', world.behaviour.updatedSinceInclusive ? 'gte' : 'gt', value);
	}
	if (columns.includes(name)) return (row) => String(row[name]) === value;

	const [prefix, dotted] = name.split('.');
	if (columns.includes(dotted)) {
		if (prefix === 'contains') return (row) => contains(row[dotted], value);
		if (prefix === 'on') return (row) => String(row[dotted]).startsWith(value);
		if (prefix in RANGES) return rangeTest(dotted, prefix, value);
	}
	const [, column, suffix] = /^(.+)_([a-z]+)$/.exec(name) ?? [];
	if (!columns.includes(column)) return undefined;
	if (suffix === 'in') {
		const allowed = new Set(value.split(','));
		return (row) => allowed.has(String(row[column]));
	}
	return suffix in RANGES ? rangeTest(column, suffix, value) : undefined;
}

function sorted(rows: Row[], order: string, page: number): Row[] {
	const [column, direction] = order.split(' ');
	const sign = direction === 'desc' ? -1 : 1;
	// Like a database, it promises no order among equal values, and changes it from page to page.
	const tie = page % 2 ? 1 : -1;
	return rows.sort((a, b) => {
		const [left, right] = [a[column], b[column]] as [string, string];
		// As in PostgreSQL, a null sorts as the largest value.
		if (left !== right && (left === null || right === null)) return left === null ? sign : -sign;
		return left === right ? tie * (a.id - b.id) : sign * (left < right ? -1 : 1);
	});
}

export function pageOf(
	{ query }: Call,
	rows: Row[],
	defaultSize: number,
	maxSize: number,
): { entries: Row[]; facts: Values; totalPages: number } {
	const page = Math.max(1, Number(query.page) || 1);
	const size = Math.min(Number(query.page_size ?? query.limit) || defaultSize, maxSize);
	return {
		entries: rows.slice((page - 1) * size, page * size),
		facts: { page, page_size: size, total_entries: rows.length },
		totalPages: Math.ceil(rows.length / size),
	};
}

export function list(
	call: Call,
	{
		name: table,
		columns,
		searched = ['name'],
	}: { name: string; columns: string[]; searched?: string[] },
	isVisible: Test,
	render: (row: Row) => Values,
): Reply {
	const { world, query, merchantId } = call;
	const known = ['id', 'uid', 'inserted_at', 'updated_at', ...columns];
	const tests = Object.entries(query).flatMap(
		([name, value]) => testFor(world, name, value, known, searched) ?? [],
	);
	const matches: Test = (row) => isVisible(row) && tests.every((test) => test(row));
	const page = Number(query.page) || 1;
	const scan = JSON.stringify([table, merchantId, { ...query, page: page % 2 }]);
	const ordered =
		world.scans?.get(scan) ??
		sorted(world.rows(table, merchantId).filter(matches), query.order ?? 'updated_at asc', page);
	world.scans?.set(scan, ordered);

	const { entries, facts, totalPages } = pageOf(call, ordered, 20, world.behaviour.maxPageSize);
	const pagination = {
		...facts,
		// The last page has neither `total_pages` nor `next_page`, and `last_page` means "previous".
		...(page < totalPages
			? { more: true, next_page: page + 1, total_pages: totalPages }
			: { more: false }),
		...(page > 1 && { last_page: page - 1 }),
	};
	return ok(world, { entries: entries.map(render), pagination });
}
