// Turns values as people, spreadsheets and language models supply them into clean ones.
// Each reader returns the clean value, or throws a message that names `label`.
import { CURRENCIES, type CodeTable } from '../codes';
import { parseJson } from '../json';
import { currencyNamedBy } from './amount';
import { isBlank, refuse } from './refusal';
import { plainText } from './text';

export { readAmount } from './amount';
export { MAX_ID, readCart, type CartLine, type ProductName } from './cart';
export { readDate } from './date';
export { readHours } from './hours';
export { readObject } from './json';
export { countOf, readCount, readDegrees, readId } from './numbers';
export { isBlank, refusal, refuse, REFUSE_DOUBTS, type Doubt } from './refusal';
export { readCode, readEmail, readPhone, readText, readUrl } from './text';

export function readBoolean(value: unknown, label: string): boolean {
	if (typeof value === 'boolean') return value;
	const text = plainText(value).toLowerCase();
	if (['true', 't', 'yes', 'y', 'on', '1', '✓', '✔', '✅'].includes(text)) return true;
	if (['false', 'f', 'no', 'n', 'off', '0', '❌'].includes(text)) return false;
	return refuse(label, value, 'is neither true nor false', 'Enter true or false.');
}

function refuseName(value: unknown, label: string, names: readonly string[]): never {
	return refuse(label, value, 'is not a known value', `Use one of: ${names.join(', ')}.`);
}

export function readName(value: unknown, label: string, table: CodeTable): string {
	const text = plainText(value);
	const name = table.nameOf(text) ?? (table === CURRENCIES ? currencyNamedBy(text) : undefined);
	return name ?? refuseName(value, label, table.names);
}

export function readChoice(value: unknown, label: string, names: readonly string[]): string {
	const wanted = plainText(value).toLowerCase();
	return names.find((name) => name.toLowerCase() === wanted) ?? refuseName(value, label, names);
}

/** A list, text with commas, semicolons or lines, or one value. Blank entries are left out. */
export function readList(value: unknown, separator = /[,;\n]/): unknown[] {
	const parsed = typeof value === 'string' && /^\s*\[/.test(value) ? parseJson(value) : value;
	if (Array.isArray(parsed)) return parsed.filter((entry) => !isBlank(entry));
	return (typeof value === 'string' ? value.split(separator) : [value]).filter(
		(part) => !isBlank(part),
	);
}
