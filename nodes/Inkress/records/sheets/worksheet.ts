// Reads the rows of one sheet of a workbook, and the table of texts that its cells refer to.
import type { Budget } from './limits';
import type { NumberFormat } from './numberFormats';
import { isFilled, numberCell, type Cell, type SheetRow } from './Sheet';
import { refuseDamaged } from './unreadable';
import { walkXml, type Attributes } from './xml';

/** What the sheets of a workbook share. */
export interface WorkbookParts {
	texts: string[];
	/** By a cell's style number. */
	formats: NumberFormat[];
	budget: Budget;
}

/** Collects a text that may be in several runs. A phonetic guide is no part of it. */
class RichText {
	private text = '';

	private beforeGuide = '';

	open(name: string): void {
		if (name === 'rPh') this.beforeGuide = this.text;
	}

	close(name: string, text: string): void {
		if (name === 't') this.text += text;
		if (name === 'rPh') this.text = this.beforeGuide;
	}

	take(): string {
		const { text } = this;
		this.text = '';
		return unescaped(text);
	}
}

/** Excel writes a control character as `_x000D_`. */
function unescaped(text: string): string {
	return text
		.replace(/_x([\dA-F]{4})_/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)))
		.trim();
}

export function readTexts(file: Buffer, budget: Budget): string[] {
	const texts: string[] = [];
	const rich = new RichText();
	walkXml(file, {
		open: (name) => rich.open(name),
		close(name, text) {
			rich.close(name, text);
			if (name !== 'si') return;
			budget.spend('cells', 1);
			texts.push(rich.take());
		},
	});
	return texts;
}

/** "C7" is column 2 of row 7. */
function positionOf(reference: string): { column: number; row: number } {
	const [, letters, row] = /^([A-Z]{1,3})(\d*)$/.exec(reference.toUpperCase()) ?? refuseDamaged();
	const column = [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0);
	return { column: column - 1, row: Number(row) };
}

interface StoredCell {
	attributes: Attributes;
	value?: string;
	formula?: string;
}

function cellOf({ attributes, value, formula }: StoredCell, parts: WorkbookParts): Cell {
	const { t: type = 'n', s: style = '0' } = attributes;
	if (type === 'str' && value !== undefined) return unescaped(value);
	if (!value)
		return formula === undefined ? '' : { kind: 'formula', number: NaN, text: `=${formula}` };
	if (type === 's') return parts.texts[Number(value)] ?? refuseDamaged();
	if (type === 'b') return value === '1' ? 'TRUE' : 'FALSE';
	if (type === 'd') return { kind: 'date', number: NaN, text: value.slice(0, 10) };
	const number = Number(value);
	if (type !== 'n' || !Number.isFinite(number)) return value;
	return (parts.formats[Number(style)] ?? numberCell)(number);
}

function place(cells: Cell[], column: number, cell: Cell, budget: Budget): void {
	budget.spend('cells', Math.max(1, column + 1 - cells.length));
	while (cells.length < column) cells.push('');
	cells[column] = cell;
}

/** A cell that is merged over several rows stands for each of them. */
function fillMerged(rows: Map<number, SheetRow>, range: string, budget: Budget): void {
	const [from, to = from] = range.split(':').map(positionOf);
	const cell = rows.get(from.row)?.cells[from.column];
	if (cell === undefined || !isFilled(cell)) return;
	for (let row = from.row + 1; row <= to.row; row++) {
		const below = rows.get(row);
		if (below) {
			place(below.cells, from.column, cell, budget);
			(below.merged ??= []).push(from.column);
		} else budget.spend('cells', 1);
	}
}

export function readRows(file: Buffer, parts: WorkbookParts): SheetRow[] {
	const { budget } = parts;
	const rows = new Map<number, SheetRow>();
	const rich = new RichText();
	let [row, column] = [0, -1];
	let stored: StoredCell = { attributes: {} };

	const endCell = (): void => {
		const { r: reference } = stored.attributes;
		column = reference ? positionOf(reference).column : column + 1;
		const cell = rich.take() || cellOf(stored, parts);
		if (!isFilled(cell)) return;
		const current = rows.get(row) ?? { number: row, cells: [] };
		if (!current.cells.length) budget.spend('rows', 1);
		rows.set(row, current);
		place(current.cells, column, cell, budget);
	};
	walkXml(file, {
		open(name, attributes) {
			if (name === 'c') stored = { attributes: attributes() };
			else if (name === 'row') [row, column] = [Number(attributes().r) || row + 1, -1];
			else if (name === 'mergeCell') fillMerged(rows, attributes().ref ?? '', budget);
			else rich.open(name);
		},
		close(name, text) {
			if (name === 'c') endCell();
			else if (name === 'v') stored.value = text;
			else if (name === 'f') stored.formula = text;
			else rich.close(name, text);
		},
	});
	return [...rows.values()];
}
