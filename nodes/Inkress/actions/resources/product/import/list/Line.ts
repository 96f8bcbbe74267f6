// One row of a table, with its cells by field.
import { isFilled, textOf, type Cell, type SheetRow } from '../../../../../records/sheets';
import type { Field } from './columnNames';
import type { Columns } from './columns';
import { isPlaceholder } from './words';

/** Where a row stands. `sheet` is the sheet's name, after its file's where there are several files. */
export interface Place {
	row: number;
	sheet: string | null;
}

export interface Layout {
	sheet: string | null;
	headings: string[];
	columns: Columns;
	/** The currencies that each heading names. */
	currencies: string[][];
	delimiter?: string;
	/** The titles come from a column such as Description, for want of a better one. */
	hasStandInTitles?: boolean;
}

/** Lets a pass over all rows be left out where no table has the column that it is about. */
export function anyHasColumn(layouts: Layout[], ...fields: Field[]): boolean {
	return layouts.some(({ columns }) => fields.some((field) => columns[field]));
}

export class Line {
	/** The row that has what the variants of one product share. */
	head?: Line;

	/** With the options that tell it from the other variants, at a length that Inkress takes. */
	title?: string;

	/** Its title with and without its size, of which an earlier list may have given it the other. */
	titles?: { plain: string; sized: string };

	/** Its title before its options or its size joined that. */
	formerTitle?: string;

	/** The currency that a title or a note names for the row. */
	statedCurrency?: string;

	/** The row's only cell, if it has just one: a section's heading, a note or a bare name. */
	loneText?: string;

	/** What tells its SKU from those of the row's other sizes. */
	skuEnding?: string;

	/** Its row has the prices of other sizes too. */
	isOneOfSizes?: boolean;

	/** Its count stands for several products, as a cell that is merged over rows does. */
	sharesStock?: boolean;

	/** A row above it gives one of its columns another meaning. */
	relabelled?: { field: Field; above: Line };

	/** Why the row is no product. */
	skipped?: string;

	readonly notes: string[] = [];

	constructor(
		readonly layout: Layout,
		readonly row: SheetRow,
	) {}

	hasColumn(field: Field): boolean {
		return this.layout.columns[field] !== undefined;
	}

	/** The heading of the field's column, which is how messages name it. */
	label(field: Field): string {
		return this.layout.headings[this.layout.columns[field]?.[0] ?? -1] || field;
	}

	/** Nothing if the cell is empty, or if the table has no such column. */
	cell(field: Field): Cell | undefined {
		const column = this.layout.columns[field]?.[0];
		if (column === undefined) return undefined;
		const cell = this.row.cells[column];
		// A price of "n/a" must be refused, or the old price would stay without a word.
		const isEmpty = !isFilled(cell) || (field !== 'price' && isPlaceholder(cell));
		return isEmpty ? undefined : cell;
	}

	/** The row's own cell, or else its product's. */
	inherited(field: Field): Cell | undefined {
		return this.cell(field) ?? this.head?.cell(field);
	}

	text(field: Field): string {
		return textOf(this.cell(field));
	}

	/** The filled cells of a field that has several columns. */
	texts(field: Field): string[] {
		return (this.layout.columns[field] ?? [])
			.map((column) => textOf(this.row.cells[column]).trim())
			.filter((text) => isFilled(text) && !isPlaceholder(text));
	}
}
