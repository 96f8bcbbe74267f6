// Finds the tables in a sheet: each is a row of headings, and the rows below it.
import { loosely } from '../../../../../records/Catalogue';
import {
	isFilled,
	textOf,
	type Cell,
	type Sheet,
	type SheetRow,
} from '../../../../../records/sheets';
import { oneLine } from './cells';
import type { Field } from './columnNames';
import { findChosen, type ColumnChoices } from './columns';
import {
	canMean,
	countHeadings,
	isNameHeading,
	isPriceHeading,
	isPriceKind,
	isStandInTitle,
	meaningsOf,
} from './headings';
import { sizeIn } from './sizeHeadings';

/** How many filled rows may stand above the first headings, and how many columns a table may have. */
const MAX_ROWS_ABOVE = 100;
const MAX_COLUMNS = 1000;
/** How many tables may stand side by side. */
const MAX_BLOCKS = 6;

/** What a row of units below the headings holds. */
const UNIT = /^[([]?(?:[a-z]{0,3}\$|[€£%-]|jmd|usd|pcs\.?|pieces|units|each)[)\]]?$/i;

const NAMES: Field[] = ['sku', 'title'];
/** A table without one of these says nothing that an import is for. */
export const VALUES: Field[] = ['price', 'salePrice', 'stock', 'newStock', 'inStock'];

export interface Table {
	headingRow: number;
	headings: string[];
	rows: SheetRow[];
}

export interface SheetTables {
	/** A title or notes, or the whole sheet if it has no table. */
	above: SheetRow[];
	tables: Table[];
}

export function headingsIn(cells: Cell[]): string[] {
	return cells.slice(0, MAX_COLUMNS).map((cell) => oneLine(textOf(cell)));
}

export function isFigure(cell: Cell): boolean {
	return (
		typeof cell === 'object' || (cell.length < 30 && /^[^\d(]{0,4}\d[\d\s.,']*\D{0,4}$/.test(cell))
	);
}

function fieldsIn(headings: string[], { chosen }: ColumnChoices, isStrict: boolean): Field[] {
	const known = headings.flatMap(meaningsOf).filter(({ isLoose }) => !(isStrict && isLoose));
	const named = (Object.keys(chosen) as Field[]).filter((field) => {
		const column = findChosen(headings, String(chosen[field]));
		// Every row has a column C, so a letter counts only where the cell could be a heading.
		return column !== undefined && /^\p{L}/u.test(headings[column]);
	});
	const fields = [...known.map(({ field }) => field), ...named];
	const hasSizes = fields.includes('title') && headings.filter(sizeIn).length > 1;
	return hasSizes ? [...fields, 'price'] : fields;
}

function hasNameAndValue(fields: Field[], { chosen }: ColumnChoices): boolean {
	const isValue = (field: Field): boolean =>
		VALUES.includes(field) || (field in chosen && !NAMES.includes(field));
	return fields.some((field) => NAMES.includes(field)) && fields.some(isValue);
}

/** "Price" may be spread over "Cost" and "Retail" in the row below, or go on there with a unit such as "USD". Returns the two rows as one. */
function withSubheadings(headings: string[], below: SheetRow | undefined): string[] | undefined {
	if (!below || below.cells.some(isFigure)) return undefined;
	const lower = headingsIn(below.cells);
	if (lower.every((cell) => !cell || UNIT.test(cell)))
		return headings.map((heading, at) => {
			const unit = lower[at]?.replace(/[()[\]-]/g, '');
			return heading && unit ? `${heading} (${unit})` : heading;
		});
	const isOwn = (column: number): boolean => !!lower[column] && lower[column] !== headings[column];
	const isSpread = lower.some((_, at) => !headings[at] && isOwn(at) && at > 0 && isOwn(at - 1));
	const hasName = headings.some((heading, at) => isOwn(at) && isNameHeading(heading));
	const isContinued = lower.every(
		(cell, at) =>
			!isOwn(at) ||
			/^price$/i.test(cell) ||
			(isPriceKind(cell) && isPriceHeading(headings[at] ?? '')),
	);
	if (!(isSpread || (isContinued && lower.some((_, at) => isOwn(at)))) || hasName) return undefined;
	let upper = '';
	return Array.from({ length: Math.max(headings.length, lower.length) }, (_, column) => {
		upper = headings[column] || upper;
		return isOwn(column) ? `${upper} ${lower[column]}`.trim() : (headings[column] ?? '');
	});
}

/** "Cost" may stand above "Price". Where the row has several such words, each reaches up to the next. */
function withKindsAbove(headings: string[], above: SheetRow | undefined): string[] {
	if (!above || above.cells.some(isFigure)) return headings;
	const upper = headingsIn(above.cells);
	const isSpread = upper.filter(isPriceKind).length > 1;
	let kind = '';
	return headings.map((heading, column) => {
		kind = upper[column] || (isSpread ? kind : '');
		const isSaid = loosely(heading).includes(loosely(kind));
		return isPriceKind(kind) && isPriceHeading(heading) && !isSaid
			? `${heading} (${kind})`
			: heading;
	});
}

/** A section may put its own name in place of the title's heading, as in "Drinks, Description, Price". */
function headingsBelow({ headings }: Table, row: SheetRow): string[] {
	const own = headingsIn(row.cells);
	const isTitle = (heading: string): boolean =>
		canMean(heading, 'title') && !isStandInTitle(heading);
	const isKept = (heading: string, at: number): boolean =>
		loosely(own[at]) === loosely(heading) ||
		(isPriceHeading(heading) && countHeadings([own[at] ?? '']) > 0 && isPriceHeading(own[at]));
	const [changed, other] = [...headings.keys()].filter((at) => !isKept(headings[at], at));
	const namesSection =
		other === undefined &&
		isTitle(headings[changed] ?? '') &&
		changed < own.length &&
		!own.some(isTitle);
	return namesSection ? own.with(changed, headings[changed]) : own;
}

/** Further down, a product must not pass for headings, so those have to be known word for word. */
function startsAnotherTable(row: SheetRow, table: Table, choices: ColumnChoices): boolean {
	if (row.cells.some(isFigure) || row.cells.filter(isFilled).length < 2) return false;
	const { headings } = table;
	const own = headingsBelow(table, row);
	if (own.every((heading, column) => loosely(heading) === loosely(headings[column]))) return true;
	const fields = fieldsIn(own, { ...choices, chosen: {} }, true);
	return fields.includes('price') && hasNameAndValue(fields, choices);
}

/** A list that was laid out for print may have the same headings twice or more across the page. */
function splitSideBySide(table: Table, choices: ColumnChoices): Table[] {
	const { headings, headingRow, rows } = table;
	const first = headings.findIndex(Boolean);
	const starts = headings.flatMap((one, at) =>
		loosely(one) === loosely(headings[first]) ? at : [],
	);
	const blocks = starts.map((start, at) => headings.slice(start, starts[at + 1]));
	const keyOf = (block: string[]): string => loosely(block.join(' '));
	const isRepeated =
		blocks.length > 1 &&
		blocks.length <= MAX_BLOCKS &&
		blocks.every((block) => keyOf(block) === keyOf(blocks[0]));
	// A column that is chosen by its letter stands in one block only.
	const hasLetters = [...Object.values(choices.chosen), ...choices.ignored].some(
		(choice) =>
			findChosen(headings, choice) !== undefined &&
			!headings.some((one) => loosely(one) === loosely(choice)),
	);
	if (!isRepeated || hasLetters) return [table];
	return starts.map((start, at) => {
		const margin = Array<string>(start).fill('');
		const cut = ({ cells, ...row }: SheetRow): SheetRow => ({
			...row,
			cells: [...margin, ...cells.slice(start, starts[at + 1])],
		});
		return {
			headingRow,
			headings: [...margin, ...blocks[at]],
			rows: rows.map(cut).filter(({ cells }) => cells.some(isFilled)),
		};
	});
}

export function findTables({ rows }: Sheet, choices: ColumnChoices): SheetTables {
	const found: SheetTables = { above: [], tables: [] };
	for (let index = 0; index < rows.length; index++) {
		const row = rows[index];
		const table = found.tables.at(-1);
		const isHeadingRow = table
			? startsAnotherTable(row, table, choices)
			: index < MAX_ROWS_ABOVE &&
				hasNameAndValue(fieldsIn(headingsIn(row.cells), choices, false), choices);
		if (!isHeadingRow) {
			(table?.rows ?? found.above).push(row);
			continue;
		}
		const above = rows[index - 1]?.number === row.number - 1 ? rows[index - 1] : undefined;
		const headings = withKindsAbove(
			table ? headingsBelow(table, row) : headingsIn(row.cells),
			above,
		);
		const merged = withSubheadings(headings, rows[index + 1]);
		if (merged) index++;
		found.tables.push({ headingRow: row.number, headings: merged ?? headings, rows: [] });
	}
	return { ...found, tables: found.tables.flatMap((table) => splitSideBySide(table, choices)) };
}
