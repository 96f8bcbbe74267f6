// Reads a price list out of sheets. It is pure, and knows nothing of the catalogue.
//
//   sheets ─► tables ─► columns ─► lines ─► variants folded ─► a listing for each row
import { loosely } from '../../../../../records/Catalogue';
import { InkressError } from '../../../../../records/InkressError';
import {
	columnLetter,
	isFilled,
	textOf,
	type Sheet,
	type SheetRow,
} from '../../../../../records/sheets';
import { shortened } from './cells';
import type { Field } from './columnNames';
import { chooseColumns, findChosen, type ColumnChoices } from './columns';
import { fillDittos } from './dittos';
import { isLoneCell, skipExtraRows, usualWidth } from './extraRows';
import { countHeadings, isAmount, isOtherSheet, isStandInTitle, meaningsOf } from './headings';
import { Line, type Layout } from './Line';
import { tellNamesakesApart } from './namesakes';
import { Notation } from './Notation';
import { currenciesIn } from './prices';
import { readLine, type ListRow } from './readLine';
import { checkScale } from './scale';
import { findSizeColumns } from './sizeHeadings';
import { splitBySize } from './sizePrices';
import { stateCurrencies } from './statedCurrency';
import { markSharedStock } from './stock';
import { findTables, headingsIn, VALUES } from './tables';
import { foldVariants } from './variants';

export interface ListSettings extends ColumnChoices {
	/** The only sheet to read. */
	sheet?: string;
	/** Chooses between price columns that name their currencies. */
	currency?: string;
	now: number;
	timezone: string;
}

export interface List {
	rows: ListRow[];
	/** One for each table that was read. */
	layouts: Layout[];
	/** About the list as a whole. */
	notes: string[];
	/** One of several files, if nothing in it could be read. */
	unreadFile?: string;
}

/** A sheet, and the name of its file where an import has several. */
export type NamedSheet = Sheet & { file?: string };

interface SheetLines {
	sheet: NamedSheet;
	/** Rows above the headings, and further rows of headings. */
	extras: ListRow[];
	/** The rows above the first headings. */
	above: SheetRow[];
	/** The row above the first headings, where each section repeats those. */
	firstSection?: string;
	layouts: Layout[];
	lines: Line[];
}

const MAX_LISTED = 20;
const quoted = (names: string[]): string =>
	names
		.slice(0, MAX_LISTED)
		.map((name) => `"${shortened(name, 40)}"`)
		.join(', ') + (names.length > MAX_LISTED ? ' and more' : '');
const labelOf = ({ file, name }: NamedSheet): string | null =>
	[file, name].filter(Boolean).join(': ') || null;
const textIn = ({ cells }: SheetRow): string => cells.filter(isFilled).map(textOf).join(' ');

function refuse(message: string, advice: string): never {
	throw new InkressError('invalid_value', message, advice);
}

/** Every visible sheet, or the one that the builder chose. A text file's only sheet has no name. */
export function isWanted(sheet: Pick<Sheet, 'name' | 'isHidden'>, chosen?: string): boolean {
	if (chosen === undefined || sheet.name === undefined) return !sheet.isHidden;
	return loosely(sheet.name) === loosely(chosen);
}

function linesOf(sheet: NamedSheet, settings: ListSettings): SheetLines {
	const { above, tables } = findTables(sheet, settings);
	const label = labelOf(sheet);
	const found: SheetLines = { sheet, above, extras: [], layouts: [], lines: [] };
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
			for (const row of rows) skip(row.number, textIn(row), 'Its headings are not known.');
			continue;
		}
		const hasStandInTitles =
			settings.chosen.title === undefined && isStandInTitle(headings[columns.title?.[0] ?? -1]);
		const layout = {
			sheet: label,
			headings,
			columns,
			delimiter: sheet.delimiter,
			hasStandInTitles,
		};
		found.layouts.push(layout);
		for (const row of rows) found.lines.push(new Line(layout, row));
	}
	// Table by table, so that a row follows the one above it and not the one beside it.
	const order = new Map(tables.flatMap(({ rows }) => rows).map((row, at) => [row, at]));
	found.lines.sort((a, b) => Number(order.get(a.row)) - Number(order.get(b.row)));
	for (const line of found.lines) if (isLoneCell(line)) line.loneText = textIn(line.row);
	const hasSections = tables.some(({ headingRow }) => headingRow !== tables[0].headingRow);
	if (hasSections && above.length) found.firstSection = textIn(above[above.length - 1]);
	stateCurrencies(found.lines, above, sheet.name);
	return found;
}

function refuseUnknown(sheets: NamedSheet[], settings: ListSettings): never {
	const rows = sheets
		.flatMap((sheet) => sheet.rows.slice(0, 20))
		.map(({ cells }) => headingsIn(cells));
	const isBare = (sheet: Sheet): boolean => {
		const { tables } = findTables(sheet, settings);
		return tables.length > 0 && tables.every((table) => !table.rows.length);
	};
	if (!rows.length || sheets.some(isBare))
		refuse('The list has no products', 'Put one product in each row below the headings.');
	const width = (row: string[]): number => Math.min(2, row.filter(Boolean).length);
	const [likeliest] = rows.sort(
		(a, b) => countHeadings(b) - countHeadings(a) || width(b) - width(a),
	);
	refuse(
		`The list needs a column with the SKU or the title, and one with the price or the stock. Its headings seem to be ${quoted(likeliest.filter(Boolean))}`,
		"Give the columns headings such as SKU, Title, Price and Stock. Or, in the Inkress node, add the option 'Columns' and enter the headings there. A cost is never taken for a price.",
	);
}

function checkChoices(layouts: Layout[], { chosen }: ColumnChoices): void {
	for (const choice of Object.values(chosen)) {
		if (layouts.some(({ headings }) => findChosen(headings, choice) !== undefined)) continue;
		refuse(
			`The list has no column "${choice}". Its headings are ${quoted(layouts[0].headings.filter(Boolean))}`,
			"Correct the heading under the Inkress node's option 'Columns', or remove it there.",
		);
	}
}

function notesOn({ sheet, layouts, lines }: SheetLines, { chosen }: ColumnChoices): string[] {
	const [{ columns, headings }] = layouts;
	const stated = [...new Set(lines.flatMap(({ statedCurrency }) => statedCurrency ?? []))];
	const used = Object.values({ ...columns, size: [] }).flat();
	const likeStock = headings.filter(
		(one, at) => !used.includes(at) && /stock|qty|quantity/i.test(one),
	);
	const price = headings[columns.price?.[0] ?? -1] ?? '';
	const bySize = (columns.price ?? []).map((column) => headings[column]);
	const name = labelOf(sheet);
	const subject = name ? `The sheet "${name}"` : 'The list';
	return [
		!columns.price && `${subject} has no price column, so its prices were not read.`,
		bySize.length > 1 &&
			`${subject} has ${quoted(bySize)}, which were read as the price of each size.`,
		chosen.price === undefined &&
			bySize.length === 1 &&
			(isAmount(price) || meaningsOf(price).some(({ isLoose }) => isLoose)) &&
			`${subject} has ${quoted([price])}, which was read as the price that customers pay.`,
		!(columns.stock ?? columns.newStock) &&
			likeStock.length > 0 &&
			`${subject} has ${quoted(likeStock)}, which was not read as the stock. If it is the stock, call it Stock.`,
		stated.length > 0 &&
			`${subject} names ${stated.join(' and ')} in a title or a note, so the prices that this covers were read in that.`,
		sheet.inferredEncoding &&
			`The file does not say its encoding, and was read as ${sheet.inferredEncoding}. If a letter looks wrong, save it as CSV UTF-8.`,
	].filter((note): note is string => Boolean(note));
}

function rowsOf(
	{ above, extras, firstSection, layouts, lines }: SheetLines,
	settings: ListSettings,
): ListRow[] {
	checkScale(layouts, [...above.map(textIn), ...lines.flatMap(({ loneText }) => loneText ?? [])]);
	markSharedStock(lines);
	fillDittos(lines);
	skipExtraRows(lines);
	foldVariants(lines);
	tellNamesakesApart(lines, firstSection);
	const products = splitBySize(lines, layouts);
	const context = { ...settings, notation: new Notation(products.filter((line) => !line.skipped)) };
	const width = usualWidth(lines);
	return [...extras, ...products.map((line) => readLine(line, context, width))].sort(
		(a, b) => a.row - b.row,
	);
}

export function readList(sheets: NamedSheet[], settings: ListSettings): List {
	const wanted = sheets.filter((sheet) => isWanted(sheet, settings.sheet));
	if (!wanted.length && settings.sheet !== undefined)
		refuse(
			`The workbook has no sheet "${settings.sheet}". It has ${quoted(sheets.map(({ name }) => String(name)))}`,
			"Correct the Inkress node's option 'Sheet', or remove it.",
		);
	const found = wanted.map((sheet) => linesOf(sheet, settings)).filter(({ lines }) => lines.length);
	if (!found.length) refuseUnknown(wanted, settings);
	checkChoices(
		found.flatMap(({ layouts }) => layouts),
		settings,
	);

	// Beside a sheet with prices, one without is about something else, such as Square's components.
	const hasPrices = ({ layouts }: SheetLines): boolean =>
		layouts.some(({ columns }) => columns.price);
	const hasOnlyAmounts = ({ layouts }: SheetLines): boolean =>
		settings.chosen.price === undefined &&
		layouts.every(({ columns, headings }) => isAmount(headings[columns.price?.[0] ?? -1]));
	const rankOf = (one: SheetLines): number =>
		hasPrices(one)
			? 1 + Number(!hasOnlyAmounts(one)) + 2 * Number(!isOtherSheet(one.sheet.name))
			: 0;
	const best = new Map<string | undefined, number>();
	for (const one of found)
		best.set(one.sheet.file, Math.max(rankOf(one), best.get(one.sheet.file) ?? 0));
	const used = found.filter((one) => rankOf(one) === best.get(one.sheet.file));
	const whyLeftOut = (sheet: NamedSheet): string => {
		if (sheet.isHidden) return 'it is hidden';
		return found.some((one) => one.sheet === sheet && hasPrices(one) && isOtherSheet(sheet.name))
			? 'its name suggests costs, old prices or past sales. If it has your prices, rename it'
			: 'it has no headings for products and their prices';
	};
	const leftOut = sheets
		.filter((sheet) => settings.sheet === undefined && !used.some((one) => one.sheet === sheet))
		.filter(({ isHidden, rows }) => isHidden || rows.length)
		.map((sheet) => `The sheet "${labelOf(sheet)}" was left out, because ${whyLeftOut(sheet)}.`);
	return {
		rows: used.flatMap((one) => rowsOf(one, settings)),
		unreadFile: sheets.find(({ file }) => !best.has(file))?.file,
		layouts: used.flatMap(({ layouts }) => layouts),
		notes: [...used.flatMap((one) => notesOn(one, settings)), ...leftOut],
	};
}
