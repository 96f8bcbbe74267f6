// Options that bound what a node may do. Only the builder may decide them.
import type { INodeProperties } from 'n8n-workflow';

import { InkressError } from '../records/InkressError';
import { isBlank } from '../records/values';
import { valuesOf, type Parameters } from './form';

/** In a tool, n8n merges the model's arguments into the input item. */
const READS_INPUT = /\$(?:json|input|data|item|items|thisItem|evaluateExpression)\b/;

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

	if (source === 'model' || (isTool && READS_INPUT.test(parameters.expressionOf(path)))) {
		throw new InkressError(
			'setup',
			`'${displayName}' is left to the model, so it would not hold the model to anything`,
			"Enter a fixed value, or take it from an earlier node with an expression such as {{ $('Sign in').first().json.email }}. In a tool, $json holds what the model wrote.",
		);
	}
	if (!isBlank(options[name])) return options[name];
	throw new InkressError(
		'invalid_value',
		`'${displayName}' is empty, so it would hold nothing back`,
		"Give it a value, or remove it under 'Options'.",
	);
}
