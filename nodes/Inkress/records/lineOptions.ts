// The options chosen for one line of an order, such as its size.
import { firstOf, isObject, objectsIn } from './json';

export type LineOptions = Record<string, string>;

/** Reads options by name or as a list of names and values, since shops and Inkress may give either. */
export function optionsIn(given: unknown): LineOptions {
	const textOf = (value: unknown): string => {
		if (Array.isArray(value)) return value.map(textOf).filter(Boolean).join(', ');
		const chosen = isObject(value) ? firstOf(value, 'display_value', 'value', 'label') : value;
		return String(chosen ?? '').trim();
	};
	const entries: Array<[unknown, unknown]> = isObject(given)
		? Object.entries(given)
		: objectsIn(given).map((one) => [firstOf(one, 'display_key', 'name', 'key'), one]);
	return Object.fromEntries(
		entries
			.map(([name, value]) => [textOf(name), textOf(value)])
			.filter(([name, value]) => name && value),
	);
}

/** The same for two lines with the same choices, whatever their order and letter case. */
export function optionsKey(given: unknown): string {
	const choices = Object.entries(optionsIn(given)).map((one) => JSON.stringify(one).toLowerCase());
	return choices.sort().join();
}
