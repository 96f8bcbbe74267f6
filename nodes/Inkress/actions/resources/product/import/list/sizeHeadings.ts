// Finds the columns of a list that has one price for each size: Small, Medium, Large.
import { textOf, type SheetRow } from '../../../../../records/sheets';
import { SIZES } from './columnNames';
import { findChosen, type ColumnChoices } from './columns';
import { isPriceHeading } from './headings';

const NAMES = new Set(SIZES.split(', '));
const MEASURE = /^\d[\d.]* ?(?:k?g|m?l|oz|lbs?|"|in|inch)$/;
const BESIDE_SIZE = /\b(?:prices?|jmd|usd)\b|(?:\b(?:us|ja?))?\$|[()/-]/gi;

/** "Price (Small)" and "Small" are both Small. */
export function sizeIn(heading: string): string | undefined {
	if (heading.length > 40) return undefined;
	const size = heading.replace(BESIDE_SIZE, ' ').replace(/ +/g, ' ').trim();
	return NAMES.has(size.toLowerCase()) || MEASURE.test(size.toLowerCase()) ? size : undefined;
}

/** None if the list has another price, beside which they would be counts. */
export function findSizeColumns(
	headings: string[],
	rows: SheetRow[],
	{ chosen, ignored }: ColumnChoices,
): number[] {
	if (chosen.price !== undefined) return [];
	const taken = [...ignored, ...Object.values(chosen)].map((one) => findChosen(headings, one));
	const free = [...headings.keys()].filter((column) => !taken.includes(column));
	const sizes = free.filter((column) => sizeIn(headings[column]));
	if (sizes.length < 2 || free.some((at) => !sizes.includes(at) && isPriceHeading(headings[at])))
		return [];
	// Small whole numbers under S, M and L are as likely to be a count of clothes, and so is any 0.
	const areLetters = sizes.every((column) => headings[column].length <= 3);
	const saysPrice = sizes.some((column) => sizeIn(headings[column]) !== headings[column]);
	const numbers = rows
		.flatMap(({ cells }) => sizes.map((at) => textOf(cells[at])))
		.filter(Boolean)
		.map(Number);
	const areSmall = numbers.every((number) => Number.isInteger(number) && number < 100);
	return areSmall && !saysPrice && (areLetters || numbers.includes(0)) ? [] : sizes;
}
