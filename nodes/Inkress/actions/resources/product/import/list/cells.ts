// Reads the cells that hold text: codes, names, descriptions, links and switches.
import { isFilled, textOf, type Cell, type SheetRow } from '../../../../../records/sheets';
import { readCode, readText, refuse } from '../../../../../records/values';
import type { Field } from './columnNames';
import type { Line } from './Line';
import { yesOrNo } from './words';

const MONTHS = 'Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec';
/** How Excel writes a code such as 1-2 or MAR-01 once it has taken it for a date. */
const DATE_IN_TEXT = new RegExp(
	`^(?:\\d{1,2}-(?:${MONTHS})(?:-\\d\\d)?|(?:${MONTHS})-\\d\\d|\\d{1,2}/\\d{1,2}/20\\d\\d)$`,
);
/** A code such as 007 or MUG-12, which no further check can fault. Most are like that. */
const PLAIN_CODE = /^(?!NULL$)[A-Z\d]+(?:-[A-Z\d]+)*$/;
/** What UTF-8 turns into when a spreadsheet opens it as Windows-1252. */
const GARBLED = /Ã[\u00a1-\u00bf]|â€|Â[\u00a0-\u00bf]/;
/** A line that ends in further cells, which a stray quotation mark has pulled into this one. */
const JOINED_ROWS = /[,;\t|]\S[^\r\n]{0,500}[\r\n]/;
const ENTITIES: Partial<Record<string, string>> = {
	...{ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'", nbsp: ' ' },
	...{ lsquo: '‘', rsquo: '’', ldquo: '“', rdquo: '”', ndash: '–', mdash: '—', hellip: '…' },
	...{ eacute: 'é', egrave: 'è', ntilde: 'ñ', reg: '®', trade: '™', copy: '©', deg: '°' },
};

/** Refuses a cell whose value the workbook does not hold. */
export function checkSaved(cell: Cell, label: string): void {
	if (typeof cell === 'object' && cell.kind === 'formula')
		refuse(
			label,
			cell.text,
			'is a formula whose result was not saved',
			'Open the workbook in a spreadsheet program, and save it again.',
		);
}

export function readSku(cell: Cell, label: string): string {
	if (typeof cell === 'string' && PLAIN_CODE.test(cell) && !DATE_IN_TEXT.test(cell)) return cell;
	checkSaved(cell, label);
	const advice = 'Format the column as text, and enter the SKU again.';
	if (typeof cell === 'string' ? DATE_IN_TEXT.test(cell) : cell.kind === 'date')
		refuse(label, textOf(cell), 'the spreadsheet has turned into a date', advice);
	if (typeof cell === 'object' && cell.number >= 1e15)
		refuse(label, cell.text, 'has more digits than a spreadsheet keeps', advice);
	return readCode(readName(cell, label), label);
}

function readProse(cell: Cell, label: string): string {
	checkSaved(cell, label);
	const text = readText(textOf(cell), label);
	if (GARBLED.test(text))
		refuse(
			label,
			text,
			'has letters that were garbled when the list was opened in the wrong encoding',
			'Type those letters again, or use the file as it was first exported.',
		);
	return text;
}

export const textIn = ({ cells }: SheetRow): string => cells.filter(isFilled).map(textOf).join(' ');

/** It leaves single spaces alone, so that most names need no copy. */
export function oneLine(text: string): string {
	return text.replace(/\s{2,}|[^\S ]/g, ' ').trim();
}

/** On one line. */
export function readName(cell: Cell, label: string): string {
	const text = readProse(cell, label);
	if (/[\r\n]/.test(text) && JOINED_ROWS.test(text.slice(0, 2000)))
		refuse(
			label,
			text,
			'runs on into the next row',
			'Remove the quotation mark at the start of that cell.',
		);
	return oneLine(text);
}

function decodeEntities(text: string): string {
	return text.replace(/&(?:#(x[\da-f]{1,5}|\d{1,6})|(\w{2,6}));/gi, (all, code, name) =>
		code ? String.fromCodePoint(Number(`0${String(code)}`)) : (ENTITIES[String(name)] ?? all),
	);
}

/** Shops export descriptions as HTML, and Inkress keeps plain text. */
export function readDescription(cell: Cell, label: string): string | undefined {
	const text = readProse(cell, label);
	if (!/<\/?[a-z][^<>]*>|&#?\w+;|\\n/i.test(text)) return text.replace(/\r\n?/g, '\n');
	const plain = text
		.replace(/<(style|script)\b[^<]*<\/\1>/gi, '')
		.replace(/\\n|<(?:br|\/p|\/div|\/li|\/tr|\/h\d)\b[^<>]*>/gi, '\n')
		.replace(/<[/!]?[a-z-][^<>]*>/gi, '');
	const lines = decodeEntities(plain)
		.split(/[\r\n]/)
		.map((line) => line.trim());
	return lines.filter(Boolean).join('\n') || undefined;
}

/** The first of a cell's links. Anything else costs only the picture, and not the row. */
export function readPicture(line: Line): string | undefined {
	const text = textOf(line.cell('variantImage') ?? line.inherited('image'));
	if (!text) return undefined;
	const link = /^https?:\/\/.*?(?=[\s,;|]{1,9}https?:\/\/|[\s,;|]{0,9}$)/im.exec(
		text.slice(0, 4000),
	);
	const url = link?.[0].replaceAll(' ', '%20');
	if (url && URL.canParse(url)) return url;
	line.notes.push('Its picture is not a web address, and was left out.');
	return undefined;
}

export function readSwitch(line: Line, field: Field): boolean | undefined {
	const cell = line.inherited(field);
	if (cell === undefined) return undefined;
	return (
		yesOrNo(cell) ??
		refuse(line.label(field), textOf(cell), 'is neither yes nor no', 'Enter Yes or No.')
	);
}

/** The first of a cell's categories, from the top level down, as in "Clothing > Hoodies". */
export function readCategory(line: Line): string[] | undefined {
	const cell = line.inherited('category');
	if (cell === undefined) return undefined;
	const label = line.label('category');
	// Under a heading in the singular, "Herbs, Spices" is one name.
	const separator = /s\W*$/i.test(label) ? /;|(?<!\\),/ : ';';
	const [first] = decodeEntities(readName(cell, label)).split(separator);
	const path = first.split('>').map((name) => name.replaceAll('\\,', ',').trim());
	return path.some(Boolean) ? path.filter(Boolean) : undefined;
}

/** Cuts out the middle, since names that begin alike often differ at their end. */
export function shortened(text: string, most: number, tail = 0): string {
	if (text.length <= most) return text;
	// Lengths are in UTF-16 units, and a cut must not halve an emoji.
	const isInPair = (at: number): boolean => (text.codePointAt(at - 1) ?? 0) > 0xffff;
	const [end, resume] = [most - tail - 1, text.length - tail];
	const start = text.slice(0, end - Number(isInPair(end)));
	return `${start.trimEnd()}…${text.slice(resume + Number(isInPair(resume)))}`;
}
