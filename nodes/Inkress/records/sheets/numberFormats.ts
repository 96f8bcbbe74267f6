// What a workbook's number format says about a cell: that it is a date, names a currency, or has leading zeros.
import { DAY_MS } from '../durations';
import { numberCell, type TypedCell } from './Sheet';

/** Makes the cell for a stored number. */
export type NumberFormat = (value: number) => TypedCell;

/** Excel's own limit on the length of a format. */
const MAX_CODE_LENGTH = 255;
/** Quoted text, an escaped sign, a part in brackets, padding, or one sign. */
const TOKEN = /"[^"]*"|\\.|\[[^\]]*\]|[_*].|./g;

/** The formats that a workbook names by number alone. Of these, only dates and percentages matter. */
export function builtInFormat(id: number): string {
	if (id === 9 || id === 10) return '0%';
	const isDate = (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 45 && id <= 58);
	return isDate && id !== 48 && id !== 49 ? 'yyyy-mm-dd' : 'General';
}

/** The text that a token shows as it stands. `[$US$-409]` shows "US$". */
function literalOf(token: string): string {
	if (token.startsWith('"')) return token.slice(1, -1);
	if (token.startsWith('\\')) return token.slice(1);
	if (token.startsWith('[')) return /^\[\$([^\]-]*)/.exec(token)?.[1] ?? '';
	return /^[_*0#?.,%@]/.test(token) ? '' : token;
}

/** Fills the zeros of a format such as `"A-"000` with digits, from the right. */
function asCode(tokens: string[], value: number): string {
	const digits = [...String(value)];
	const first = tokens.findIndex((token) => token === '0' || token === '#');
	return tokens.reduceRight((shown, token, at) => {
		if (token !== '0' && token !== '#') return literalOf(token) + shown;
		const taken = digits.splice(at === first ? 0 : -1).join('');
		return (taken || (token === '0' ? '0' : '')) + shown;
	}, '');
}

/** `epoch` is the time of the workbook's day 0. */
export function numberFormat(code: string, epoch: number): NumberFormat {
	const all: string[] =
		code
			.slice(0, MAX_CODE_LENGTH)
			.replace(/General/gi, '#')
			.match(TOKEN) ?? [];
	// Later sections are for negative numbers, zero and text.
	const tokens = all.includes(';') ? all.slice(0, all.indexOf(';')) : all;
	const signs = tokens.filter(({ length }) => length === 1).join('');

	if (/[dmyhs]/i.test(signs) && !/#|(?<![.0])0/.test(signs))
		return (number) => {
			const day = new Date(epoch + number * DAY_MS).toJSON() as string | null;
			return { kind: 'date', number, text: day?.slice(0, 10) ?? String(number) };
		};
	if (signs.includes('%'))
		return (number) => ({ kind: 'percent', number, text: `${numberCell(number * 100).text}%` });

	const mark = tokens.map(literalOf).join('').trim() || undefined;
	const isCode = signs.includes('00') && !/[.,]/.test(signs);
	return (value) => {
		const cell = numberCell(value);
		if (isCode && Number.isSafeInteger(value) && value >= 0) cell.text = asCode(tokens, value);
		if (mark) cell.mark = mark;
		return cell;
	};
}
