// Translates between the field names in the code and those on disk, which can never change.
import { isObject } from '../records/json';

/** By name in the code: a field's stored name, and the names inside it. Other fields keep theirs. */
export interface StoredNames {
	[name: string]: string | [stored: string, inside: StoredNames];
}

function rename(value: unknown, names: StoredNames, isStoring: boolean): unknown {
	if (Array.isArray(value)) return value.map((entry) => rename(entry, names, isStoring));
	if (!isObject(value)) return value;
	const renamed = { ...value };
	for (const [name, entry] of Object.entries(names)) {
		const [stored, inside = {}] = [entry].flat() as [string, StoredNames?];
		const [from, to] = isStoring ? [name, stored] : [stored, name];
		if (!(from in value)) continue;
		delete renamed[from];
		renamed[to] = rename(value[from], inside, isStoring);
	}
	return renamed;
}

export function toStored(value: unknown, names: StoredNames): unknown {
	return rename(value, names, true);
}

export function fromStored<T>(stored: unknown, names: StoredNames): T {
	return rename(stored, names, false) as T;
}
