// Options that bound what a node may do. Only the builder may decide them.
import type { INodeProperties } from 'n8n-workflow';

import { InkressError } from '../records/InkressError';
import { isBlank, type Doubt } from '../records/values';
import { valuesOf, type Parameters } from './form';
import type { Variation } from './singleItemReads';

/** In a tool, n8n merges the model's arguments into the input item. */
const READS_INPUT = /\$(?:json|input|data|item|items|thisItem|evaluateExpression)\b/;

export function isLeftToModel(parameters: Parameters, path: string, isTool: boolean): boolean {
	return (
		parameters.sourceOf(path) === 'model' ||
		(isTool && READS_INPUT.test(parameters.expressionOf(path)))
	);
}

function anotherItemsValue(subject: string): InkressError {
	return new InkressError(
		'setup',
		`${subject} reads a node whose items have different values, and n8n does not tell a tool which item it serves`,
		"Have the workflow's owner give the agent one item at a time: put Loop Over Items before it, then an Edit Fields node named Customer, and read that node with an expression such as {{ $('Customer').first().json.email }}.",
	);
}

/** Refuses in every version a tool's value that may be another item's, since every call would get the first. */
export function requireOneValue(parameters: Parameters, path: string, label: string): void {
	if (parameters.variesByItem?.(path)) throw anotherItemsValue(`'${label}'`);
}

/** The same for every expression in a tool's parameter. Where one item may be meant for all, it is a doubt. */
export function checkToolParameter(
	path: string,
	typed: unknown,
	varies: (expression: string) => Variation,
	doubt: Doubt,
): void {
	if (typeof typed === 'object' && typed !== null)
		for (const [key, inner] of Object.entries(typed))
			checkToolParameter(key === 'value' ? path : `${path}.${key}`, inner, varies, doubt);
	const variation = typeof typed === 'string' && typed.startsWith('=') && varies(typed.slice(1));
	if (!variation) return;
	const error = anotherItemsValue(`The parameter "${path}"`);
	if (variation === 'surely') throw error;
	doubt(error);
}

/** Undefined only if the option has not been added. */
export function readSafeguard(
	parameters: Parameters,
	{ name, displayName }: INodeProperties,
	isTool: boolean,
): unknown {
	const path = `options.${name}`;
	const options = valuesOf(parameters, 'options');
	const source = parameters.sourceOf(path);
	const isWhole = parameters.sourceOf('options') !== 'fixed';
	if (
		!(name in options) &&
		(isWhole
			? source !== 'model' && !parameters.expressionOf(path).includes(name)
			: source === 'fixed')
	)
		return undefined;

	if (isLeftToModel(parameters, path, isTool)) {
		throw new InkressError(
			'setup',
			`'${displayName}' is left to the model, so it would not hold the model to anything`,
			"Enter a fixed value, or take it from an earlier node that has one item, with an expression such as {{ $('Customer').first().json.email }}. In a tool, $json holds what the model wrote.",
		);
	}
	if (isTool) requireOneValue(parameters, path, displayName);
	if (!isBlank(options[name])) return options[name];
	throw new InkressError(
		'invalid_value',
		`'${displayName}' is empty, so it would hold nothing back`,
		"Give it a value, or remove it under 'Options'.",
	);
}
