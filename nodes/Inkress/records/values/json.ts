import { isObject, isTooDeep, MAX_JSON_DEPTH, parseJson, type JsonObject } from '../json';
import { refuse } from './refusal';

/** Whether `start` is valid JSON or could still become that. Only the parser's message tells. */
function canContinue(start: string): boolean {
	try {
		JSON.parse(start);
		return true;
	} catch (error) {
		const { message } = error as Error;
		return (
			/end of JSON/.test(message) || Number(/at position (\d+)/.exec(message)?.[1]) >= start.length
		);
	}
}

function describeFault(text: string): string {
	if (canContinue(text)) return 'ends before its last quote or bracket is closed';
	let [good, bad] = [0, text.length];
	while (bad - good > 1) {
		const middle = Math.floor((good + bad) / 2);
		if (canContinue(text.slice(0, middle))) good = middle;
		else bad = middle;
	}
	const [before, found] = [text.slice(0, good).trimEnd(), text[good]];
	const causes: Array<[boolean, string]> = [
		[before.endsWith(',') && ',]}'.includes(found), 'a comma too many'],
		[/['‘’“”]/.test(found), 'a quote that is not a straight double one'],
		[/[\n\r\t]/.test(found), 'a line break or tab inside quotes'],
		[before.endsWith('"'), 'a stray quote or a missing comma'],
		[/\w/.test(found), 'a word without quotes'],
	];
	const cause = causes.find(([applies]) => applies)?.[1] ?? `an unexpected ${found}`;
	return `has ${cause} near character ${bad}, after ${before.slice(-20)}`;
}

/** Text is parsed, also inside a model's code fence or a second pair of quotes. */
export function readJson(value: unknown, label: string, advice: string): unknown {
	if (typeof value !== 'string') return value;
	const text = value
		.replace(/^[\s\p{Cf}]+/u, '')
		.replace(/\p{Cf}$/u, '')
		.trim()
		.replace(/^`{1,3}(?:json)?([^]*?)`{1,3}$/i, '$1')
		.trim();
	const parsed = parseJson(text);
	if (parsed === undefined && /^[[{]/.test(text))
		refuse(label, value, `is not valid JSON: it ${describeFault(text)}`, advice);
	return typeof parsed === 'string' ? parseJson(parsed) : parsed;
}

export function readObject(value: unknown, label: string): JsonObject {
	const advice = 'Enter an object, such as {"colour": "blue"}.';
	const parsed = readJson(value, label, advice);
	if (!isObject(parsed)) refuse(label, value, 'is not a JSON object', advice);
	if (isTooDeep(parsed)) {
		refuse(label, value, `is nested more than ${MAX_JSON_DEPTH} levels deep`, 'Flatten it.');
	}
	return parsed;
}
