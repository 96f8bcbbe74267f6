// Rows and cells, as every reader in this folder gives them.

/** A cell that a workbook or a sheet node stores as something other than text. */
export interface TypedCell {
	/** A `formula` is one whose result was not saved with the file. */
	kind: 'number' | 'date' | 'percent' | 'formula';
	number: number;
	/** The cell as a name or a code: 7 in the format `000` is "007". */
	text: string;
	/** The words and signs that its format shows around the number, such as "US$". */
	mark?: string;
}

export type Cell = string | TypedCell;

export interface SheetRow {
	/** As a spreadsheet shows it, from 1. */
	number: number;
	cells: Cell[];
	/** The columns whose cell is merged with the one above. */
	merged?: number[];
}

export interface Sheet {
	name?: string;
	isHidden?: boolean;
	/** What separates the cells of a text file. */
	delimiter?: string;
	/** The encoding of a text file, where it had to be inferred. */
	inferredEncoding?: string;
	/** Empty rows are left out. */
	rows: SheetRow[];
}

export function textOf(cell: Cell | undefined): string {
	return typeof cell === 'object' ? cell.text : (cell ?? '');
}

export function isFilled(cell: Cell | undefined): boolean {
	if (typeof cell !== 'string') return cell !== undefined;
	// This is asked many times for each cell, and most begin with a letter or a digit.
	const first = cell.charCodeAt(0);
	return (first > 0x20 && first < 0x7f) || /[^\s\p{Cf}]/u.test(cell);
}

/** Spreadsheets keep 15 digits, so what lies beyond them is binary noise. */
export function numberCell(value: number): TypedCell {
	const number = Number.isInteger(value) ? value : Number(value.toPrecision(15));
	return { kind: 'number', number, text: String(number) };
}

/** Column 0 is A, and column 26 is AA. */
export function columnLetter(index: number): string {
	const last = String.fromCharCode(65 + (index % 26));
	return index < 26 ? last : columnLetter(Math.floor(index / 26) - 1) + last;
}
