// The words that shops and their exports put into cells, in lower case and without spaces or punctuation.
import { textOf, type Cell } from '../../../../../records/sheets';

function meaning<T>(groups: Array<[T, string]>): (cell: Cell | undefined) => T | undefined {
	const byWord = new Map(
		groups.flatMap(([value, words]) => words.split(' ').map((word) => [word, value] as const)),
	);
	return (cell) =>
		cell === undefined || cell === ''
			? undefined
			: byWord.get(
					textOf(cell)
						.normalize('NFKC')
						.toLowerCase()
						// A spreadsheet may save the 1 of a switch as 1.0.
						.replace(/^(-?\d)(?:[.,]0+)?(?:e\+00)?$/, '$1')
						.replace(/[\s_!']|\uFE0F|(?<=\D)[.-]/g, ''),
				);
}

const YES = 'true t yes y on 1 x ✓ ✔ ✅ si sí oui';
const NO = 'false f no n off 0 ❌ ✗ non';

export const yesOrNo = meaning([
	[true, `${YES} visible catalog search continue notify`],
	[false, `${NO} hidden deny -1 2`],
]);

export const statusOf = meaning([
	['published', 'published publish active live enabled unlisted'],
	['draft', 'draft inactive disabled unpublished pending private hidden'],
	['archived', 'archived discontinued'],
]);

export const availabilityOf = meaning([
	['in', 'instock available low lowstock limited limitedstock yes y true ✓ ✔ ✅'],
	[
		'out',
		'outofstock soldout out oos nostock unavailable notavailable finished none nil no n false ❌',
	],
	['unlimited', 'unlimited ∞ infinite madetoorder onbackorder backorder preorder'],
]);

/** An availability that can only be about stock, which a bare yes or no is not. */
export const stockWordOf = (cell: Cell | undefined): string | undefined =>
	yesOrNo(cell) === undefined ? availabilityOf(cell) : undefined;

const rowTypeWord = meaning([
	['holder', 'variable grouped'],
	['variant', 'variation variant'],
	['product', 'product'],
	['simple', 'simple external inventory noninventory service bundle'],
	['picture', 'media'],
]);

/** WooCommerce adds further words, as in "simple, downloadable, virtual". */
export const rowTypeOf = (cell: Cell | undefined): string | undefined =>
	rowTypeWord(textOf(cell).split(',')[0]);

/** What people and exports write where they have no value. */
export function isPlaceholder(cell: Cell | undefined): boolean {
	return /^(?:[-–—]+|n\/a|null|parent)$/i.test(textOf(cell));
}

/** An option that stands for a product without variants. */
export function isNoOption(value: string): boolean {
	return /^(?:default title|default|regular)$/i.test(value);
}
