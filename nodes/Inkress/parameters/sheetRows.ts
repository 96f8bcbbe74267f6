// Explains why an expression finds nothing in a row that came from a spreadsheet.
import { InkressError } from '../records/InkressError';
import type { JsonObject } from '../records/json';
import { isBlank } from '../records/values';
import type { Parameters } from './form';

const COLUMN = /[$.]json(?:\.([\p{L}\p{N}_$]+)|\[(['"])([^'"]+)\2\])/u;
const IN_NODE =
	"Give the file itself to 'Product: Import Price List'. Or, in the Extract From File node's options";

const loose = (name: string): string => name.toLowerCase().replace(/[\s\p{Cf}\uFFFD"_:*-]/gu, '');

export function isEmptyRow(row: JsonObject): boolean {
	return Object.values(row).every((cell) => isBlank(cell) || /^[;\s]+$/.test(String(cell)));
}

/** How a heading of the row is a spoiled form of `wanted`, and the way out. */
function diagnose(wanted: string, heading: string, isAlone: boolean): [string, string] | undefined {
	const delimiter = /[;\t,|]/.exec(heading)?.[0];
	if (/\0|^\uFFFD{2}/.test(heading))
		return [
			'the file is in UTF-16',
			`${IN_NODE}, set 'Encoding' to UTF16LE, or save the file as CSV UTF-8.`,
		];
	if (isAlone && delimiter && heading.split(delimiter).map(loose).includes(loose(wanted))) {
		const name = delimiter === '\t' ? 'a tab' : `"${delimiter}"`;
		return [`its columns are separated by ${name}`, `${IN_NODE}, set 'Delimiter' to ${name}.`];
	}
	if (heading.startsWith('\uFEFF') && loose(heading) === loose(wanted))
		return [
			'the file starts with a byte order mark',
			`${IN_NODE}, turn on 'Exclude Byte Order Mark'.`,
		];
	if (heading.includes('\uFFFD') && loose(heading) === loose(wanted.replace(/\P{ASCII}/gu, '')))
		return [
			'the file is not in UTF-8',
			`${IN_NODE}, set 'Encoding' to Latin1, or save the file as CSV UTF-8.`,
		];
	if (loose(heading) !== loose(wanted)) return undefined;
	return [
		`the column is called "${heading}"`,
		`Change the heading to "${wanted}", or drag the column into the node's field again.`,
	];
}

/** The column that the value at `path` is taken from, if the row has none of that name. */
export function missingColumn(parameters: Parameters, path: string): string | undefined {
	const found = COLUMN.exec(parameters.expressionOf(path));
	const column = found?.[1] ?? found?.[3];
	return column === undefined || Object.hasOwn(parameters.row, column) ? undefined : column;
}

/** A column that is there under a spoiled heading must not pass for an empty cell. */
export function checkHeading({ row }: Parameters, column: string): void {
	for (const heading of Object.keys(row)) {
		const [cause, advice] = diagnose(column, heading, Object.keys(row).length === 1) ?? [];
		if (advice)
			throw new InkressError(
				'invalid_value',
				`The row has no column "${column}", because ${cause}`,
				advice,
			);
	}
}

export function noSuchColumn({ row }: Parameters, column: string): InkressError {
	const headings = Object.keys(row)
		.slice(0, 8)
		.map((heading) => `"${heading.slice(0, 40)}"`);
	return new InkressError(
		'invalid_value',
		`The row has nothing under "${column}". It has ${headings.join(', ') || 'no columns'}`,
		'Fill in the cell, and check that the headings are in the first line of the file.',
	);
}
