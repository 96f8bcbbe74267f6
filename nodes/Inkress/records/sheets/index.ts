// Turns a file's bytes into sheets of rows. The bytes decide the format, since names and types are often wrong.
import { readCsv, type CountHeadings } from './csv';
import { decodeText } from './encoding';
import type { Budget } from './limits';
import type { Sheet } from './Sheet';
import { explaining, refuseDamaged, refuseFile, refuseFormat } from './unreadable';
import { readWorkbook, type WantsSheet } from './workbook';

export { readItems } from './items';
export { Budget } from './limits';
export * from './Sheet';

const FROM_THE_SOURCE =
	'Use the spreadsheet that it was made from, saved as an Excel Workbook (.xlsx) or as CSV UTF-8.';

/** Files that are sent in place of a list, by their first bytes in hexadecimal. */
const SIGNATURES: Array<[RegExp, string, string?]> = [
	[
		/^d0cf11e0/,
		'an old Excel workbook (.xls) or one with a password',
		'Open it in your spreadsheet program, save it without a password as an Excel Workbook (.xlsx) or as CSV UTF-8, and use that file.',
	],
	[/^25504446/, 'a PDF', FROM_THE_SOURCE],
	[/^(?:89504e47|ffd8ff|47494638|52494646|.{8}66747970)/, 'a picture', FROM_THE_SOURCE],
	[/^(?:1f8b|377abcaf|52617221)/, 'a packed archive', 'Unpack it, and use the file inside.'],
];

/** The same for text files, by their first characters. */
const TEXT_FORMATS: Array<[RegExp, string]> = [
	[/^\s*<(?:[?!]|html|table|meta|head|body)/i, 'a web page or an XML document'],
	[/^\{\\rtf/, 'a word processor’s document'],
	[/^\s*(?:\[\s*)?\{\s*"/, 'JSON'],
	[/(?:(?![\s\u0085])\p{Cc}\P{Cc}*){8}/u, 'neither text nor an Excel workbook'],
];

export interface Reading {
	budget: Budget;
	countHeadings: CountHeadings;
	wants: WantsSheet;
}

export function readFile(bytes: Buffer, { budget, countHeadings, wants }: Reading): Sheet[] {
	budget.spend('fileBytes', bytes.length);
	if (!bytes.length) refuseFile('The file is empty', 'Save the list again, and use that file.');
	const start = bytes.toString('hex', 0, 8);
	if (/^504b(?:0304|0506)/.test(start))
		return explaining(() => readWorkbook(bytes, budget, wants), refuseDamaged);
	for (const [signature, what, advice] of SIGNATURES)
		if (signature.test(start)) refuseFormat(what, advice);

	const { text, inferredEncoding } = decodeText(bytes);
	for (const [opening, what] of TEXT_FORMATS)
		if (opening.test(text.slice(0, 200))) refuseFormat(what);
	return [{ ...readCsv(text, budget, countHeadings), inferredEncoding }];
}
