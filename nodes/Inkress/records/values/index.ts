// Turns values as people, spreadsheets and language models supply them into clean ones.
// Each reader returns the clean value, or throws a message that names `label`.
import type { CodeTable } from '../codes';
import { isObject, isTooDeep, MAX_JSON_DEPTH, parseJson, type JsonObject } from '../json';
import { isBlank, refuse } from './refusal';

export { readAmount } from './amount';
export { readDate } from './date';
export { isBlank, refuse };

/** Strings and numbers as trimmed text. Anything else is empty, which no reader accepts. */
function plainText(value: unknown): string {
	if (typeof value === 'number') return Number.isFinite(value) ? String(value) : '';
	return typeof value === 'string' ? value.trim() : '';
}

export function readText(value: unknown, label: string): string {
	if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) {
		refuse(label, value, 'has too many digits to be exact', 'Supply it as text.');
	}
	return plainText(value) || refuse(label, value, 'is not text', 'Enter text or a number.');
}

export function readId(value: unknown, label: string): number {
	const id = Number(/^(?:# ?)?(\d{1,15})(?:\.0+)?$/.exec(plainText(value))?.[1]);
	const advice = 'Choose from the list, or enter the number that Inkress gave it, such as 42.';
	return id > 0 ? id : refuse(label, value, 'is not an ID', advice);
}

export function readCount(value: unknown, label: string, min: number, max?: number): number {
	const text = plainText(value);
	const isWhole = /^(?:\d{1,15}(?:\.0{1,2})?|[1-9]\d{0,2}(?:,\d{3}){1,4})$/.test(text);
	const count = isWhole ? Number(text.replace(/,/g, '')) : NaN;
	if (count >= min && count <= (max ?? Infinity)) return count;
	const wanted = `a whole number ${max ? `from ${min} to ${max}` : `of ${min} or more`}`;
	return refuse(label, value, `is not ${wanted}`, `Enter ${wanted}.`);
}

export function readDegrees(value: unknown, label: string, max: number): number {
	const text = plainText(value).replace(',', '.').replace('−', '-');
	if (/^[-+]?\d{1,3}(?:\.\d+)?$/.test(text) && Math.abs(Number(text)) <= max) return Number(text);
	return refuse(label, value, 'is not a coordinate', `Enter degrees from -${max} to ${max}.`);
}

export function readBoolean(value: unknown, label: string): boolean {
	if (typeof value === 'boolean') return value;
	const text = plainText(value).toLowerCase();
	if (['true', 'yes', '1'].includes(text)) return true;
	if (['false', 'no', '0'].includes(text)) return false;
	return refuse(label, value, 'is neither true nor false', 'Enter true or false.');
}

/** Lower case, since Inkress tells customers apart by email. */
export function readEmail(value: unknown, label: string): string {
	const email = plainText(value).toLowerCase();
	if (/^[^\s@<>,;]+@[^\s@<>,;]+$/.test(email)) return email;
	const advice = 'Enter one address, such as name@example.com.';
	return refuse(label, value, 'is not an email address', advice);
}

export function readUrl(value: unknown, label: string): string {
	const url = plainText(value);
	if (/^https?:\/\/\S+$/i.test(url) && URL.canParse(url)) return url;
	return refuse(
		label,
		value,
		'is not a web address',
		'Enter a full URL that starts with https://.',
	);
}

function refuseName(value: unknown, label: string, names: readonly string[]): never {
	return refuse(label, value, 'is not a known value', `Use one of: ${names.join(', ')}.`);
}

export function readName(value: unknown, label: string, table: CodeTable): string {
	return table.nameOf(value) ?? refuseName(value, label, table.names);
}

export function readChoice(value: unknown, label: string, names: readonly string[]): string {
	const wanted = plainText(value).toLowerCase();
	return names.find((name) => name.toLowerCase() === wanted) ?? refuseName(value, label, names);
}

/** A list, text with commas, or one value. Blank entries are left out. */
export function readList(value: unknown): unknown[] {
	const parsed = typeof value === 'string' && /^\s*\[/.test(value) ? parseJson(value) : value;
	if (Array.isArray(parsed)) return parsed.filter((entry) => !isBlank(entry));
	return (typeof value === 'string' ? value.split(',') : [value]).filter((part) => !isBlank(part));
}

export function readObject(value: unknown, label: string): JsonObject {
	const parsed = typeof value === 'string' ? parseJson(value) : value;
	if (!isObject(parsed)) {
		refuse(label, value, 'is not a JSON object', 'Enter an object, such as {"colour": "blue"}.');
	}
	if (isTooDeep(parsed)) {
		refuse(label, value, `is nested more than ${MAX_JSON_DEPTH} levels deep`, 'Flatten it.');
	}
	return parsed;
}
