// The import's one output item: what became of each row, and of each column.
import { skuOf } from '../../../../records/Catalogue';
import { CURRENCIES, PRODUCT_STATUSES } from '../../../../records/codes';
import { flag, number, text, type Column, type Shape } from '../../../../records/columns';
import { at, type JsonObject } from '../../../../records/json';
import { columnLetter, isFilled } from '../../../../records/sheets';
import { fieldName } from '../PriceList';
import { SALE_PRICE } from '../rules';
import { asWritten } from '../writeRow';
import type { Categories } from './Categories';
import type { List } from './list';
import { shortened } from './list/cells';
import type { Place } from './list/Line';
import type { Step } from './plan';

export const CHANGES = ['created', 'updated', 'unchanged', 'skipped', 'refused'] as const;
type Change = (typeof CHANGES)[number];

/** What is listed for a new product, besides its SKU and title. */
const NEW_PATHS = ['price', 'currency_id', SALE_PRICE, 'units_remaining', 'category_id', 'status'];
const MAX_NAME_LENGTH = 200;

export interface FieldChange {
	field: string;
	old: unknown;
	new: unknown;
}

export interface ReportRow extends Place {
	change: Change;
	id: number | null;
	sku: string | null;
	title: string | null;
	changes: FieldChange[];
	/** Why it was skipped or refused. */
	reason: string | null;
	notes: string[];
}

export interface Report extends Record<Change, number> {
	hidden: number;
	dry_run: boolean;
	notes: string[];
	columns: Array<{ field: string; heading: string; letter: string; sheet: string | null }>;
	ignored_columns: string[];
	/** Every row but those that are unchanged and have no note. */
	rows: ReportRow[];
	missing: Array<{ id: number; sku: string | null; title: string; hidden: boolean }>;
}

const list = (name: string, items?: Record<string, Column>): Column => ({
	type: 'array',
	items,
	read: (report) => report[name],
});
const each = (column: (name: string) => Column, ...names: string[]): Record<string, Column> =>
	Object.fromEntries(names.map((name) => [name, column(name)]));

export const REPORT: Shape = {
	columns: {
		...each(number, ...CHANGES, 'hidden'),
		dry_run: flag('dry_run'),
		notes: list('notes'),
		columns: list('columns', each(text, 'field', 'heading', 'letter', 'sheet')),
		ignored_columns: list('ignored_columns'),
		rows: list('rows', {
			...each(number, 'row', 'id'),
			...each(text, 'sheet', 'change', 'sku', 'title', 'reason'),
			// The old and the new value have the type of their field, so the schema leaves them open.
			changes: list('changes', each(text, 'field')),
			notes: list('notes'),
		}),
		missing: list('missing', {
			id: number('id'),
			...each(text, 'sku', 'title'),
			hidden: flag('hidden'),
		}),
		...each(text, 'text', 'html'),
	},
	more: [],
};

/** With names in place of Inkress's codes. */
function valueAt(product: JsonObject | undefined, path: string, categories: Categories): unknown {
	const value = at(product, path) ?? null;
	if (value === null) return null;
	if (path === 'currency_id') return CURRENCIES.nameOf(value) ?? value;
	if (path === 'status') return PRODUCT_STATUSES.nameOf(value) ?? value;
	if (path === 'category_id') return categories.nameOf(value) ?? value;
	if (path === SALE_PRICE) return Number(value) || null;
	return path === 'price' ? Number(value) : value;
}

function changesOf({ before, result }: Step, categories: Categories): FieldChange[] {
	if (!result || result.change === 'unchanged') return [];
	const isNew = result.change === 'created';
	const [old, now] = [before && asWritten(before), asWritten(result.product)];
	return (
		(isNew ? NEW_PATHS : result.paths)
			.filter((path) => path !== 'data.hidden_by_import')
			.filter((path) => !(isNew && path === 'units_remaining' && now.unlimited))
			// Published is Inkress's default, which a preview cannot show.
			.filter((path) => !(isNew && valueAt(now, path, categories) === 'published'))
			.map((path) => ({
				field: fieldName(path).replace(/_id$/, ''),
				old: valueAt(old, path, categories),
				new: valueAt(now, path, categories),
			}))
			.filter((change) => !isNew || change.new !== null)
	);
}

export function changeOf({ result, refusal }: Step): Change {
	return refusal ? 'refused' : (result?.change ?? 'skipped');
}

function rowOf(step: Step, categories: Categories): ReportRow {
	const { source, result, refusal, skipped = null } = step;
	const product = result?.product ?? step.group?.product;
	const name = (own?: string, stored?: unknown): string | null =>
		shortened(own ?? String(stored ?? ''), MAX_NAME_LENGTH) || null;
	return {
		row: source.row,
		sheet: source.sheet,
		change: changeOf(step),
		id: Number(product?.id) || null,
		sku: name(source.sku, product && skuOf(product)),
		title: name(source.title, product?.title),
		changes: changesOf(step, categories),
		reason: refusal ? `${refusal.message}. ${refusal.advice}` : skipped,
		notes: result ? [...source.notes, ...result.notes] : [],
	};
}

function columnsOf({ layouts }: List): Pick<Report, 'columns' | 'ignored_columns'> {
	const columns: Report['columns'] = [];
	const ignored = new Set<string>();
	for (const { sheet, headings, columns: byField } of layouts) {
		const used = new Set(Object.values(byField).flat());
		for (const [name, some] of Object.entries(byField)) {
			const field = name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
			for (const column of some)
				columns.push({ field, heading: headings[column], letter: columnLetter(column), sheet });
		}
		for (const [column, heading] of headings.entries())
			if (!used.has(column) && isFilled(heading)) ignored.add(shortened(heading, MAX_NAME_LENGTH));
	}
	return { columns, ignored_columns: [...ignored] };
}

export interface Outcome {
	list: List;
	steps: Step[];
	categories: Categories;
	missing: JsonObject[];
	hidden: Set<JsonObject>;
	isDryRun: boolean;
}

export function reportOf({
	list: read,
	steps,
	categories,
	missing,
	hidden,
	isDryRun,
}: Outcome): Report {
	const counts = { created: 0, updated: 0, unchanged: 0, skipped: 0, refused: 0 };
	for (const step of steps) counts[changeOf(step)]++;
	const isWorthListing = (step: Step): boolean =>
		changeOf(step) !== 'unchanged' ||
		step.source.notes.length + Number(step.result?.notes.length) > 0;
	return {
		...counts,
		hidden: hidden.size,
		dry_run: isDryRun,
		notes: read.notes,
		...columnsOf(read),
		rows: steps.filter(isWorthListing).map((step) => rowOf(step, categories)),
		missing: missing.map((product) => ({
			id: Number(product.id),
			sku: skuOf(product) || null,
			title: String(product.title),
			hidden: hidden.has(product),
		})),
	};
}
