// Reads a price list out of sheets. It is pure, and knows nothing of the catalogue.
//
//   sheets ─► tables ─► columns ─► lines ─► variants folded ─► a listing for each row
import { loosely } from '../../../../../records/Catalogue';
import { InkressError } from '../../../../../records/InkressError';
import type { Sheet } from '../../../../../records/sheets';
import { textIn } from './cells';
import { checkChoices } from './choices';
import { fillDittos } from './dittos';
import { skipExtraRows, usualWidth } from './extraRows';
import { countHeadings, isAmount, isOtherSheet } from './headings';
import { anyHasColumn, type Layout } from './Line';
import { tellNamesakesApart } from './namesakes';
import { Notation } from './Notation';
import { hasBarePercentages } from './prices';
import { notesOn, quoted } from './notes';
import { readLine, type ListRow } from './readLine';
import { checkScale } from './scale';
import {
	labelOf,
	linesOf,
	type ListSettings,
	type NamedSheet,
	type SheetLines,
} from './sheetLines';
import { splitBySize } from './sizePrices';
import { markSharedStock } from './stock';
import { findTables, headingsIn } from './tables';
import { foldVariants } from './variants';

export interface List {
	rows: ListRow[];
	/** One for each table that was read. */
	layouts: Layout[];
	/** About the list as a whole. */
	notes: string[];
	/** One of several files, if nothing in it could be read. */
	unreadFile?: string;
	/** The visible sheets, or the parts of them, whose headings were not understood. */
	unread: NamedSheet[];
}

/** Work that pauses now and then, so that other work can go on. The first pause comes once the columns are settled. */
export type Reading<T> = Generator<void, T, void>;

const ROWS_BETWEEN_PAUSES = 1000;

function refuse(message: string, advice: string): never {
	throw new InkressError('invalid_value', message, advice);
}

/** Every visible sheet, or the one that the builder chose. A text file's only sheet has no name. */
export function isWanted(sheet: Pick<Sheet, 'name' | 'isHidden'>, chosen?: string): boolean {
	if (chosen === undefined || sheet.name === undefined) return !sheet.isHidden;
	return loosely(sheet.name) === loosely(chosen);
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

function* rowsOf(
	{ above, extras, firstSection, layouts, lines }: SheetLines,
	settings: ListSettings,
): Reading<ListRow[]> {
	const loneTexts = lines.map(({ loneText }) => loneText).filter((text) => text !== undefined);
	checkScale(layouts, [...above.map(textIn), ...loneTexts]);
	yield;
	markSharedStock(lines);
	fillDittos(lines);
	skipExtraRows(lines);
	yield;
	foldVariants(lines, layouts);
	yield;
	tellNamesakesApart(lines, firstSection);
	const products = splitBySize(lines, layouts);
	const used = products.filter((line) => !line.skipped);
	const context = {
		...settings,
		notation: new Notation(used, layouts),
		hasBarePercentages: anyHasColumn(layouts, 'salePrice') && hasBarePercentages(used),
	};
	const width = usualWidth(lines);
	const rows = [...extras];
	for (const line of products) {
		if (rows.push(readLine(line, context, width)) % ROWS_BETWEEN_PAUSES === 0) yield;
	}
	return rows.sort((a, b) => a.row - b.row);
}

export function* readList(sheets: NamedSheet[], settings: ListSettings): Reading<List> {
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
	const rows: ListRow[][] = [];
	for (const one of used) rows.push(yield* rowsOf(one, settings));
	return {
		rows: rows.flat(),
		unreadFile: sheets.find(({ file }) => !best.has(file))?.file,
		unread: wanted.flatMap((sheet) => {
			const read = used.find((one) => one.sheet === sheet);
			if (read) return { ...sheet, rows: read.unread };
			return isOtherSheet(sheet.name) ? [] : sheet;
		}),
		layouts: used.flatMap(({ layouts }) => layouts),
		notes: [...used.flatMap((one) => notesOn(one, settings)), ...leftOut],
	};
}
