// What an item asks for, apart from how it is spelled and the moment at which it asks.
import type { IExecuteFunctions } from 'n8n-workflow';

import type { Parameters } from '../../parameters/form';
import { gistPaths } from '../../records/gist';
import type { InkressError } from '../../records/InkressError';
import { digest, isObject, type JsonObject } from '../../records/json';
import { isBlank } from '../../records/values';
import { changesByItself, parametersAt } from './moments';

/** Two moments that differ in every part, from the century to the millisecond. */
const MOMENTS = [Date.UTC(1973, 5, 4, 9, 11, 22, 333), Date.UTC(2198, 10, 25, 23, 48, 57, 666)];

/** A time of day with its date, if it has one, or the seconds or milliseconds since 1970. */
const TIME =
	/(?:\d{4}-\d\d-\d\d[T ])?\d\d?:\d\d(?::\d\d(?:\.\d+)?)?|\b(?:1[7-9]|2\d)\d{8}(?:\d{3})?\b/g;

/** A name in JSON or in an object literal, and its value if that is written out. */
const JSON_ENTRY = /[{,]\s*["']?([\w -]+)["']?\s*:(?:\s*("[^"]*"|'[^']*'|[\w.-]+)(?=\s*[,}]))?/g;

const AMOUNT = /^(?:[A-Z]*\$ ?)?([1-9][\d,]{0,14}(?:\.\d\d)?)$/;

/** Hashes of an item's values, each of which leaves out more than the one before. */
export interface Identity {
	/** The same for two items that ask for the same thing. */
	fingerprint: string;
	/** The same also if they name other times. */
	timeless: string;
	/** The same also if they differ only in what can be put in other words. */
	gist: string;
}

/** Every plain value inside `value`, by its path. */
export function leavesOf(value: unknown, path = ''): Array<[string, unknown]> {
	const isPlain = !Array.isArray(value) && (!isObject(value) || 'toJSON' in value);
	if (isPlain) return [[path, value]];
	return Object.entries(value).flatMap(([key, inner]) => leavesOf(inner, `${path}/${key}`));
}

/** A model may write one amount as 1500, "1500" or "J$1,500.00". */
function asText(value: unknown): string {
	const text = (value instanceof Date ? value.toISOString() : String(value)).trim();
	const amount = AMOUNT.exec(text)?.[1];
	return amount ? String(Number(amount.replaceAll(',', ''))) : text;
}

/** Words, and each digit and sign by itself, since a number may stand right beside a date. */
function partsOf(value: unknown): string[] {
	return asText(value).match(/\p{L}+|\S/gu) ?? [];
}

/** Whether `other` has the parts with which all the samples begin and end. */
function fits(other: string[], samples: string[][]): boolean {
	const beginsAlike = (words: string[], [first, ...rest]: string[][]): boolean => {
		const end = first.findIndex((word, place) => rest.some((sample) => sample[place] !== word));
		return first.slice(0, Math.max(end, 0)).every((word, place) => words[place] === word);
	};
	const reversed = (words: string[]): string[] => [...words].reverse();
	return beginsAlike(other, samples) && beginsAlike(reversed(other), samples.map(reversed));
}

/** The operation reports a faulty value itself, if it has one at the present moment and uses it. */
function unlessFaulty<T>(read: () => T): T | undefined {
	try {
		return read();
	} catch {
		return undefined;
	}
}

export class Intent {
	private hashes: Identity | undefined;

	private readonly values = new Map<number | undefined, Map<string, unknown>>();

	constructor(
		private readonly context: IExecuteFunctions,
		private readonly parameters: Parameters,
		/** Gives the checked values, in which each thing has one spelling. Without them, the parameters count. */
		private readonly check?: (parameters: Parameters) => JsonObject | undefined,
	) {}

	get identity(): Identity {
		if (this.hashes) return this.hashes;
		const values = this.valuesAt(MOMENTS[0]);
		const filled = [...values.keys()].filter((path) => !isBlank(values.get(path)));
		const linesOf = (paths: string[]): string[] =>
			paths.map((path) => `${path} ${asText(values.get(path))}`).sort();
		const hash = (lines: string[]): string => digest(lines).slice(0, 32);
		const [lines, main] = [linesOf(filled), gistPaths(filled)];
		const timeless = hash(lines.map((line) => line.replace(TIME, '')));
		const gist = main ? hash(linesOf(main)) : timeless;
		return (this.hashes = { fingerprint: hash(lines), timeless, gist });
	}

	/** Refuses the item in version 1.2, and shows a hint before it. */
	doubt(error: InkressError): void {
		this.parameters.doubtFrom(1.2)(error);
	}

	/** Whether the value `asked` could have been `other` at another moment. */
	explains(asked: unknown, other: unknown): boolean {
		if (!changesByItself(this.context.getNode().parameters)) return false;
		const [early, late] = MOMENTS.map((ms) => this.valuesAt(ms));
		return [...this.valuesAt(undefined)].some(([path, value]) => {
			const samples = [value, early.get(path), late.get(path)];
			return (
				asText(value) === asText(asked) &&
				asText(samples[1]) !== asText(samples[2]) &&
				fits(partsOf(other), samples.map(partsOf))
			);
		});
	}

	/** Whether the node gives every item this value under this name, in JSON that the builder typed. */
	isConstant(name: string, value: unknown): boolean {
		const typed = leavesOf(this.context.getNode().parameters).map(([, text]) => String(text));
		const entries = [...typed.join('\n').matchAll(JSON_ENTRY)].filter(([, key]) => key === name);
		return entries.length === 1 && entries[0][2]?.replace(/^["']|["']$/g, '') === String(value);
	}

	/** The item's values as they would be at a moment, or without one as they were read. */
	private valuesAt(ms: number | undefined): Map<string, unknown> {
		const known = this.values.get(ms);
		if (known) return known;
		const parameters = parametersAt(this.context, this.parameters, ms);
		const asTyped = (name: string): Array<[string, unknown]> =>
			leavesOf(
				unlessFaulty(() => parameters.get(name)),
				name,
			);
		const checked = unlessFaulty(() => this.check?.(parameters));
		const values = new Map(
			checked ? leavesOf(checked) : Object.keys(this.context.getNode().parameters).flatMap(asTyped),
		);
		this.values.set(ms, values);
		return values;
	}
}
