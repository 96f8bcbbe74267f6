// Reads text whose cells are separated by commas, semicolons, tabs or bars.
import { parseCsv } from './libraries';
import { LIMITS, type Budget } from './limits';
import { isFilled, type Sheet, type SheetRow } from './Sheet';
import { explaining, refuseFile } from './unreadable';

const DELIMITERS = ['\t', ';', ',', '|'];
/** Excel's first line for naming the delimiter. It shows no row for it. */
const DECLARATION = /^"?sep=([^\r\n])"?[,;\t ]*(?:\r\n|\r|\n)/i;
/** How much of the text decides the delimiter. */
const SAMPLE = { characters: 20_000, rows: 60 };

const LENIENT = {
	record_delimiter: ['\r\n', '\n', '\r'],
	relax_column_count: true,
	relax_quotes: true,
	ltrim: true,
};

/** How many of a row's cells are headings that the caller knows. */
export type CountHeadings = (cells: string[]) => number;

/** Headings tell best, since `Mug;1,50` splits evenly either way. Then the most rows of one width do. */
function findDelimiter(text: string, countHeadings: CountHeadings): string {
	const scored = DELIMITERS.map((delimiter) => {
		const rows: string[][] = parseCsv(text.slice(0, SAMPLE.characters), {
			...LENIENT,
			delimiter,
			to: SAMPLE.rows,
			skip_empty_lines: true,
			skip_records_with_error: true,
		});
		const split = rows.filter(({ length }) => length > 1);
		const alike = split.map((row) => split.filter(({ length }) => length === row.length).length);
		return {
			delimiter,
			headings: Math.max(0, ...split.map(countHeadings)),
			alike: Math.max(0, ...alike),
		};
	});
	return scored.sort((a, b) => b.headings - a.headings || b.alike - a.alike)[0].delimiter;
}

/** Excel writes a line of delimiters for each row that was ever formatted, which can be a million. */
function withoutEmptyEnd(text: string, delimiter: string): string {
	let end = text.length;
	while (end > 0 && `${delimiter}\r\n \x1a`.includes(text[end - 1])) end--;
	const rest = text.slice(end).search(/[\r\n]|$/);
	return text.slice(0, end + rest).replace('\x1a', '');
}

/** The parser keeps the quotes of a cell that has a space after them. */
function unquoted(cell: string): string {
	const trimmed = cell.trimEnd();
	return trimmed !== cell && /^"[^"]*"$/.test(trimmed) ? trimmed.slice(1, -1) : trimmed;
}

export function readCsv(whole: string, budget: Budget, countHeadings: CountHeadings): Sheet {
	const declared = DECLARATION.exec(whole);
	// Some programs end a cell or the file with a NUL.
	const body = whole.slice(declared?.[0].length ?? 0).replaceAll('\0', '');
	const read = (): Sheet => {
		const delimiter = declared?.[1] ?? findDelimiter(body, countHeadings);
		const text = withoutEmptyEnd(body, delimiter);
		// Counted first, because the parser builds a whole row before it hands it over.
		for (let at = text.indexOf(delimiter); at >= 0; at = text.indexOf(delimiter, at + 1))
			budget.spend('cells', 1);
		const records: string[][] = parseCsv(text, { ...LENIENT, delimiter, to: LIMITS.rows + 1 });
		budget.spend('rows', records.length);
		const rows: SheetRow[] = [];
		records.forEach((cells, index) => {
			if (cells.some(isFilled)) rows.push({ number: index + 1, cells: cells.map(unquoted) });
		});
		return { delimiter, rows };
	};
	return explaining(read, (error) =>
		refuseFile(
			`Row ${(Number((error as { records?: number }).records) || 0) + 1} has a quotation mark that opens a cell and is never closed`,
			'Remove that quotation mark, or save the list again from a spreadsheet program.',
		),
	);
}
