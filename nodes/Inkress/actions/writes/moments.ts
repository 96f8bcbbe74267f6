// Evaluates a node's expressions as at a fixed moment. One with $now, a random number or the
// execution's ID gives another value at each try, and still asks for the same write.
import type { IExecuteFunctions } from 'n8n-workflow';

import type { Parameters } from '../../parameters/form';
import { isObject } from '../../records/json';

export const EXECUTION_ID = /\$execution\.id\b/g;

/** What changes by itself in an expression, and what stands for it at a fixed moment. */
const CHANGING: Array<[RegExp, (ms: number) => string]> = [
	[/\$now\b|DateTime\.(?:now|local|utc)\(\)/g, (ms) => `DateTime.fromMillis(${ms})`],
	[/\$today\b/g, (ms) => `DateTime.fromMillis(${ms}).startOf('day')`],
	[/new Date\(\)/g, (ms) => `new Date(${ms})`],
	[/Date\.now\(\)/g, (ms) => `(${ms})`],
	[/Math\.random\(\)/g, (ms) => `(0.${[...String(ms)].reverse().join('')})`],
	[EXECUTION_ID, (ms) => `'${ms}'`],
];

export function atMoment(text: string, ms: number): string {
	return CHANGING.reduce((all, [pattern, fixed]) => all.replace(pattern, () => fixed(ms)), text);
}

export function changesByItself(typed: unknown): boolean {
	const text = JSON.stringify(typed ?? null);
	return atMoment(text, 0) !== text;
}

/** An item's parameters as they would be at a moment, or without one as they are. They raise no doubts. */
export function parametersAt(
	context: IExecuteFunctions,
	parameters: Parameters,
	ms: number | undefined,
): Parameters {
	const pin = (typed: unknown, value: unknown): unknown => {
		if (ms === undefined || !changesByItself(typed)) return value;
		if (typeof typed === 'string')
			return typed.startsWith('=')
				? context.evaluateExpression(atMoment(typed.slice(1), ms), parameters.index)
				: value;
		if (Array.isArray(typed) && Array.isArray(value))
			return value.map((inner, place) => pin(typed[place], inner));
		if (!isObject(typed) || !isObject(value)) return value;
		return Object.fromEntries(
			Object.entries(value).map(([key, inner]) => [key, pin(typed[key], inner)]),
		);
	};
	const ignore = (): void => {};
	return {
		...parameters,
		get: (name) => pin(context.getNode().parameters[name], parameters.get(name)),
		doubt: ignore,
		doubtFrom: () => ignore,
	};
}
