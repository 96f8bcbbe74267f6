// Checks the option Columns against the tables that were found, so that no choice is passed over.
import { InkressError } from '../../../../../records/InkressError';
import type { Field } from './columnNames';
import { CHOOSABLE, findChosen, type ColumnChoices } from './columns';
import { isCostHeading, meaningsOf } from './headings';
import { anyHasColumn, type Layout } from './Line';
import { quoted } from './notes';

/** The other fields that change the same value of a product. */
const ALIKE: Partial<Record<Field, Field[]>> = {
	stock: ['newStock', 'inStock'],
	status: ['published', 'visible'],
};

function having(layouts: Layout[], choice: string): Layout[] {
	return layouts.filter(({ headings }) => findChosen(headings, choice) !== undefined);
}

function refuseMissing(choice: string, { headings }: Layout): never {
	throw new InkressError(
		'invalid_value',
		`The list has no column "${choice}". Its headings are ${quoted(headings.filter(Boolean))}`,
		"Correct the heading under the Inkress node's option 'Columns', or remove it there.",
	);
}

/** A known heading may be missing, unless another stands in its place. An unknown one may be misspelt. */
function checkIgnored(layouts: Layout[], choice: string): void {
	const own = having(layouts, choice);
	const field = meaningsOf(choice).findLast((meaning) => meaning.field in CHOOSABLE)?.field;
	if (!field) {
		if (!own.length && !isCostHeading(choice)) refuseMissing(choice, layouts[0]);
		return;
	}
	const fields = [field, ...(ALIKE[field] ?? [])];
	// There the choice only settles which of two columns is meant.
	if (anyHasColumn(own, ...fields)) return;
	for (const { headings, columns } of layouts) {
		const [column] = fields.flatMap((one) => columns[one] ?? []);
		if (column === undefined) continue;
		throw new InkressError(
			'invalid_value',
			`The column "${headings[column]}" may be the one that is to be ignored as "${choice}"`,
			`In the Inkress node's option 'Columns', add "${headings[column]}" under 'Ignore'. Or remove "${choice}" there.`,
		);
	}
}

export function checkChoices(layouts: Layout[], { chosen, ignored }: ColumnChoices): void {
	for (const choice of Object.values(chosen))
		if (!having(layouts, choice).length) refuseMissing(choice, layouts[0]);
	for (const choice of ignored) checkIgnored(layouts, choice);
}
