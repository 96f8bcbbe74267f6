import { refuse } from './refusal';
import { plainText } from './text';

const MAX_AGES = 10;
const MAX_HOURS = 365 * 24;
const ADVICE = `Enter up to ${MAX_AGES} numbers of hours with commas between them, such as 0.5, 24, 72.`;

/** Without repeats, and in ascending order. */
export function readHours(value: unknown, label: string): number[] {
	const text = [value]
		.flat()
		.map(plainText)
		.join(', ')
		.replace(/^\[(.*)\]$/, '$1');
	// "1,5" may be one and a half, and "1,000" a thousand.
	if (/^\d,5$|\d,0\d/.test(text)) refuse(label, text, 'could be one number or two', ADVICE);
	const parts = text.split(/[,;\n]|\band\b|&/).filter((part) => part.trim());
	const hours = parts.map((part) =>
		Number(/^(\d*\.?\d+) ?(?:h|hrs?|hours?)?$/i.exec(part.trim())?.[1]),
	);
	if (hours.length === 0 || hours.some((one) => !(one > 0 && one <= MAX_HOURS)))
		refuse(label, text, `is not a list of hours above 0 and up to ${MAX_HOURS}`, ADVICE);
	const unique = [...new Set(hours)].sort((a, b) => a - b);
	return unique.length <= MAX_AGES ? unique : refuse(label, text, 'has too many entries', ADVICE);
}
