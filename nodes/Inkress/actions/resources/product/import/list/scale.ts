// Refuses prices that are given in thousands or millions, which would be charged as they stand.
import { InkressError } from '../../../../../records/InkressError';
import { shortened } from './cells';
import type { Layout } from './Line';

const SCALED =
	/\bin (?:\S{1,4} )?(?:thousands|millions)\b(?! of (?!dollars|jmd|usd|j\$|us\$|jamaican))|\((?:thousand|million)s?\)|(?<![\d.,])(?:000['’]?s\b|['‘’$]000\b)|\(000\)|(?:\bx|×|\bin) ?\$?1,?000s?(?:\)|$)/i;
const SCALED_HEADING = /\b(?:thousands|millions)\b|(?<![\d.,])000(?!\d)|[($ ]k\)?$/i;

/** `notes` are the texts above the headings, and the rows of one cell. */
export function checkScale(layouts: Layout[], notes: string[]): void {
	const headings = layouts.flatMap(({ headings: all, columns }) =>
		[columns.price, columns.salePrice, columns.compareAtPrice]
			.flatMap((some) => some ?? [])
			.map((column) => all[column]),
	);
	if (!headings.length) return;
	const said =
		headings.find((heading) => SCALED_HEADING.test(heading)) ??
		[...headings, ...notes].find((text) => SCALED.test(text.slice(0, 300)));
	if (said === undefined) return;
	throw new InkressError(
		'invalid_value',
		`The list says "${shortened(said, 80)}", so its prices seem to be in thousands or millions`,
		"Write the prices in full, and remove those words. If another column has them in full, add the option 'Columns' in the Inkress node and enter its heading under 'Price'.",
	);
}
