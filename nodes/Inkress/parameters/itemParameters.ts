// The action node's parameters, one item at a time.
import type { IExecuteFunctions } from 'n8n-workflow';

import { at, isObject } from '../records/json';
import { isBlank, type Doubt } from '../records/values';
import { onlyItemSource } from './agentInput';
import type { Parameters } from './form';
import { located } from './locator';
import { checkToolParameter } from './safeguards';
import { readsOnlySharedItems, variesByItem, type Variation } from './singleItemReads';

const PLAIN_FIELD = /^=\{\{ *\$json\.([A-Za-z_]\w*) *\}\}$/;
const MAX_HINTS = 5;
const EXPRESSION = /\{\{[\s\S]*?\}\}/g;

/** Shows a notice beside the output, once for each text. `shown` collects them. */
export function hinter(context: IExecuteFunctions, shown: Set<string>): (message: string) => void {
	return (message) => {
		if (shown.has(message) || shown.size === MAX_HINTS) return;
		shown.add(message);
		// Agents before version 3 call their tools in a context without hints.
		context.addExecutionHints?.({ message, type: 'warning', location: 'outputPane' });
	};
}

function isFixedScalar(value: unknown): boolean {
	return typeof value === 'string' ? !value.startsWith('=') : typeof value !== 'object';
}

function expressionsIn(value: unknown): string[] {
	if (typeof value === 'string') return value.startsWith('=') ? [value] : [];
	return typeof value === 'object' && value ? Object.values(value).flatMap(expressionsIn) : [];
}

export function itemParameters(
	context: IExecuteFunctions,
	hint: (message: string) => void,
): (index: number) => Parameters {
	const { parameters, type, typeVersion } = context.getNode();
	const timezone = context.getTimezone();
	const typed = (path: string): string => {
		const whole = parameters[path.split('.')[0]];
		const value = typeof whole === 'string' ? whole : located(at(parameters, path));
		return typeof value === 'string' && value.startsWith('=') ? value.slice(1) : '';
	};
	const evaluate = (expression: string, index: number): unknown => {
		try {
			return context.evaluateExpression(expression, index);
		} catch {
			// The pattern cut through nested braces. n8n reports a real fault when it reads the whole.
			return expression;
		}
	};

	const doubtFrom =
		(version: number): Doubt =>
		(error) => {
			if (typeVersion >= version) throw error;
			hint(`${error.message}. Version ${version} of this node refuses that.`);
		};
	const varies = (expression: string, index: number): Variation => {
		const valueOf = (text: string): unknown => evaluate(text, index);
		return variesByItem(expression, valueOf, () => onlyItemSource(context, valueOf));
	};

	const items = context.getInputData();
	const fixed = new Map<string, unknown>();
	const isFixed = new Set(
		Object.keys(parameters).filter((name) => !expressionsIn(parameters[name]).length),
	);
	/** Most expressions only name a field of the item, and n8n's sandbox takes half a millisecond for each. */
	const plainField = (text: unknown, index: number): unknown => {
		const field = typeof text === 'string' && PLAIN_FIELD.exec(text);
		const value = field ? items[index]?.json[field[1]] : undefined;
		return typeof value === 'string' || typeof value === 'number' ? value : undefined;
	};
	/** A plain field, or a collection of plain fields and fixed values. Nothing if n8n must read it. */
	const plainParameter = (name: string, index: number): unknown => {
		const given = parameters[name];
		if (context.isToolExecution()) return undefined;
		if (!isObject(given)) return plainField(given, index);
		const members = Object.entries(given).map(([key, member]) => [
			key,
			isFixedScalar(member) ? member : plainField(member, index),
		]);
		return members.every(([, value]) => value !== undefined)
			? Object.fromEntries(members)
			: undefined;
	};
	/** Reading is slow in n8n, so a value is read once an item, or without expressions once a run. */
	const reader = (index: number): Parameters['get'] => {
		const own = new Map<string, unknown>();
		return (name) => {
			const read = isFixed.has(name) ? fixed : own;
			if (read.has(name)) return read.get(name);
			if (type.endsWith('Tool'))
				checkToolParameter(name, parameters[name], (text) => varies(text, index), doubtFrom(1.2));
			read.set(
				name,
				plainParameter(name, index) ??
					context.getNodeParameter(name, index, null, { skipValidation: true }),
			);
			return read.get(name);
		};
	};

	return (index) => ({
		get: reader(index),
		row: items[index]?.json ?? {},
		index,
		rows: items,
		expressionOf: typed,
		timezone,
		version: typeVersion,
		sourceOf(path) {
			const text = typed(path);
			if (/\$from[Aa][Ii]\b/.test(text)) return 'model';
			return text.includes('{{') ? 'expression' : 'fixed';
		},
		hasGap(path) {
			const text = typed(path);
			const expressions = text.match(EXPRESSION) ?? [];
			if (expressions.length === 0 || expressions[0] === text.trim()) return false;
			const values = expressions.map((expression) => evaluate(expression, index));
			return values.every(isBlank) || values.some((value) => value === undefined || value === null);
		},
		variesByItem: (path) => varies(typed(path), index) !== undefined,
		isSameForAllItems: (name) =>
			expressionsIn(parameters[name]).every((expression) =>
				readsOnlySharedItems(expression, (text) => evaluate(text, index)),
			),
		doubt: doubtFrom(1.1),
		doubtFrom,
	});
}
