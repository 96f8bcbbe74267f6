import type { INodeProperties } from 'n8n-workflow';

import { CURRENCIES } from '../records/codes';
import { isObject, merge, type JsonObject } from '../records/json';
import { isBlank, readName } from '../records/values';
import type { Field } from './fields';
import { located } from './locator';

/** The parameters of one item, with their expressions resolved. */
export interface Parameters {
	get(name: string): unknown;
	timezone: string;
}

const COLLECTIONS = {
	additionalFields: ['Additional Fields', 'Add Field'],
	updateFields: ['Update Fields', 'Add Field'],
	filters: ['Filters', 'Add Filter'],
	options: ['Options', 'Add Option'],
	sort: ['Sort', 'Add Sort Rule'],
} as const;

export type CollectionName = keyof typeof COLLECTIONS;

export function collection(name: CollectionName, members: INodeProperties[]): INodeProperties {
	const [displayName, placeholder] = COLLECTIONS[name];
	// Alphabetical, but with the JSON box for custom values last: few builders need it.
	const isCustom = ({ displayName: label }: INodeProperties): number =>
		Number(label.startsWith('Custom '));
	const options = [...members].sort(
		(a, b) => isCustom(a) - isCustom(b) || a.displayName.localeCompare(b.displayName),
	);
	return { displayName, name, type: 'collection', placeholder, default: {}, options };
}

export function valuesOf(parameters: Parameters, name: string): JsonObject {
	const values = parameters.get(name);
	return isObject(values) ? values : {};
}

/** Takes out what fields left unset, and the nesting that held only that. */
function withoutUnset(part: JsonObject): JsonObject {
	const kept = Object.entries(part).flatMap(([key, value]) => {
		const isUnset = (inner: unknown): boolean =>
			inner === undefined ||
			(isObject(inner) && Object.keys(inner).length > 0 && Object.values(inner).every(isUnset));
		return isUnset(value) ? [] : [[key, value] as const];
	});
	return Object.fromEntries(kept);
}

/** Required fields on top, optional ones in a collection. Later fields win over earlier ones. */
export class Form {
	constructor(
		private readonly required: Field[],
		private readonly collectionName: CollectionName,
		private readonly optional: Field[],
	) {}

	get properties(): INodeProperties[] {
		const members = this.optional.map(({ property }) => property);
		return [
			...this.required.map(({ property }) => ({ ...property, required: true })),
			collection(this.collectionName, members),
		];
	}

	/** Blank optional values are left out. A blank required one is refused by its own reader. */
	read(parameters: Parameters): JsonObject {
		const chosen = valuesOf(parameters, this.collectionName);
		const filled = [
			...this.optional
				.map((field) => ({ field, value: chosen[field.property.name] }))
				.filter(({ value }) => !isBlank(located(value))),
			...this.required.map((field) => ({ field, value: parameters.get(field.property.name) })),
		];
		const currency = filled.find(({ field }) => field.property.name === 'currency');
		const reading = {
			timezone: parameters.timezone,
			currency: currency && readName(currency.value, 'Currency', CURRENCIES),
		};
		return filled.reduce<JsonObject>(
			(body, { field, value }) => merge(body, withoutUnset(field.read(value, reading))),
			{},
		);
	}
}
