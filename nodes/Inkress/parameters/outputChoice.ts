import type { INodeProperties } from 'n8n-workflow';

import type { Shape } from '../records/columns';
import { OUTPUT_MODES, type OutputChoice } from '../records/present';
import { readChoice, readList, readText } from '../records/values';
import { optionsFor } from './fields';
import type { Parameters } from './form';

/** Shows a property only for the given parameter values, on top of its own conditions. */
export function shownFor(
	show: Record<string, string[]>,
	property: INodeProperties,
): INodeProperties {
	const { displayOptions } = property;
	return {
		...property,
		displayOptions: { ...displayOptions, show: { ...show, ...displayOptions?.show } },
	};
}

export function outputProperty({ details }: Shape): INodeProperties {
	const detailed = {
		name: 'Detailed',
		value: 'detailed',
		description: 'The simplified order with its lines, address, metadata and whether it is paid',
	};
	return {
		displayName: 'Output',
		name: 'output',
		type: 'options',
		noDataExpression: true,
		required: true,
		default: 'simplified',
		options: [
			...(details ? [detailed] : []),
			{ name: 'Raw', value: 'raw', description: 'Every field, as Inkress sent it' },
			{
				name: 'Selected Fields',
				value: 'fields',
				description: 'The ID and the fields that you choose',
			},
			{
				name: 'Simplified',
				value: 'simplified',
				description: 'The most useful fields, with names in place of codes',
			},
		],
	};
}

export function fieldsProperty(shape: Shape): INodeProperties {
	return {
		displayName: 'Fields',
		name: 'fields',
		type: 'multiOptions',
		options: optionsFor([...Object.keys(shape.columns), ...shape.more]),
		default: [],
		description: 'The fields to output. The ID is always included.',
		displayOptions: { show: { output: ['fields'] } },
	};
}

export function readOutput(parameters: Pick<Parameters, 'get'>, { details }: Shape): OutputChoice {
	const offered = OUTPUT_MODES.filter((name) => name !== 'detailed' || details);
	const mode = readChoice(parameters.get('output') ?? 'simplified', 'Output', offered);
	const chosen = mode === 'fields' ? readList(parameters.get('fields')) : [];
	return {
		mode: mode as OutputChoice['mode'],
		fields: chosen.map((name) => readText(name, 'Fields')),
	};
}
