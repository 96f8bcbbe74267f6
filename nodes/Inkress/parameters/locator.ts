import { isObject } from '../records/json';
import { readId } from '../records/values';
import { field, type Field, type FieldSpec } from './fields';

export function pickerName(picker: string): string {
	return `search${picker.charAt(0).toUpperCase()}${picker.slice(1)}`;
}

/** A resource locator stores `{ mode, value }`. Agents and older workflows may give the bare value. */
export function located(value: unknown): unknown {
	return isObject(value) && 'mode' in value ? value.value : value;
}

/** One record, chosen from the list of `picker` or by its ID. Modes in `spec` are added to those. */
export function locator(
	name: string,
	picker: string,
	spec: FieldSpec & { displayName: string },
): Field {
	const property: FieldSpec = {
		type: 'resourceLocator',
		default: { mode: 'list', value: '' },
		...spec,
		modes: [
			{
				displayName: 'From List',
				name: 'list',
				type: 'list',
				typeOptions: { searchListMethod: pickerName(picker), searchable: true },
			},
			{ displayName: 'By ID', name: 'id', type: 'string', placeholder: 'e.g. 42' },
			...(spec.modes ?? []),
		],
	};
	return field(name, property, (value, label) => readId(located(value), label));
}
