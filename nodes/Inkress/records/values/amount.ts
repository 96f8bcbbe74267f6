import { refuse } from './refusal';
import { plainText } from './text';

/** Far above any real amount, and small enough that every cent is exact in a double. */
const MAX_AMOUNT = 1e12;
const MAX_LENGTH = 60;
const ADVICE = 'Enter a number in dollars, such as 1250.50.';

/** Each captures the whole part, separators included, and the decimals. */
const NOTATIONS = [
	/^(\d*)(?:\.(\d*))?$/,
	/^([1-9]\d{0,2}(?:,\d{3})+)(?:\.(\d+))?$/,
	/^([1-9]\d{0,2}(?:\.\d{3})+)(?:,(\d+))?$/,
	/^([1-9]\d{0,2}(?:[ '’]\d{3})+)(?:[.,](\d+))?$/,
	/^(\d+),(\d{1,2})$/,
];
const DOT_OF_EITHER_MEANING = /^[1-9]\d{0,2}\.\d{3}$/;
const MARKED = /^((?:[a-z]\.?|[$ ]){0,12}?) ?((?:\d|\.\d)[\d.,'’ ]*?) ?([a-z$][a-z$. ]*)?$/i;
const CURRENCY_MARKS: Record<string, string[]> = {
	JMD: ['jmd', 'j', 'ja', 'jm', 'jad', 'jamaican'],
	USD: ['usd', 'us', 'american'],
};

function lettersOf(mark: string): string {
	return mark.toLowerCase().replace(/dollars?|[$.\s]/g, '');
}

export function currencyNamedBy(mark: string): string | undefined {
	return Object.keys(CURRENCY_MARKS).find((code) => CURRENCY_MARKS[code].includes(lettersOf(mark)));
}

function checkMark(mark: string, value: string, label: string, currency?: string): void {
	if (lettersOf(mark) === '') return;
	const named = currencyNamedBy(mark);
	if (!named) refuse(label, value, 'is not an amount in JMD or USD', ADVICE);
	if (!currency) {
		refuse(label, value, 'names a currency that this node cannot check', 'Enter the number alone.');
	}
	if (named !== currency) {
		const advice = `Enter the amount in ${currency}, or set 'Currency' to ${named}.`;
		refuse(label, value, `is in ${named} while 'Currency' is ${currency}`, advice);
	}
}

function parseText(value: string, label: string, currency?: string): number {
	const text = plainText(value).normalize('NFKC').replace(/\s+/g, ' ').trim();
	if (/^\D*[-−(]\D*\d/.test(text.slice(0, MAX_LENGTH))) refuse(label, value, 'is negative', ADVICE);
	const marked = text.length <= MAX_LENGTH ? MARKED.exec(text) : null;
	if (!marked || !/\d/.test(marked[2])) return NaN;

	const [, before, digits, after = ''] = marked;
	for (const mark of [before.trim(), after]) checkMark(mark, value, label, currency);
	if (DOT_OF_EITHER_MEANING.test(digits)) {
		const meanings = `${digits.replace('.', '')} or ${Number(digits)}`;
		refuse(label, value, `could mean ${meanings}`, 'Write it with two decimals or with none.');
	}
	const parts = NOTATIONS.map((notation) => notation.exec(digits)).find(Boolean);
	return parts ? Number(`0${parts[1].replace(/\D/g, '')}.${parts[2] ?? ''}`) : NaN;
}

/** Major units, rounded to cents. A currency mark in the text must agree with `currency`. */
export function readAmount(value: unknown, label: string, currency?: string): number {
	const amount = typeof value === 'string' ? parseText(value, label, currency) : value;
	if (typeof amount !== 'number' || Number.isNaN(amount)) {
		refuse(label, value, 'is not an amount', ADVICE);
	}
	if (amount < 0) refuse(label, value, 'is negative', ADVICE);
	if (amount >= MAX_AMOUNT) refuse(label, value, 'is too large', ADVICE);
	// 1.005 * 100 is 100.49999999999999 until the binary noise is cut off.
	return Math.round(Number((amount * 100).toPrecision(15))) / 100;
}
