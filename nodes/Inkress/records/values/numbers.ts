import { refuse } from './refusal';
import { plainText } from './text';

/** Zeros after a separator are decimals, unless exactly three could be thousands. */
const WHOLE_NUMBERS = [
	/^(\d{1,15})(?:[.,](?:0{1,2}|0{4,}))?$/,
	/^([1-9]\d{0,2}(?:[, ]\d{3}){1,4})(?:\.0+)?$/,
	/^(0|\d{4,15})\.000$/,
];

function wholeNumber(text: string): number {
	const digits = WHOLE_NUMBERS.map((pattern) => pattern.exec(text.normalize('NFKC'))?.[1]).find(
		Boolean,
	);
	return Number(digits?.replace(/\D/g, ''));
}

export function readId(value: unknown, label: string): number {
	// With a comma or a space, it may be a list of two IDs.
	const text = plainText(value).replace(/^# ?/, '');
	const id = /[, ]/.test(text) ? NaN : wholeNumber(text);
	const advice = 'Choose from the list, or enter the number that Inkress gave it, such as 42.';
	return id > 0 ? id : refuse(label, value, 'is not an ID', advice);
}

/** NaN unless the value is a whole number without a sign. */
export function countOf(value: unknown): number {
	// A computed number can be a hair off: 0.3 / 0.1 is 2.9999999999999996.
	const text = plainText(typeof value === 'number' ? Number(value.toPrecision(15)) : value);
	return wholeNumber(text.replace(/^[x×] ?| ?[x×]$/i, ''));
}

export function readCount(value: unknown, label: string, min: number, max?: number): number {
	const count = countOf(value);
	if (count >= min && count <= (max ?? Infinity)) return count;
	const wanted = `a whole number ${max ? `from ${min} to ${max}` : `of ${min} or more`}`;
	return refuse(label, value, `is not ${wanted}`, `Enter ${wanted}.`);
}

export function readDegrees(value: unknown, label: string, max: number): number {
	const text = plainText(value).replace(',', '.').replace('−', '-').replace(/°$/, '');
	if (/^[-+]?\d{1,3}(?:\.\d+)?$/.test(text) && Math.abs(Number(text)) <= max) return Number(text);
	return refuse(label, value, 'is not a coordinate', `Enter degrees from -${max} to ${max}.`);
}
