// What the report says about how a sheet was read.
import { shortened } from './cells';
import type { ColumnChoices } from './columns';
import { isAmount, meaningsOf } from './headings';
import { labelOf, type SheetLines } from './sheetLines';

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
