// The options chosen for one line of an order, such as its size.
import { firstOf, isObject, objectsIn } from './json';

export type LineOptions = Record<string, string>;

const VALUE_KEYS = ['display_value', 'value', 'label', 'option'];

function textOf(value: unknown): string {
	if (Array.isArray(value)) return value.map(textOf).filter(Boolean).join(', ');
	const chosen = isObject(value) ? firstOf(value, ...VALUE_KEYS) : value;
	return String(chosen ?? '').trim();
}

function entriesIn(given: unknown): Array<[string, unknown]> {
	if (isObject(given)) return Object.entries(given).map(([name, value]) => [name.trim(), value]);
	return objectsIn(given).map((one) => [textOf(firstOf(one, 'display_key', 'name', 'key')), one]);
}

/**
 * Reads options by name or as a list of names and values, since shops and Inkress may give either.
 * A list names an option once for each choice, as for two toppings.
 */
export function optionsIn(given: unknown): LineOptions {
	const chosen = new Map<string, Set<string>>();
	for (const [name, value] of entriesIn(given)) {
		const text = textOf(value);
		if (name && text) chosen.set(name, (chosen.get(name) ?? new Set<string>()).add(text));
	}
	return Object.fromEntries([...chosen].map(([name, texts]) => [name, [...texts].join(', ')]));
}

/** Whether `optionsIn` passes over something whose name or value it cannot find. A name that starts with _ is a shop's own note. */
export function hasUnreadOption(given: unknown): boolean {
	return entriesIn(given).some(([name, value]) => {
		if (name.startsWith('_') || !isObject(value)) return false;
		const filled = Object.values(value).filter((part) => (part ?? '') !== '');
		if (!name) return filled.length > 0;
		// An entry of a list holds its own name too.
		const hasMore = filled.length > (Array.isArray(given) ? 1 : 0);
		return hasMore && !VALUE_KEYS.some((key) => key in value);
	});
}

/** The same for two lines with the same choices, whatever their order and letter case. */
export function optionsKey(given: unknown): string {
	const choices = Object.entries(optionsIn(given)).map((one) => JSON.stringify(one).toLowerCase());
	return choices.sort().join();
}
