import type { Shape } from './columns';
import { firstOf, isObject, type JsonObject } from './json';

export const OUTPUT_MODES = ['simplified', 'detailed', 'raw', 'fields'] as const;

export interface OutputChoice {
	mode: (typeof OUTPUT_MODES)[number];
	fields: string[];
}

export function simplify(shape: Shape, record: JsonObject): JsonObject {
	const marks = shape.marks?.filter((name) => record[name] === true) ?? [];
	return Object.fromEntries([
		...Object.entries(shape.columns).map(([name, column]) => [name, column.read(record)]),
		...marks.map((name) => [name, true]),
	]);
}

export function detailed(shape: Shape): Shape {
	return { columns: { ...shape.columns, ...shape.details }, more: [] };
}

/** Inkress embeds the whole merchant record, settings and contact details included. */
function cutMerchants(value: unknown): unknown {
	if (Array.isArray(value)) return value.map(cutMerchants);
	if (!isObject(value)) return value;
	return Object.fromEntries(
		Object.entries(value).map(([key, inner]) => {
			// Metadata is the builder's own, whatever its keys are called.
			if (key === 'meta_data') return [key, inner];
			if (key !== 'merchant' || !isObject(inner)) return [key, cutMerchants(inner)];
			const name = firstOf(inner, 'name', 'title') ?? null;
			return [key, { id: inner.id ?? null, name, username: inner.username ?? null }];
		}),
	);
}

export function present(shape: Shape, record: JsonObject, choice: OutputChoice): JsonObject {
	if (choice.mode === 'simplified') return simplify(shape, record);
	if (choice.mode === 'detailed') return simplify(detailed(shape), record);
	const raw = cutMerchants(record) as JsonObject;
	if (choice.mode === 'raw') return raw;

	const available = new Map(Object.entries({ ...raw, ...simplify(shape, record) }));
	const names = available.has('id') ? ['id', ...choice.fields] : choice.fields;
	return Object.fromEntries(names.map((name) => [name, available.get(name) ?? null]));
}
