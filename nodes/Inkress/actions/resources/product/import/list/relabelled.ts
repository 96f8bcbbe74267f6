// Further down a table, a row such as "Supplies, Cost" can give a column another meaning. It may also
// be a product with a word for its price, so the rows below it are refused and not left out.
import { loosely } from '../../../../../records/Catalogue';
import { InkressError } from '../../../../../records/InkressError';
import type { SheetRow } from '../../../../../records/sheets';
import type { Field } from './columnNames';
import { canMean, isCostHeading, isNameHeading } from './headings';
import type { Line } from './Line';
import { isFigure } from './tables';
import { availabilityOf } from './words';

type NumberField = 'price' | 'stock';

const KINDS: Record<NumberField, Field[]> = {
	price: ['price', 'salePrice'],
	stock: ['stock', 'newStock'],
};
/** "J$" or "Per lb" only says more about the prices. */
const PRICE_UNIT = /^(?:[a-z]{0,3}\$|per .*)$/i;

const means = (text: string, field: NumberField): boolean => canMean(text, ...KINDS[field]);

/** One heading is not enough by itself, since a product may be called "Service". */
function hasNameHeadings(line: Line): boolean {
	const names = (['sku', 'title'] as const).filter((field) => isNameHeading(line.text(field)));
	return (
		names.length > 1 ||
		names.some((field) => loosely(line.text(field)) === loosely(line.label(field)))
	);
}

/** Whether the row's cell heads numbers of another kind. Nothing if it is no heading at all. */
function headsOtherNumbers(line: Line, field: NumberField): boolean | undefined {
	const text = line.text(field);
	if (!text) return undefined;
	if (loosely(text) === loosely(line.label(field)) || PRICE_UNIT.test(text)) return false;
	if (isCostHeading(text)) return true;
	if (means(text, field)) return false;
	const isKnown =
		field === 'stock'
			? means(text, 'price')
			: !availabilityOf(text) && (means(text, 'stock') || /^(?:qty|quantity)\b/i.test(text));
	return isKnown || hasNameHeadings(line) || undefined;
}

/** `firstRows` are those that stand straight below a row of the table's own headings. */
export function markRelabelled(lines: Line[], firstRows: Set<SheetRow>): void {
	const headingRows = new Map<NumberField, Line>();
	for (const line of lines) {
		if (headingRows.size && firstRows.has(line.row)) headingRows.clear();
		const hasFigures = line.row.cells.some(isFigure);
		if (hasFigures && !headingRows.size) continue;
		for (const field of ['price', 'stock'] as const) {
			const isOther = hasFigures ? undefined : headsOtherNumbers(line, field);
			const above = headingRows.get(field);
			if (isOther) headingRows.set(field, line);
			else if (isOther === false) headingRows.delete(field);
			else if (above && line.text(field)) line.relabelled ??= { field, above };
		}
	}
}

export function checkLabel({ relabelled }: Line): void {
	if (!relabelled) return;
	const { field, above } = relabelled;
	throw new InkressError(
		'invalid_value',
		`The row stands below "${above.text(field)}" in row ${above.row.number}, so its number may not be the ${field}`,
		`If it is the ${field}, correct that cell. Otherwise move these rows to a sheet or a file of their own.`,
	);
}
