// What a spreadsheet can do to a cell that should hold a number, whether a price or a count.
import type { Cell } from '../../../../../records/sheets';
import { refuse } from '../../../../../records/values';
import { checkSaved } from './cells';

/** Refuses a date or a percentage where a number belongs. */
export function checkIsNumber(cell: Cell, label: string): void {
	checkSaved(cell, label);
	if (typeof cell === 'object' && cell.kind !== 'number')
		refuse(
			label,
			cell.text,
			`is formatted as a ${cell.kind === 'date' ? 'date' : 'percentage'}`,
			'Format the cell as a number, and enter it again.',
		);
}

/** A spreadsheet saves the digits that it shows, so 1.25E+04 may have been 12,499. Nothing for other notations. */
export function readScientific(cell: string, label: string): number | undefined {
	const [, decimals, exponent] = /^-?\d[.,](\d+)E\+?(\d\d?)$/i.exec(cell) ?? [];
	if (!exponent) return undefined;
	if (decimals.length < Number(exponent))
		refuse(
			label,
			cell,
			'the spreadsheet has rounded',
			'Format the column as numbers, and save the list again.',
		);
	return Number(cell.replace(',', '.'));
}
