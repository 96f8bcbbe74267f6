// What an item asks for, apart from the moment at which it asks. An expression with $now or a random
// number gives other values at each try, and is still the same write.
import type { IExecuteFunctions } from 'n8n-workflow';

import type { Parameters } from '../../parameters/form';
import { digest, isObject } from '../../records/json';
import { isBlank } from '../../records/values';

/** What changes by itself in an expression, and what stands for it at a fixed moment. */
const CHANGING: Array<[RegExp, (ms: number) => string]> = [
	[/\$now\b|\$today\b|DateTime\.(?:now|local|utc)\(\)/g, (ms) => `DateTime.fromMillis(${ms})`],
	[/new Date\(\)/g, (ms) => `new Date(${ms})`],
	[/Date\.now\(\)/g, (ms) => `(${ms})`],
	[/Math\.random\(\)/g, (ms) => `(0.${ms})`],
	[/\$execution\.id\b/g, (ms) => `'${ms}'`],
];

/** Two moments that differ in every part, from the century to the millisecond. */
const MOMENTS = [Date.UTC(1973, 5, 4, 9, 11, 22, 333), Date.UTC(2198, 10, 25, 23, 48, 57, 666)];

const AMOUNT = /^(?:[A-Z]*\$ ?)?([1-9][\d,]{0,14}(?:\.\d\d)?)$/;

function atMoment(text: string, ms: number): string {
	return CHANGING.reduce((all, [pattern, fixed]) => all.replace(pattern, () => fixed(ms)), text);
}

function changesByItself(typed: unknown): boolean {
	const text = JSON.stringify(typed ?? null);
	return atMoment(text, 0) !== text;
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

function wordsOf(value: unknown): string[] {
	return asText(value).split(/\s+/);
}

/** Whether `other` has the words with which all the samples begin and end. */
function fits(other: string[], samples: string[][]): boolean {
	const beginsAlike = (words: string[], [first, ...rest]: string[][]): boolean => {
		const end = first.findIndex((word, place) => rest.some((sample) => sample[place] !== word));
		return first.slice(0, Math.max(end, 0)).every((word, place) => words[place] === word);
	};
	const reversed = (words: string[]): string[] => [...words].reverse();
	return beginsAlike(other, samples) && beginsAlike(reversed(other), samples.map(reversed));
}

export class Intent {
	private hash: string | undefined;

	constructor(
		private readonly context: IExecuteFunctions,
		private readonly parameters: Parameters,
	) {}

	/** The same for two items that ask for the same thing. */
	get fingerprint(): string {
		return (this.hash ??= digest(
			[...this.valuesAt(MOMENTS[0])]
				.filter(([, value]) => !isBlank(value))
				.map(([path, value]) => `${path} ${asText(value)}`)
				.sort(),
		).slice(0, 32));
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
				fits(wordsOf(other), samples.map(wordsOf))
			);
		});
	}

	/** The item's parameters as they would be at a moment, or without one as they were read. */
	private valuesAt(ms: number | undefined): Map<string, unknown> {
		const { context, parameters } = this;
		const evaluate = (path: string, typed: unknown): Array<[string, unknown]> => {
			if (typeof typed !== 'string' || !typed.startsWith('=')) return [[path, typed]];
			const text = atMoment(typed.slice(1), Number(ms));
			return leavesOf(context.evaluateExpression(text, parameters.index), path);
		};
		const read = ([name, typed]: [string, unknown]): Array<[string, unknown]> => {
			try {
				if (ms === undefined || !changesByItself(typed))
					return leavesOf(parameters.get(name), name);
				return leavesOf(typed, name).flatMap(([path, leaf]) => evaluate(path, leaf));
			} catch {
				// The operation reports a faulty expression, if it uses that parameter at all.
				return [];
			}
		};
		return new Map(Object.entries(context.getNode().parameters).flatMap(read));
	}
}
