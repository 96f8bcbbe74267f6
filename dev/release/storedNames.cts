// Everything that users' workflows, credentials and scripts depend on, as one line per fact.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

import type { INodeProperties, INodePropertyCollection, INodePropertyOptions } from 'n8n-workflow';

import { InkressOAuth2Api } from '../../credentials/InkressOAuth2Api.credentials';
import { OPERATIONS } from '../../nodes/Inkress/actions/resources';
// With the extension, or the codex file of the same name would be loaded.
import { Inkress } from '../../nodes/Inkress/Inkress.node.ts';
import { InkressTrigger } from '../../nodes/Inkress/InkressTrigger.node.ts';
import type { Shape } from '../../nodes/Inkress/records/columns';
import { FAMILIES } from '../../nodes/Inkress/records/events';
import { InkressPollTrigger } from '../../nodes/InkressPoll/InkressPollTrigger.node.ts';
import { WATCHABLE } from '../../nodes/Inkress/triggers/pollTrigger/properties';
import { scripts } from '../../package.json';
import { ROOT } from '../n8n/pack.cts';

export const LOCK_FILE = join(ROOT, 'test', 'node', 'compatibility', 'stored-names.txt');

export function propertyFacts(owner: string, properties: INodeProperties[]): string[] {
	return properties
		.filter(({ type }) => type !== 'notice' && type !== 'hidden')
		.flatMap(({ name, type, default: initial, options = [], modes = [], displayOptions }) => {
			const { resource = [], operation = [] } = displayOptions?.show ?? {};
			const path = [owner, ...resource, ...operation, name].join('.');
			const own = `${path}: ${type} = ${JSON.stringify(initial)}`;
			if (type === 'collection') return [own, ...propertyFacts(path, options as INodeProperties[])];
			if (type === 'fixedCollection') {
				return [
					own,
					...(options as INodePropertyCollection[]).flatMap((group) =>
						propertyFacts(`${path}.${group.name}`, group.values),
					),
				];
			}
			const choices = [
				...(options as INodePropertyOptions[]).map(({ value }) => value),
				...modes.map((mode) => mode.name),
			];
			return [own, ...choices.map((choice) => `${path} offers ${choice}`)];
		});
}

function outputFacts(
	owner: string,
	{ columns, details }: Pick<Shape, 'columns' | 'details'>,
): string[] {
	return Object.entries({ ...columns, ...details }).flatMap(([name, { type, items = {} }]) => [
		`${owner} outputs ${name}: ${type}`,
		...outputFacts(`${owner}.${name}`, { columns: items }),
	]);
}

export function currentFacts(): string[] {
	const credential = new InkressOAuth2Api();
	return [
		...Object.keys(scripts).map((name) => `npm run ${name}`),
		...propertyFacts(credential.name, credential.properties),
		...[new Inkress(), new InkressTrigger(), new InkressPollTrigger()].flatMap(
			({ description }) => [
				...[description.version]
					.flat()
					.map((version) => `${description.name} has version ${version}`),
				...(description.webhooks ?? []).map(({ path }) => `${description.name} listens at ${path}`),
				...propertyFacts(description.name, description.properties),
			],
		),
		...[...OPERATIONS].flatMap(([name, { shape }]) => outputFacts(`inkress.${name}`, shape)),
		...Object.entries(FAMILIES).flatMap(
			([
				name,
				{
					outputKey,
					shape: { columns },
				},
			]) => outputFacts(`inkressTrigger.${name}.${outputKey}`, { columns }),
		),
		...Object.entries(WATCHABLE).flatMap(([name, { shape }]) =>
			outputFacts(`inkressPollTrigger.${name}`, shape),
		),
	];
}

export function lockedFacts(): string[] {
	return readFileSync(LOCK_FILE, 'utf8').split('\n').filter(Boolean);
}

export function brokenFacts(locked: string[], current: string[]): string[] {
	const holding = new Set(current);
	return locked.filter((fact) => !holding.has(fact));
}
