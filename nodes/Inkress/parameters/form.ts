import type { INodeProperties } from 'n8n-workflow';

import { CURRENCIES } from '../records/codes';
import { InkressError } from '../records/InkressError';
import { isObject, merge, type JsonObject } from '../records/json';
import { isBlank, readName, refusal, type Doubt } from '../records/values';
import type { Field } from './fields';
import { located } from './locator';

/** The parameters of one item, with their expressions resolved. */
export interface Parameters {
	get(name: string): unknown;
	timezone: string;
	version: number;
	/** The input item, its position, and all the node's input items. */
	row: JsonObject;
	index: number;
	rows: Array<{ json: JsonObject }>;
	/** The expression at a dotted path as typed, or nothing for a fixed value. */
	expressionOf(path: string): string;
	/** Where the value at a dotted path comes from. */
	sourceOf(path: string): 'fixed' | 'expression' | 'model';
	/** Whether a part such as the number in `pay-{{ $json.n }}` came out missing. */
	hasGap(path: string): boolean;
	/** Whether a tool's expression may give the value of an item other than the one that it serves. */
	variesByItem?(path: string): boolean;
	/** Whether a parameter surely reads nothing that differs between the node's items. */
	isSameForAllItems?(name: string): boolean;
	/** Refuses from version 1.1 on, and shows a hint before. */
	doubt: Doubt;
	/** The same for what is refused only from a later version on. */
	doubtFrom(version: number): Doubt;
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
	const options = [...members].sort((a, b) => a.displayName.localeCompare(b.displayName));
	return { displayName, name, type: 'collection', placeholder, default: {}, options };
}

export function valuesOf(parameters: Parameters, name: string): JsonObject {
	const values = parameters.get(name);
	return isObject(values) ? values : {};
}

export function blankExact(label: string, isFilter: boolean): InkressError {
	const effect = isFilter ? 'every record would match' : 'nothing would stop a second write';
	return new InkressError(
		'invalid_value',
		`'${label}' came out empty, so ${effect}`,
		'Give it a value, or check the expression and the item that it reads.',
	);
}

/** For a value that an expression must not leave blank or half filled in. */
export function checkExact(
	parameters: Parameters,
	path: string,
	label: string,
	value: unknown,
): void {
	if (parameters.sourceOf(path) !== 'expression') return;
	if (isBlank(value)) parameters.doubt(blankExact(label, path.startsWith('filters.')));
	else if (parameters.hasGap(path)) {
		parameters.doubt(
			refusal(
				label,
				value,
				'lacks a part that its expression did not find',
				'Check the expression and the item that it reads.',
			),
		);
	}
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
			...this.required.map(({ property, mayBeBlank }) =>
				mayBeBlank ? property : { ...property, required: true },
			),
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
			...this.required
				.map((field) => ({ field, value: parameters.get(field.property.name) }))
				.filter(({ field, value }) => !(field.mayBeBlank && isBlank(value))),
		];
		const currency = filled.find(({ field }) => field.property.name === 'currency');
		const reading = {
			timezone: parameters.timezone,
			doubt: parameters.doubt,
			doubtFrom: parameters.doubtFrom,
			currency: currency && readName(currency.value, 'Currency', CURRENCIES),
		};
		const body = filled.reduce<JsonObject>(
			(all, { field, value }) => merge(all, withoutUnset(field.read(value, reading))),
			{},
		);
		this.checkExactFields(parameters, chosen, body);
		return body;
	}

	private checkExactFields(parameters: Parameters, chosen: JsonObject, body: JsonObject): void {
		const isFilter = this.collectionName === 'filters';
		const isUnfiltered = isFilter && Object.keys(body).every((name) => name === 'include_test');
		for (const { property, isExact } of this.optional) {
			const path = `${this.collectionName}.${property.name}`;
			const value = located(chosen[property.name]);
			const isPresent =
				property.name in chosen || parameters.sourceOf(this.collectionName) === 'fixed';
			if (!isExact || !isPresent) continue;
			checkExact(parameters, path, property.displayName, value);
			// A model leaves blank the filters that it has no use for.
			if (isUnfiltered && parameters.sourceOf(path) === 'model')
				parameters.doubt(blankExact(property.displayName, true));
		}
	}
}
