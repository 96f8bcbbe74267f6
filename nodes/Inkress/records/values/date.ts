import { DateTime } from 'luxon';

import { epochToMillis } from '../timestamps';
import { refuse } from './refusal';

const ADVICE = 'Write it year first, such as 2026-03-04 or 2026-03-04T08:30:00.';
const MAX_LENGTH = 80;
const DAY_FORMATS = ['d MMMM yyyy', 'd MMM yyyy', 'MMMM d yyyy', 'MMM d yyyy', 'yyyy M d'];
const TIME_FORMATS = ['', ' H:mm', ' H:mm:ss', ' h:mm a', ' h:mm:ss a'];
const YEAR_LAST = /^(\d{1,2})[/.-](\d{1,2})[/.-](\d{4})\b/;

/** Rewrites 25/03/2026 and 03/25/2026 year first. */
function putYearFirst(text: string, label: string): string {
	return text.replace(YEAR_LAST, (_all, first: string, second: string, year: string) => {
		const [a, b] = [Number(first), Number(second)];
		if (a <= 12 && b <= 12 && a !== b) {
			refuse(label, text, 'could be read day first or month first', ADVICE);
		}
		return `${year}/${Math.min(a, b)}/${Math.max(a, b)}`;
	});
}

function parseWords(text: string, zone: string): DateTime | undefined {
	const words = text
		.replace(/(?<=\d)(?:st|nd|rd|th)\b/i, '')
		.replace(/(?<=\d)([ap]m)$/i, ' $1')
		.replace(/[\s,/.-]+/g, ' ');
	for (const day of DAY_FORMATS) {
		for (const time of TIME_FORMATS) {
			const parsed = DateTime.fromFormat(words, day + time, { zone, locale: 'en-US' });
			if (parsed.isValid) return parsed;
		}
	}
	return undefined;
}

function parseText(value: string, label: string, zone: string): number {
	const text = value.trim();
	if (text.length > MAX_LENGTH) return NaN;
	if (/^(?:\d{9,10}(?:\.\d+)?|\d{12,13})$/.test(text)) return epochToMillis(Number(text));
	if (/^\d{4}-\d\d-\d\d|^\d{8}(?:T|$)/.test(text)) {
		const iso = DateTime.fromISO(text, { zone });
		return (iso.isValid ? iso : DateTime.fromSQL(text, { zone })).toMillis();
	}
	const parsed = parseWords(putYearFirst(text, label), zone) ?? DateTime.fromRFC2822(text);
	return parsed.toMillis();
}

function parse(value: unknown, label: string, zone: string): number {
	if (typeof value === 'string' || typeof value === 'number') {
		return parseText(String(value), label, zone);
	}
	// Expressions run in another realm, where `instanceof` does not hold.
	if (Object.prototype.toString.call(value) === '[object Date]') return Number(value);
	return DateTime.isDateTime(value) ? Number(value) : NaN;
}

/** Milliseconds since the epoch. A value without an offset is read in `zone`. */
export function readDate(value: unknown, label: string, zone: string): number {
	const millis = parse(value, label, zone);
	const year = new Date(millis).getUTCFullYear();
	if (!(year >= 1900 && year <= 2999)) refuse(label, value, 'is not a date', ADVICE);
	return Math.round(millis);
}
