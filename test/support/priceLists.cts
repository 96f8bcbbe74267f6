// Writes price lists as spreadsheets save them, and reads them as the import does.
import { strToU8, zipSync } from 'fflate';

import { isWanted, readList } from '../../nodes/Inkress/actions/resources/product/import/list';
import { countHeadings } from '../../nodes/Inkress/actions/resources/product/import/list/headings';
import { Budget, columnLetter, readFile } from '../../nodes/Inkress/records/sheets';

const escaped = (text) =>
	String(text).replace(/[&<>"]|[^\0-\uffff]/gu, (sign) => `&#${sign.codePointAt(0)};`);
const links = (targets) =>
	`<Relationships>${targets.map(([type, target], at) => `<Relationship Id="r${at}" Type="x/${type}" Target="${target}"/>`).join('')}</Relationships>`;

/**
 * The files of a workbook. A sheet is `{ rows, name, state, after }`, and a cell is text, a number,
 * `{ value, format }` or `{ xml, type }`.
 */
export function workbookFiles(sheets, { inline = false } = {}) {
	const [texts, formats] = [[], ['General']];
	const cellXml = (cell, reference) => {
		if (cell === '' || cell === null) return '';
		if (cell.xml) return `<c r="${reference}" t="${cell.type ?? 'n'}">${cell.xml}</c>`;
		if (typeof cell === 'string' && inline)
			return `<c r="${reference}" t="inlineStr"><is><t>${escaped(cell)}</t></is></c>`;
		if (typeof cell === 'string')
			return `<c r="${reference}" t="s"><v>${texts.push(cell) - 1}</v></c>`;
		const style = cell.format ? formats.push(cell.format) - 1 : 0;
		return `<c r="${reference}" s="${style}"><v>${cell.value ?? cell}</v></c>`;
	};
	const rowXml = (cells, at) =>
		`<row r="${at + 1}">${cells.map((cell, column) => cellXml(cell, columnLetter(column) + (at + 1))).join('')}</row>`;
	const parts = sheets.map(({ rows, after = '' }, at) => [
		`xl/worksheets/${at}.xml`,
		`<worksheet><sheetData>${rows.map(rowXml).join('')}</sheetData>${after}</worksheet>`,
	]);
	const each = (list, write) => list.map(write).join('');
	return {
		'_rels/.rels': links([['officeDocument', 'xl/workbook.xml']]),
		'xl/workbook.xml': `<workbook><sheets>${each(sheets, ({ name = 'Sheet1', state = 'visible' }, at) => `<sheet name="${name}" state="${state}" r:id="r${at}"/>`)}</sheets></workbook>`,
		'xl/_rels/workbook.xml.rels': links([
			...sheets.map((_, at) => ['worksheet', `worksheets/${at}.xml`]),
			['sharedStrings', '/xl/texts.xml'],
			['styles', 'styles.xml'],
		]),
		'xl/texts.xml': `<sst>${each(texts, (text) => `<si><t>${escaped(text)}</t></si>`)}</sst>`,
		'xl/styles.xml': `<styleSheet><numFmts>${each(formats, (code, at) => `<numFmt numFmtId="${164 + at}" formatCode="${escaped(code)}"/>`)}</numFmts><cellXfs>${each(formats, (_, at) => `<xf numFmtId="${164 + at}"/>`)}</cellXfs></styleSheet>`,
		...Object.fromEntries(parts),
	};
}

export function zipped(files, level = 6) {
	const entries = Object.entries(files).map(([name, content]) => [
		name,
		typeof content === 'string' ? strToU8(content) : content,
	]);
	return Buffer.from(zipSync(Object.fromEntries(entries), { level, mtime: '2020-01-02' }));
}

export const xlsx = (...sheets) =>
	zipped(workbookFiles(sheets.map((sheet) => (Array.isArray(sheet) ? { rows: sheet } : sheet))));

export function csv(rows, { delimiter = ',', lineEnd = '\n', quotesAll = false } = {}) {
	const quoted = (cell) =>
		quotesAll || /["\r\n]/.test(cell) || cell.includes(delimiter)
			? `"${cell.replaceAll('"', '""')}"`
			: cell;
	return rows.map((row) => row.map(String).map(quoted).join(delimiter) + lineEnd).join('');
}

export function listIn(file, settings = {}) {
	const wants = (sheet) => isWanted(sheet, settings.sheet);
	const sheets = readFile(Buffer.from(file), { budget: new Budget(), countHeadings, wants });
	const now = Date.parse('2026-06-15T12:00:00Z');
	const reading = readList(sheets, { chosen: {}, ignored: [], now, timezone: 'UTC', ...settings });
	for (;;) {
		const { done, value } = reading.next();
		if (done) return value;
	}
}

/** Each row as its name and listing, as "skipped", or as the message that refuses it. */
export function rowsIn(file, settings) {
	return listIn(file, settings).rows.map(
		({ sku, title, listing, skipped, refusal }) =>
			refusal?.message ?? (skipped ? 'skipped' : { sku, title, ...listing }),
	);
}
