// Gets the sheets out of the node's input. The files of several items are read as one list.
import type { IBinaryData, IExecuteFunctions } from 'n8n-workflow';

import type { Parameters } from '../../../../parameters/form';
import { InkressError } from '../../../../records/InkressError';
import { at, isObject, type JsonObject } from '../../../../records/json';
import { Budget, readFile, readItems } from '../../../../records/sheets';
import { DEFAULT_BINARY_FIELD, type ImportSettings } from './form';
import { isWanted } from './list';
import { countHeadings } from './list/headings';
import type { NamedSheet } from './list/sheetLines';

function isFile(value: unknown): value is IBinaryData {
	return (
		isObject(value) && typeof value.mimeType === 'string' && ('data' in value || 'id' in value)
	);
}

/** The parameter holds a field's name or, by an expression, an earlier node's file itself. */
function fileOf(context: IExecuteFunctions, { get, index, row }: Parameters): IBinaryData {
	const given = get('binaryPropertyName');
	if (isFile(given)) return given;
	// With the workflow's binary mode "combined", files stand among the other fields.
	const fields: JsonObject = { ...row, ...context.getInputData()[index].binary };
	const name = String(given ?? '').trim();
	const named = fields[name] ?? at(fields, name);
	if (isFile(named)) return named;

	const files = Object.entries(fields).filter(([, value]) => isFile(value));
	if (files.length === 1 && name === DEFAULT_BINARY_FIELD) return files[0][1] as IBinaryData;
	if (!files.length)
		throw new InkressError(
			'invalid_value',
			'The input has no file',
			"Connect a node that gives the list as a file. If the rows come from a node such as Google Sheets, set 'Source' to 'Input Items'.",
		);
	throw new InkressError(
		'invalid_value',
		`The input has no file called "${name}". It has ${files.map(([field]) => `"${field}"`).join(', ')}`,
		"Enter the one that holds the list under 'Input Binary Field'.",
	);
}

/** Files are told apart by their names, and two exports may have the same one. */
function nameOf({ fileName }: IBinaryData, index: number, earlier: NamedSheet[]): string {
	if (!fileName) return `File ${index + 1}`;
	return earlier.some(({ file }) => file === fileName)
		? `${fileName} (file ${index + 1})`
		: fileName;
}

/** Among several files, a refusal has to say which one it is about. */
function naming<T>(file: string | undefined, read: () => T): T {
	const named = (error: unknown): unknown =>
		file && error instanceof InkressError
			? new InkressError(error.kind, `"${file}": ${error.message}`, error.advice, error.facts)
			: error;
	try {
		return read();
	} catch (error) {
		throw named(error);
	}
}

export async function readSheets(
	context: IExecuteFunctions,
	items: Parameters[],
	settings: ImportSettings,
): Promise<NamedSheet[]> {
	const budget = new Budget();
	if (settings.source === 'items')
		return [
			readItems(
				items.map(({ row }) => row),
				budget,
			),
		];

	const sheets: NamedSheet[] = [];
	for (const item of items) {
		const binary = fileOf(context, item);
		const file = items.length > 1 ? nameOf(binary, item.index, sheets) : undefined;
		// n8n mostly knows the size, so that a huge file need not be loaded to be refused.
		new Budget().spend('fileBytes', Number(binary.bytes) || 0);
		const bytes = await context.helpers.getBinaryDataBuffer(item.index, binary);
		const read = naming(file, () =>
			readFile(bytes, {
				budget,
				countHeadings,
				wants: (sheet) => isWanted(sheet, settings.sheet),
			}),
		);
		for (const sheet of read) sheets.push({ ...sheet, file });
	}
	return sheets;
}
