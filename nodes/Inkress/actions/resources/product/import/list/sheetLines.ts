// Turns one sheet into lines: it finds the tables, and chooses the columns of each.
import { columnLetter, type Sheet, type SheetRow } from '../../../../../records/sheets';
import { shortened, textIn } from './cells';
import type { Field } from './columnNames';
import { chooseColumns, type ColumnChoices } from './columns';
import { isLoneCell } from './extraRows';
import { isStandInTitle } from './headings';
import { Line, type Layout } from './Line';
import { currenciesIn } from './prices';
import type { ListRow } from './readLine';
import { markRelabelled } from './relabelled';
import { findSizeColumns } from './sizeHeadings';
import { stateCurrencies } from './statedCurrency';
import { findTables, VALUES } from './tables';

export interface ListSettings extends ColumnChoices {
	/** The only sheet to read. */
	sheet?: string;
	/** Chooses between price columns that name their currencies. */
	currency?: string;
	now: number;
	timezone: string;
}

/** A sheet, and the name of its file where an import has several. */
export type NamedSheet = Sheet & { file?: string };

export interface SheetLines {
	sheet: NamedSheet;
	/** Rows above the headings, and further rows of headings. */
	extras: ListRow[];
	/** The rows above the first headings. */
	above: SheetRow[];
	/** Those, and the rows of tables that have no usable headings. */
	unread: SheetRow[];
	/** The row above the first headings, where each section repeats those. */
	firstSection?: string;
	layouts: Layout[];
	lines: Line[];
}

export const labelOf = ({ file, name }: NamedSheet): string | null =>
	[file, name].filter(Boolean).join(': ') || null;

export function linesOf(sheet: NamedSheet, settings: ListSettings): SheetLines {
	const { above, tables } = findTables(sheet, settings);
	const label = labelOf(sheet);
	const found: SheetLines = { sheet, above, extras: [], unread: above, layouts: [], lines: [] };
	if (!tables.length) return found;
	const skip = (row: number, title: string, skipped: string): number =>
		found.extras.push({ row, sheet: label, title: shortened(title, 96), notes: [], skipped });
	for (const row of above) skip(row.number, textIn(row), 'It stands above the headings.');

	const namesCurrency = (heading: string): boolean =>
		currenciesIn(heading).some((named) => named === settings.currency);
	// A list that was laid out for print repeats its headings on each page.
	const rowsByHeadings = new Map<string, { headings: string[]; rows: SheetRow[] }>();
	tables.forEach(({ headings, headingRow, rows }, index) => {
		const isBeside = headingRow === tables[index - 1]?.headingRow;
		if (!isBeside && (index > 0 || !rows.length))
			skip(headingRow, headings.join(' '), 'It is a row of headings.');
		const alike = rowsByHeadings.get(headings.join('\n')) ?? { headings, rows: [] };
		for (const row of rows) alike.rows.push(row);
		if (rows.length) rowsByHeadings.set(headings.join('\n'), alike);
	});
	for (const { headings, rows } of rowsByHeadings.values()) {
		const sizes = findSizeColumns(headings, rows, settings);
		const chosen = sizes.length
			? { ...settings.chosen, price: `column ${columnLetter(sizes[0])}` }
			: settings.chosen;
		const columns = chooseColumns(headings, rows, { ...settings, chosen }, namesCurrency);
		if (sizes.length) columns.price = sizes;
		const fields = Object.keys(columns) as Field[];
		const hasValue = fields.some((field) => VALUES.includes(field) || field in settings.chosen);
		if (!hasValue || !(columns.sku ?? columns.title)) {
			for (const row of rows)
				skip(row.number, textIn(row), 'Its table has no headings such as Title and Price.');
			found.unread = found.unread.concat(rows);
			continue;
		}
		const hasStandInTitles =
			settings.chosen.title === undefined && isStandInTitle(headings[columns.title?.[0] ?? -1]);
		const layout = {
			sheet: label,
			headings,
			columns,
			currencies: headings.map(currenciesIn),
			delimiter: sheet.delimiter,
			hasStandInTitles,
		};
		found.layouts.push(layout);
		for (const row of rows) found.lines.push(new Line(layout, row));
	}
	// Table by table, so that a row follows the one above it and not the one beside it.
	if (tables.length > 1) {
		const order = new Map(tables.flatMap(({ rows }) => rows).map((row, at) => [row, at]));
		found.lines.sort((a, b) => Number(order.get(a.row)) - Number(order.get(b.row)));
	}
	for (const line of found.lines) if (isLoneCell(line)) line.loneText = textIn(line.row);
	const hasSections = tables.some(({ headingRow }) => headingRow !== tables[0].headingRow);
	if (hasSections && above.length) found.firstSection = textIn(above[above.length - 1]);
	markRelabelled(found.lines, new Set(tables.map(({ rows }) => rows[0])));
	stateCurrencies(found.lines, above, sheet.name);
	return found;
}
