// Recognises the rows of a table that are not products as they stand: totals, repeated headings,
// and rows that a stray separator has shifted.
import { loosely } from '../../../../../records/Catalogue';
import { InkressError } from '../../../../../records/InkressError';
import { isFilled, textOf } from '../../../../../records/sheets';
import { isFooter } from './footers';
import type { Line } from './Line';

const TOTAL =
	/^(?:(?:grand|sub)[ -]?total\b.*|(?:totals?|sum|average)(?: (?:of|in|on|at|for|hand|retail|selling|sales?|worth|count|pieces|pcs|due|all|no|number|items?|products?|stock|inventory|value|qty|quantity|units|amount|price|cost|jmd|usd)\.?)*(?: ?\(.*\))? ?(?::.*|\d*))$/;

/** What follows a total, or names it from the front. */
const BESIDE_TOTAL =
	/^(?:(?:gct|vat|tax)[ @(]*(?:[\d.]+ ?%)?\)?|(?:stock|inventory|page|section|overall) (?:total|value)):?$/;

const filledOf = ({ row }: Line): string[] => row.cells.filter(isFilled).map(textOf);

/** A row with one cell may head a section, or name a product and say nothing else. */
export function isLoneCell(line: Line): boolean {
	const { cells } = line.row;
	const first = cells.findIndex(isFilled);
	return first >= 0 && first === cells.findLastIndex(isFilled);
}

export function skipExtraRows(lines: Line[]): void {
	const sections = new Set<string>();
	lines.forEach((line, index) => {
		const sku = line.text('sku');
		const title = line.text('title');
		const isUnnamed = !sku && !title;
		const price = line.text('price');
		if (price && price === line.label('price')) line.skipped = 'It repeats the headings.';
		if (!(sku && title && price) && isFooter(line, (sku || title).toLowerCase()))
			line.skipped = 'It gives a date or a contact, so it was taken for a footer.';
		if (sku && title) return;

		const name = loosely(sku || title || filledOf(line)[0]).slice(0, 100);
		// "Total Drinks" is a total where Drinks is a section, and "Colgate Total" is a product.
		const section = /^total (?:for )?(.+?):?$|^(.+) total:?$/.exec(name)?.slice(1).find(Boolean);
		const isLastSum =
			isUnnamed &&
			index === lines.length - 1 &&
			!line.text('handle') &&
			!line.texts('option').length &&
			!line.texts('size').length;
		if (TOTAL.test(name) || BESIDE_TOTAL.test(name) || (section && sections.has(section)))
			line.skipped = 'It is a total.';
		else if (isLastSum)
			line.skipped = 'It is the last row and names no product, so it was taken for a total.';
		if (isLoneCell(line)) sections.add(name.replace(/:$/, ''));
		sections.add(loosely(line.text('category')));
	});
}

/** The number of cells that most rows have, where that is more than the headings. */
export function usualWidth(lines: Line[]): number {
	const widths = new Uint32Array(lines.map(({ row }) => row.cells.length)).sort();
	return widths[Math.floor((widths.length - 1) / 2)] ?? 0;
}

/** In a text file, `1,250` without quotes is two cells, and would be read as a price of 1. */
export function checkWidth({ row: { cells }, layout, notes }: Line, usual: number): void {
	const { delimiter, headings, columns } = layout;
	if (!delimiter || cells.length <= Math.min(usual, headings.length)) return;
	const extra = cells.slice(headings.length).filter(isFilled).map(textOf);
	const isSplit = (column: number): boolean =>
		/^\D{0,4}\d+,(?:\d{3}(?:\.\d+)?|\d\d)$/.test(cells.slice(column, column + 2).join(delimiter));
	const numbers = [columns.price, columns.salePrice, columns.stock].flatMap((some) => some ?? []);
	const isNumber = (text: string): boolean => /^\D{0,4}\d[\d.,]*$/.test(text);
	// Where rows leave their last cells out, the shift ends under a heading and not beyond them.
	const isShifted =
		cells.length > headings.length
			? extra.some(isNumber) ||
				((extra.length > 0 || cells.length > usual) && numbers.some(isSplit))
			: isNumber(textOf(cells.at(-1))) &&
				!Object.values(columns)
					.flat()
					.includes(cells.length - 1) &&
				numbers.some((column) => isSplit(column) && /^\d{3}/.test(textOf(cells[column + 1])));
	if (isShifted)
		throw new InkressError(
			'invalid_value',
			`The row has ${cells.length} cells ${cells.length > headings.length ? `under ${headings.length} headings` : `where most have ${usual}`}, so a "${delimiter}" may have split a name or a number`,
			'Save the list as an Excel Workbook (.xlsx), or put quotation marks around that cell. Check that every column has a heading.',
		);
	if (extra.length) notes.push('It has a cell beyond the last heading, which was ignored.');
}
