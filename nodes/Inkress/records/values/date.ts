import { DateTime, FixedOffsetZone, IANAZone, type Zone } from 'luxon';

import { epochToMillis } from '../timestamps';
import { refuse } from './refusal';
import { plainText } from './text';

const ADVICE = 'Write it year first, such as 2026-03-04 or 2026-03-04T08:30:00.';
const MAX_LENGTH = 100;
const DAY_FORMATS = ['d MMMM yyyy', 'd MMM yyyy', 'MMMM d yyyy', 'MMM d yyyy', 'yyyy M d'];
const TIME_FORMATS = [
	'',
	' HH',
	' H:mm',
	' H:mm:ss',
	' H:mm:ss.u',
	' h a',
	' h:mm a',
	' h:mm:ss a',
];
const YEAR_LAST = /^(\d{1,2})[/.-](\d{1,2})[/.-](\d{4})\b/;
const SHORT_YEAR =
	/^(?:\d{1,2}[/.-](?:\d{1,2}|[a-z]{3})[/.-]|\d{1,2} [a-z]{3,9} |[a-z]{3,9} \d{1,2},? )\d\d(?: |$)/i;
/** As in a calendar's "December 25, 2026 10:00-11:00". An offset comes after seconds or a space. */
const TIME_SPAN = /^(?!\d{4}-).* \d\d?:\d\d(?: ?[ap]m)?-\d/i;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const ZONE_AT_END =
	/(?<=\d[ap]m|\d [ap]m|:\d\d|:\d\d\.\d{1,9}) ?((?:utc|gmt)?[+-]\d\d?(?::?\d\d)?|(?![ap]m$)[a-z]{1,5}|[a-z_]+(?:\/[a-z_+\d-]+)+|jamaica)(?: \(.*\))?$/i;

/** Hours from UTC, for abbreviations with one usual meaning. AST, BST, CST and IST have several. */
const ZONE_HOURS: Record<string, number> = {
	Z: 0,
	UT: 0,
	UTC: 0,
	GMT: 0,
	EST: -5,
	EDT: -4,
	MST: -7,
	MDT: -6,
	PST: -8,
	PDT: -7,
	CET: 1,
	CEST: 2,
	EET: 2,
	EEST: 3,
	JST: 9,
};

/** Spreadsheets count days from here. These two are 1970 and 2100. */
const DAY_ZERO = DateTime.utc(1899, 12, 30);
const [FIRST_DAY_NUMBER, LAST_DAY_NUMBER] = [25_569, 73_051];

function parseDigits(text: string, label: string, zone: string): number {
	const number = Number(text.replace(',', '.'));
	if (number >= FIRST_DAY_NUMBER && number < LAST_DAY_NUMBER) {
		const wallTime = DAY_ZERO.plus({ seconds: Math.round(number * 86_400) });
		return wallTime.setZone(zone, { keepLocalTime: true }).toMillis();
	}
	const isCompact = /^(?:19|20)\d{6}(?:\d\d){0,3}$/.test(text);
	const compact = isCompact
		? DateTime.fromFormat(text, 'yyyyMMddHHmmss'.slice(0, text.length), { zone }).toMillis()
		: NaN;
	if (!/^(?:\d{9,10}(?:\.\d+)?|\d{12,13})$/.test(text)) return compact;
	if (compact) refuse(label, text, 'could be a date or a count of seconds since 1970', ADVICE);
	return epochToMillis(number);
}

function zoneOf(name: string, text: string, label: string): Zone {
	if (/\/|^jamaica$/i.test(name)) return IANAZone.create(name);
	const offset = /([+-])(\d\d?):?(\d\d)?$/.exec(name);
	if (offset)
		return FixedOffsetZone.parseSpecifier(`UTC${offset[1]}${offset[2]}:${offset[3] ?? '00'}`);
	if (Object.hasOwn(ZONE_HOURS, name.toUpperCase()))
		return FixedOffsetZone.instance(ZONE_HOURS[name.toUpperCase()] * 60);
	const advice = 'Give an offset such as -05:00 or a name such as America/Jamaica.';
	return refuse(
		label,
		text,
		`has the time zone ${name}, which is unknown or has several meanings`,
		advice,
	);
}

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

function parseWords(text: string, zone: string | Zone): DateTime | undefined {
	const words = text
		.replace(/(?<=\d)(?:st|nd|rd|th)\b| (?:at|of|@)(?= )/gi, '')
		.replace(/\bsept\b/i, 'Sep')
		.replace(/(?<=\d)T(?=\d)/, ' ')
		.replace(/(?<=\d)([ap]m)$/i, ' $1')
		.replace(/(?:[\s,/-]|(?<!:\d\d)\.)+/g, ' ');
	for (const day of DAY_FORMATS) {
		for (const time of TIME_FORMATS) {
			const parsed = DateTime.fromFormat(words, day + time, { zone, locale: 'en-US' });
			if (parsed.isValid) return parsed;
		}
	}
	return undefined;
}

function parseText(given: string, label: string, zone: string): number {
	if (given.length > MAX_LENGTH) return NaN;
	if (/^\d+(?:[.,]\d+)?$/.test(given)) return parseDigits(given, label, zone);
	// Mail headers define what their abbreviations mean.
	const isIso = /^\d{4}-\d\d-\d\d|^\d{8}T/.test(given);
	const standard = isIso ? DateTime.fromISO(given, { zone }) : DateTime.fromRFC2822(given);
	if (standard.isValid) return standard.toMillis();

	const text = given.replace(WEEKDAY, '').replace(/\b([ap])\.m\.?/i, '$1m');
	if (SHORT_YEAR.test(text))
		refuse(label, given, 'has a year of two digits, so its parts could be in any order', ADVICE);
	if (TIME_SPAN.test(text))
		refuse(label, given, 'could be a span of time or a time with its time zone', ADVICE);
	const named = ZONE_AT_END.exec(text);
	const parsed = parseWords(
		putYearFirst(text.slice(0, named?.index), label),
		named ? zoneOf(named[1], given, label) : zone,
	);
	const weekday = WEEKDAY.exec(given)?.[1].toLowerCase();
	if (parsed && weekday && parsed.weekdayShort?.toLowerCase() !== weekday) {
		refuse(label, given, `is a ${parsed.weekdayLong}`, 'Correct the weekday or the date.');
	}
	return parsed?.toMillis() ?? NaN;
}

function parse(value: unknown, label: string, zone: string): number {
	if (typeof value === 'string' || typeof value === 'number')
		return parseText(plainText(value), label, zone);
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
