// What the report says about how a sheet was read.
import { isFilled } from '../../../../../records/sheets';
import { shortened } from './cells';
import type { ColumnChoices } from './columns';
import { isAmount, meaningsOf } from './headings';
import { labelOf, type SheetLines } from './sheetLines';

const ABOUT_SALES =
	/(?<!for )\b(?:sale|discounts?|disc|off|promo|special|offer|markdown|reduced|clearance)\b/i;
const MAX_LISTED = 20;
export const quoted = (names: string[]): string =>
	names
		.slice(0, MAX_LISTED)
		.map((name) => `"${shortened(name, 40)}"`)
		.join(', ') + (names.length > MAX_LISTED ? ' and more' : '');

export function notesOn(
	{ sheet, layouts, lines }: SheetLines,
	{ chosen }: ColumnChoices,
): string[] {
	const [{ columns, headings }] = layouts;
	const stated = [...new Set(lines.map(({ statedCurrency }) => statedCurrency))].filter(Boolean);
	const used = Object.values({ ...columns, size: [] }).flat();
	const likeStock = headings.filter(
		(one, at) => !used.includes(at) && /stock|qty|quantity/i.test(one),
	);
	const likeSale = headings.filter(
		(one, at) =>
			!used.includes(at) &&
			ABOUT_SALES.test(one) &&
			lines.some(({ row, skipped }) => !skipped && isFilled(row.cells[at])),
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
		!columns.salePrice &&
			likeSale.length > 0 &&
			`${subject} has ${quoted(likeSale)}, which was ignored, so nothing comes off the prices. For a sale, put the lower prices in a column called Sale price.`,
		stated.length > 0 &&
			`${subject} has a title or a note that names ${stated.join(' and ')}, so the prices that it speaks of were read as ${stated.join(' or ')}.`,
		sheet.inferredEncoding &&
			`The file's special letters, such as é, were read as ${sheet.inferredEncoding}. If one looks wrong, save the list as CSV UTF-8 and import it again.`,
	].filter((note): note is string => Boolean(note));
}
