import { CURRENCIES, type CodeTable } from './codes';
import { firstOf, type JsonObject } from './json';
import { toMillis } from './timestamps';

/** One field of a simplified record. It reads null when Inkress did not send it. */
export interface Column {
	type: 'string' | 'number' | 'boolean' | 'array' | 'object';
	/** The fields of a list's entries, unless those are text. */
	items?: Record<string, Column>;
	read(record: JsonObject): unknown;
}

export interface Shape {
	/** At most 10, most useful first. */
	columns: Record<string, Column>;
	/** Further fields of the raw record that Selected Fields offers. */
	more: string[];
	/** Switches that the simplified record has only when they are on. */
	marks?: string[];
	/** What Detailed output adds, where it is offered. */
	details?: Record<string, Column>;
}

export function text(...paths: string[]): Column {
	return { type: 'string', read: (record) => firstOf(record, ...paths)?.toString() ?? null };
}

export function number(...paths: string[]): Column {
	return {
		type: 'number',
		read(record) {
			const value = Number(firstOf(record, ...paths));
			return Number.isFinite(value) ? value : null;
		},
	};
}

export function flag(path: string): Column {
	return {
		type: 'boolean',
		read(record) {
			const value = firstOf(record, path);
			return typeof value === 'boolean' ? value : null;
		},
	};
}

/** A code that the table does not know comes through as text rather than as a wrong name. */
export function named(table: CodeTable, ...paths: string[]): Column {
	return {
		type: 'string',
		read(record) {
			const value = firstOf(record, ...paths);
			return table.nameOf(value) ?? value?.toString() ?? null;
		},
	};
}

/** ISO in UTC with milliseconds, whatever form Inkress used. */
export function time(...paths: string[]): Column {
	return {
		type: 'string',
		read: (record) => new Date(toMillis(firstOf(record, ...paths))).toJSON(),
	};
}

export function fullName(prefix: string): Column {
	return {
		type: 'string',
		read: (record) =>
			[firstOf(record, `${prefix}first_name`), firstOf(record, `${prefix}last_name`)]
				.filter(Boolean)
				.join(' ') || null,
	};
}

/** On one line. `path` holds its parts, or else text. */
export function address(path: string, fallback: string): Column {
	const parts = [['street'], ['city', 'town'], ['state'], ['postal_code'], ['country']];
	return {
		type: 'string',
		read(record) {
			const found = parts.map((names) =>
				firstOf(record, ...names.map((name) => `${path}.${name}`)),
			);
			return found.filter(Boolean).join(', ') || text(path, fallback).read(record);
		},
	};
}

export const id = number('id');
/** A number where Inkress gives one, and otherwise the text that names the record. */
export const idOrUid: Column = {
	type: 'number',
	read(record) {
		const value = firstOf(record, 'id', 'uid') ?? null;
		return /^\d{1,15}$/.test(String(value)) ? Number(value) : value;
	},
};
export const created = time('inserted_at', 'created_at');
export const updated = time('updated_at');
export const reference = text('reference_id', 'reference');
export const currency = named(
	CURRENCIES,
	'currency.code',
	'currency',
	'currency_code',
	'currency_id',
);
