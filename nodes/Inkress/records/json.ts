import { createHash } from 'node:crypto';

export type JsonObject = Record<string, unknown>;

export const MAX_JSON_DEPTH = 64;

export function isObject(value: unknown): value is JsonObject {
	return typeof value === 'object' && Object.prototype.toString.call(value) === '[object Object]';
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

/** Inkress may give a decimal as text. */
function isSameValue(stored: unknown, wanted: unknown): boolean {
	const comparable =
		typeof wanted === 'number' && typeof stored === 'string' ? Number(stored) : stored;
	return JSON.stringify(comparable) === JSON.stringify(wanted);
}

/** The dotted paths at which `stored` lacks the value that `wanted` has. */
export function differingPaths(stored: unknown, wanted: JsonObject): string[] {
	const fields = isObject(stored) ? stored : {};
	const paths: string[] = [];
	for (const key of Object.keys(wanted)) {
		const value = wanted[key];
		const present = Object.hasOwn(fields, key) ? fields[key] : null;
		if (value === undefined || value === present) continue;
		if (isObject(value))
			for (const path of differingPaths(present, value)) paths.push(`${key}.${path}`);
		else if (!isSameValue(present, value)) paths.push(key);
	}
	return paths;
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
