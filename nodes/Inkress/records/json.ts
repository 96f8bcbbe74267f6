import { createHash } from 'node:crypto';

export type JsonObject = Record<string, unknown>;

export const MAX_JSON_DEPTH = 64;

export function isObject(value: unknown): value is JsonObject {
	return Object.prototype.toString.call(value) === '[object Object]';
}

/** The value at a dotted path, or `undefined` when any step is missing. */
export function at(value: unknown, path: string): unknown {
	let current = value;
	for (const key of path.split('.')) {
		if (!isObject(current)) return undefined;
		current = current[key];
	}
	return current;
}

/** The first of several paths that holds a string, number or boolean. */
export function firstOf(value: unknown, ...paths: string[]): string | number | boolean | undefined {
	for (const path of paths) {
		const found = at(value, path);
		if (typeof found === 'number' || typeof found === 'boolean') return found;
		if (typeof found === 'string' && found !== '') return found;
	}
	return undefined;
}

export function objectsIn(value: unknown): JsonObject[] {
	return Array.isArray(value) ? value.filter(isObject) : [];
}

/** `nest('a.b', 1)` is `{ a: { b: 1 } }`. */
export function nest(path: string, value: unknown): JsonObject {
	return path.split('.').reduceRight((inner, key) => ({ [key]: inner }), value) as JsonObject;
}

/** Merges nested objects, `over` winning. A Map keeps a `__proto__` key as plain data. */
export function merge(base: JsonObject, over: JsonObject): JsonObject {
	const merged = new Map(Object.entries(base));
	for (const [key, value] of Object.entries(over)) {
		const present = merged.get(key);
		merged.set(key, isObject(present) && isObject(value) ? merge(present, value) : value);
	}
	return Object.fromEntries(merged);
}

/** The dotted paths at which `stored` lacks the value that `wanted` has. */
export function differingPaths(stored: unknown, wanted: JsonObject): string[] {
	return Object.entries(wanted).flatMap(([key, value]) => {
		const present = isObject(stored) && Object.hasOwn(stored, key) ? stored[key] : null;
		if (isObject(value)) return differingPaths(present, value).map((path) => `${key}.${path}`);
		// Inkress may give a decimal as text.
		const comparable =
			typeof value === 'number' && typeof present === 'string' ? Number(present) : present;
		return value === undefined || JSON.stringify(comparable) === JSON.stringify(value) ? [] : [key];
	});
}

/** Stops at the limit, so hostile nesting and cycles cannot overflow the stack. */
export function isTooDeep(value: unknown, allowed: number = MAX_JSON_DEPTH): boolean {
	if (typeof value !== 'object' || value === null) return false;
	return allowed === 0 || Object.values(value).some((inner) => isTooDeep(inner, allowed - 1));
}

/** `undefined` when the text is not JSON. */
export function parseJson(text: string): unknown {
	try {
		return JSON.parse(text.replace(/^\uFEFF/, ''));
	} catch {
		return undefined;
	}
}

export function digest(...parts: unknown[]): string {
	return createHash('sha256').update(JSON.stringify(parts)).digest('hex');
}
