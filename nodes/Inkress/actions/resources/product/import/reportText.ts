// The report in words: as plain text for a mail or a chat, and as HTML for a mail or a form's page.
import { shortened } from './list/cells';
import { describePlace } from './plan';
import type { FieldChange, Report, ReportRow } from './report';

/** How many entries of one kind are spelled out. The output's own lists have them all. */
const MAX_ENTRIES = 100;
const MAX_VALUE_LENGTH = 60;
const FIELD_WORDS: Partial<Record<string, string>> = {
	sku: 'SKU',
	discounted_price: 'sale price',
	units_remaining: 'stock',
	unlimited: 'unlimited stock',
	public: 'shown in the store',
	image: 'picture',
};

interface Section {
	heading: string;
	entries: string[];
}

const wordFor = (field: string): string => FIELD_WORDS[field] ?? field.replaceAll('_', ' ');

function shown(value: unknown): string {
	if (typeof value === 'boolean') return value ? 'yes' : 'no';
	if (typeof value === 'number')
		return value.toLocaleString('en', { minimumFractionDigits: value % 1 ? 2 : 0 });
	return value === null ? 'none' : shortened(String(value), MAX_VALUE_LENGTH);
}

function nameOf({ sku, title }: Pick<ReportRow, 'sku' | 'title'>): string {
	return title && sku ? `${title} (${sku})` : (title ?? sku ?? '');
}

function section<T>(heading: string, all: T[], describe: (one: T) => string): Section[] {
	const entries = all.slice(0, MAX_ENTRIES).map(describe);
	if (all.length > MAX_ENTRIES) entries.push(`There are ${all.length - MAX_ENTRIES} more.`);
	return all.length ? [{ heading, entries }] : [];
}

function summaryOf(report: Report): string {
	const { created, updated, unchanged, skipped, refused, hidden, dry_run } = report;
	const counts = `${created} new, ${updated} changed, ${unchanged} unchanged, ${skipped} skipped, ${refused} refused${hidden ? `, ${hidden} hidden` : ''}.`;
	return dry_run ? `This is a preview, and nothing has been changed yet: ${counts}` : counts;
}

function sectionsOf(report: Report): Section[] {
	const hasSeveralSheets = new Set(report.columns.map(({ sheet }) => sheet)).size > 1;
	const describeRow = (row: ReportRow): string => {
		const change = ({ field, old, new: now }: FieldChange): string =>
			`${wordFor(field)} ${row.change === 'created' ? '' : `${shown(old)} → `}${shown(now)}`;
		const changes = row.changes.map(change).join(', ');
		const who = [describePlace(row, hasSeveralSheets).replace('r', 'R'), nameOf(row)];
		const what = [changes && `${changes}.`, row.reason, ...row.notes];
		return `${who.filter(Boolean).join(', ')}: ${what.filter(Boolean).join(' ')}`;
	};
	const rows = (heading: string, wanted: ReportRow['change']): Section[] =>
		section(
			heading,
			report.rows.filter(({ change }) => change === wanted),
			describeRow,
		);
	const missing = (heading: string, wanted: boolean): Section[] =>
		section(
			heading,
			report.missing.filter(({ hidden }) => hidden === wanted),
			nameOf,
		);
	const used = new Set(
		report.columns.map(({ field, heading }) => `"${heading}" as ${wordFor(field)}`),
	);
	const ignored = report.ignored_columns.slice(0, MAX_ENTRIES).map((heading) => `"${heading}"`);
	const columns = [`Read: ${[...used].join(', ')}.`];
	if (ignored.length) columns.push(`Ignored: ${ignored.join(', ')}.`);
	return [
		...section('Please note', report.notes, String),
		...rows('Refused', 'refused'),
		...rows('Changed', 'updated'),
		...rows('New', 'created'),
		...missing('Hidden, because the list lacks them', true),
		...rows('Unchanged, with a note', 'unchanged'),
		...rows('Skipped', 'skipped'),
		...missing('Not in the list, and left as they are', false),
		{ heading: 'Columns', entries: columns },
	];
}

/** A cell must not start a line of its own, nor turn the text around it. */
const oneLine = (text: string): string =>
	text.replace(/[\s\p{Cc}\u202a-\u202e\u2066-\u2069]+/gu, ' ');

/** Braces too, since some of n8n's fields evaluate what stands in them a second time. */
const escaped = (text: string): string =>
	oneLine(text).replace(/[&<>"'{}\\]/g, (sign) => `&#${sign.charCodeAt(0)};`);

export function inWords(report: Report): { text: string; html: string } {
	const [summary, sections] = [summaryOf(report), sectionsOf(report)];
	const asText = ({ heading, entries }: Section): string =>
		[heading, ...entries.map((entry) => `- ${oneLine(entry)}`)].join('\n');
	const asHtml = ({ heading, entries }: Section): string =>
		`<h3>${heading}</h3><ul>${entries.map((entry) => `<li>${escaped(entry)}</li>`).join('')}</ul>`;
	return {
		text: [summary, ...sections.map(asText)].join('\n\n'),
		html: `<p><b>${summary}</b></p>${sections.map(asHtml).join('')}`,
	};
}
