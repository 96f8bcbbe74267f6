// Reads what a row says about stock.
import { textOf, type Cell } from '../../../../../records/sheets';
import { refuse } from '../../../../../records/values';
import { plainText } from '../../../../../records/values/text';
import { readSwitch } from './cells';
import type { Field } from './columnNames';
import type { Line } from './Line';
import type { Notation } from './Notation';
import { checkIsNumber, readScientific } from './numberCells';
import { availabilityOf, statusOf, stockWordOf, yesOrNo } from './words';

/** A number of units, `unlimited`, or `in` stock without saying how many. */
export type Stock = number | 'unlimited' | 'in';

/** The largest number that Inkress's column holds. */
const MAX_UNITS = 2 ** 31 - 1;
const COUNTED = /^([-−(]?) ?x? ?(\d[\d.,'’ ]*?)\)?\+? ?([a-z][a-z. ]*)?$/i;
const GROUPED = /^(\d+|\d{1,3}(?:([.,'’ ])\d{3})(?:\2\d{3})*)(?:(?!\2\d)[.,](\d+))?$/;
const SINGLE_UNITS =
	/^(?:x|pcs?|pieces?|units?|items?|each|ea|left|in stock|available|on hand)\.?$/i;
const MULTIPLES = /^(?:k|m|doz|dz|dozens?|gross|hundred|thousand)\b/i;
const ADVICE = 'Enter a whole number, or "Out of stock".';

function parseCount(line: Line, field: Field, cell: string, notation: Notation): number {
	const label = line.label(field);
	const scientific = readScientific(cell, label);
	if (scientific !== undefined) return scientific;
	const { text, isInDoubt } = notation.settle(field, cell);
	if (isInDoubt)
		refuse(
			label,
			cell,
			'could be thousands or decimals',
			'Write it without a full stop or a comma, such as 1200.',
		);
	const [, minus, digits = '', unit = ''] = COUNTED.exec(plainText(text.slice(0, 60))) ?? [];
	const [, whole, decimals = '0'] =
		/^(\d+)(?:[.,](\d+))?$/.exec(digits) ?? GROUPED.exec(digits)?.filter((_, at) => at !== 2) ?? [];
	if (whole === undefined || MULTIPLES.test(unit))
		refuse(label, cell, 'is not a number of units', ADVICE);
	const count = Number(`${minus && '-'}${whole.replace(/\D/g, '')}.${decimals}`);
	if (unit && !SINGLE_UNITS.test(unit))
		line.notes.push(`"${cell}" was read as a stock of ${count}.`);
	return count;
}

function readCount(line: Line, field: Field, cell: Cell, notation: Notation): Stock {
	if (typeof cell === 'string' && /^\d{1,9}$/.test(cell)) return Number(cell);
	const word = availabilityOf(cell);
	if (word) return word === 'out' ? 0 : (word as Stock);
	checkIsNumber(cell, line.label(field));
	const count = typeof cell === 'object' ? cell.number : parseCount(line, field, cell, notation);
	if (count > MAX_UNITS) refuse(line.label(field), textOf(cell), 'is too large', ADVICE);
	const units = Math.max(0, Math.floor(count));
	if (units !== count)
		line.notes.push(`The stock is ${count} in the list, and counts as ${units}.`);
	return units;
}

function isUncounted(line: Line): boolean {
	return (
		(line.hasColumn('stockTracker') && line.cell('stockTracker') === undefined) ||
		readSwitch(line, 'tracksStock') === false ||
		readSwitch(line, 'unlimited') === true
	);
}

/** Marks the rows that a merged stock cell spans. */
export function markSharedStock(lines: Line[]): void {
	lines.forEach((line, at) => {
		const { merged } = line.row;
		if (!merged || at === 0) return;
		const { stock = [], newStock = [] } = line.layout.columns;
		if ([...stock, ...newStock].some((column) => merged.includes(column)))
			line.sharesStock = lines[at - 1].sharesStock = true;
	});
}

export function readStock(line: Line, notation: Notation): Stock | undefined {
	if (isUncounted(line)) return 'unlimited';
	const status = line.cell('status');
	const said = line.cell('inStock') ?? (stockWordOf(status) ? status : undefined);
	const availability =
		said === undefined
			? undefined
			: (availabilityOf(said) ??
				(yesOrNo(said) === undefined ? undefined : readSwitch(line, 'inStock') ? 'in' : 'out'));
	if (availability === 'out') return 0;

	const field = line.cell('newStock') === undefined ? 'stock' : 'newStock';
	const cell = line.cell(field);
	const count = cell === undefined ? undefined : readCount(line, field, cell, notation);
	if (line.sharesStock && typeof count === 'number' && count > 0)
		refuse(
			line.label(field),
			textOf(cell),
			'stands for several products, and could be their total or the count of each',
			"Give each a row and a count of its own. Or, in the Inkress node, add the option 'Columns' and enter the heading under 'Ignore'.",
		);
	if (count !== undefined) return count;
	if (said !== undefined && !availability && !statusOf(said))
		refuse(line.label('inStock'), textOf(said), 'is neither yes nor no', 'Enter Yes or No.');
	return availability as Stock | undefined;
}
