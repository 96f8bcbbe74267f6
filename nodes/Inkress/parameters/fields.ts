// A field is one parameter of the form, together with the code that checks it and sends it.
import type { INodeProperties, INodePropertyOptions } from 'n8n-workflow';

import { CURRENCIES, type CodeTable } from '../records/codes';
import { nest, type JsonObject } from '../records/json';
import { labelOf } from '../records/labels';
import { toIso } from '../records/timestamps';
import * as values from '../records/values';

export interface Reading {
	timezone: string;
	/** The currency chosen beside this field, if any. */
	currency?: string;
	doubt: values.Doubt;
	/** For what is refused only from a later version on. */
	doubtFrom?(version: number): values.Doubt;
}

export interface Field {
	property: INodeProperties;
	/** Left out, it would widen a list or turn a guard off, so an expression must give it a value. */
	isExact?: true;
	/** It stands among the required fields, but is optional. */
	mayBeBlank?: true;
	/** This field's part of the request body or query. */
	read(value: unknown, reading: Reading): JsonObject;
}

export interface FieldSpec extends Partial<INodeProperties> {
	/** Inkress's name for it, dotted when nested. By default the parameter's name in snake case. */
	to?: string;
}

type Parser = (value: unknown, label: string, reading: Reading) => unknown;

function snakeCase(name: string): string {
	return name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

export function field(name: string, { to, ...spec }: FieldSpec, parse: Parser): Field {
	const property = {
		displayName: labelOf(snakeCase(name)),
		name,
		type: 'string',
		default: '',
		...spec,
	} satisfies INodeProperties;
	return {
		property,
		read: (value, reading) =>
			nest(to ?? snakeCase(name), parse(value, property.displayName, reading)),
	};
}

/** Adds fixed values to the request whenever the field is filled in. */
export function alongWith(extra: JsonObject, inner: Field): Field {
	return { ...inner, read: (value, reading) => ({ ...extra, ...inner.read(value, reading) }) };
}

export function alphabetical<T extends { name: string }>(options: T[]): T[] {
	return [...options].sort((a, b) => a.name.localeCompare(b.name));
}

export function optionsFor(names: readonly string[]): INodePropertyOptions[] {
	return alphabetical(names.map((value) => ({ name: labelOf(value), value })));
}

export const text = (name: string, spec: FieldSpec = {}): Field =>
	field(name, spec, (value, label, { doubt }) => values.readText(value, label, doubt));

/** Text that must be exact, such as a reference. */
export const code = (name: string, spec: FieldSpec = {}): Field =>
	field(name, spec, (value, label, { doubt }) => values.readCode(value, label, doubt));

export const exact = (inner: Field): Field => ({ ...inner, isExact: true });

export const url = (name: string, spec: FieldSpec = {}): Field =>
	field(name, { placeholder: 'e.g. https://example.com/page', ...spec }, values.readUrl);

export const email = (name: string, spec: FieldSpec = {}): Field =>
	field(name, { placeholder: 'e.g. name@example.com', ...spec }, (value, label, { doubt }) =>
		values.readEmail(value, label, doubt),
	);

export const phone = (spec: FieldSpec = {}): Field =>
	field('phone', { placeholder: 'e.g. +18765550142', ...spec }, (value, label, reading) =>
		values.readPhone(value, label, reading.doubt, reading.doubtFrom?.(1.2)),
	);

export const id = (name: string, spec: FieldSpec = {}): Field => field(name, spec, values.readId);

const AMOUNT: FieldSpec = {
	placeholder: 'e.g. 1250.50',
	builderHint: {
		propertyHint:
			'In dollars, never cents: 12.5 is twelve and a half dollars. Do not multiply by 100.',
	},
};

/** A text box, so that it can be left blank and takes "1,250.50". */
export const amount = (name: string, spec: FieldSpec = {}): Field =>
	field(name, { ...AMOUNT, ...spec }, (value, label, { currency }) =>
		values.readAmount(value, label, currency),
	);

export const positiveAmount = (name: string, spec: FieldSpec = {}): Field =>
	field(
		name,
		{ ...AMOUNT, ...spec },
		(value, label, { currency }) =>
			values.readAmount(value, label, currency) ||
			values.refuse(label, value, 'is less than one cent', 'Enter an amount above zero.'),
	);

export const count = (name: string, min: number, spec: FieldSpec = {}): Field =>
	field(
		name,
		{ type: 'number', default: min, typeOptions: { minValue: min }, ...spec },
		(value, label) => values.readCount(value, label, min),
	);

export const degrees = (name: string, max: number, spec: FieldSpec): Field =>
	field(name, spec, (value, label) => values.readDegrees(value, label, max));

export const flag = (name: string, spec: FieldSpec): Field =>
	field(name, { type: 'boolean', default: true, ...spec }, values.readBoolean);

/** A switch that sends `sent` when on and nothing when off. */
export const toggle = (name: string, sent: string, spec: FieldSpec): Field =>
	field(name, { type: 'boolean', default: true, ...spec }, (value, label) =>
		values.readBoolean(value, label) ? sent : undefined,
	);

export const date = (name: string, spec: FieldSpec = {}): Field =>
	field(name, { type: 'dateTime', ...spec }, (value, label, { timezone }) =>
		toIso(values.readDate(value, label, timezone)),
	);

/** The untouched `{}` counts as blank. */
export const json = (name: string, spec: FieldSpec = {}): Field =>
	field(name, { type: 'json', default: '{}', ...spec }, (value, label) => {
		const object = values.readObject(value, label);
		return Object.keys(object).length ? object : undefined;
	});

export const choice = (name: string, names: readonly string[], spec: FieldSpec = {}): Field =>
	field(
		name,
		{ type: 'options', options: optionsFor(names), default: names[0], ...spec },
		(value, label) => values.readChoice(value, label, names),
	);

/** Chosen by name, sent as Inkress's integer. */
export const coded = (name: string, table: CodeTable, spec: FieldSpec = {}): Field =>
	field(
		name,
		{ type: 'options', options: optionsFor(table.names), default: table.names[0], ...spec },
		(value, label) => table.codeOf(values.readName(value, label, table)),
	);

export const currency = (spec: FieldSpec = {}): Field =>
	field(
		'currency',
		{
			to: 'currency_code',
			type: 'options',
			options: optionsFor(CURRENCIES.names),
			default: 'JMD',
			...spec,
		},
		(value, label) => values.readName(value, label, CURRENCIES),
	);
