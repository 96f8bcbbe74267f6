// How an expression reads earlier nodes. An agent's tool is not told which of the agent's items a call
// is for, so a read of one item, by .first() or by .item, gives every caller the same item's value.
import type { ISourceData } from 'n8n-workflow';

import { itemCounts, type Evaluate } from './agentInput';

const NAME = String.raw`'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|\x60[^\x60$]*\x60`;
const DOT = String.raw`\s*\??\.\s*`;
/** Any mention of a node. It captures the name with its quotes, or bare, unless that is worked out. */
const NODE = new RegExp(
	String.raw`\$(?:items)?\(\s*(${NAME})\s*(?:,[^()]*)?\)|\$node\[\s*(${NAME})\s*\]|\$node\.(\w+)|\$\(|\$node\b|\$items\((?!\))`,
	'g',
);
const LINKED_ITEM = new RegExp(String.raw`^${DOT}(?:item\b|(?:itemMatching|pairedItem)\([^()]*\))`);
const PLACED_ITEM = new RegExp(
	String.raw`^${DOT}(?:all\([^()]*\)(?:\[[^[\]]+\]|${DOT}(?:first|last|at)\([^()]*\))|(?:first|last)\([^()]*\))`,
);
const ITEM_DATA = new RegExp(String.raw`^${DOT}(?:json|binary)\b`);
const NO_ITEM = new RegExp(String.raw`^${DOT}(?:isExecuted|params|parameter|context|runIndex)\b`);
const FIELDS = new RegExp(String.raw`^(?:${DOT}\w+\b(?!\s*\()|\[(?:${NAME}|\d+)\])*`);

interface NodeRead {
	/** With its quotes. */
	name?: string;
	/** It follows n8n's links from the present item. */
	isLinked: boolean;
	/** The text that gives one item and what stands around it, if the spelling is a known one. */
	item?: { before: string; read: string; after: string };
}

function nodeReads(expression: string): NodeRead[] {
	return [...expression.matchAll(NODE)].flatMap((match): NodeRead[] => {
		const { 0: node, 1: called, 2: indexed, 3: bare, index = 0 } = match;
		const name = called ?? indexed ?? (bare && `'${bare}'`);
		const rest = expression.slice(index + node.length);
		if (NO_ITEM.test(rest)) return [];
		const linked = LINKED_ITEM.exec(rest)?.[0];
		const isWholeItem = node.startsWith('$node') && ITEM_DATA.test(rest);
		const pick = isWholeItem ? '' : (linked ?? PLACED_ITEM.exec(rest)?.[0]);
		if (!name || pick === undefined) return [{ name, isLinked: false }];
		const item = {
			before: expression.slice(0, index),
			read: node + pick,
			after: rest.slice(pick.length),
		};
		return [{ name, isLinked: linked !== undefined, item }];
	});
}

/** Whether `expression` reads an earlier node other than by the present item's links. */
export function readsByPosition(expression: string): boolean {
	return nodeReads(expression).some(({ isLinked }) => !isLinked);
}

/** Whether `expression` reads only the first or last item of earlier nodes, or their only one. */
export function readsOnlySharedItems(expression: string, evaluate: Evaluate): boolean {
	if (/\$(?!(?:env|execution|now|today|vars|workflow)\b)\w/.test(expression.replace(NODE, '')))
		return false;
	return nodeReads(expression).every(({ name, item }) => {
		if (!name) return false;
		if (item && /\.\s*(?:first|last)\(\)$/.test(item.read)) return true;
		return itemCounts(name, evaluate).reduce((sum, count) => sum + count, 0) === 1;
	});
}

/** `surely` where the caller's own item is asked for, and `perhaps` where one item may be meant for all. */
export type Variation = 'surely' | 'perhaps' | undefined;

/** Whether a tool's `expression` may give the value of an item other than the one that it serves. */
export function variesByItem(
	expression: string,
	evaluate: Evaluate,
	onlyItemSource: () => ISourceData | undefined,
): Variation {
	const reads = nodeReads(expression);
	if (reads.length === 0) return undefined;
	const source = onlyItemSource();
	const valueOf = (text: string): string =>
		JSON.stringify(evaluate(text) ?? null)
			.replace(/\s/g, '')
			.toLowerCase();

	/** The items of a node that a call may be for. An only item may still be one of many, as in a loop. */
	const servedItems = (name: string): string[] => {
		// Only this helper traces the agent's own item. n8n 3 lacks it, and there any item may be the one.
		if (source && evaluate('{{ Boolean($getPairedItem) }}') === true) {
			const own = `$getPairedItem(${name}, ${JSON.stringify(source)}, { item: 0 })`;
			return evaluate(`{{ Boolean(${own}) }}`) === true ? [own] : [];
		}
		return itemCounts(name, evaluate).flatMap((count, output) =>
			Array.from({ length: count }, (_, item) => `$(${name}).all(${output})[${item}]`),
		);
	};
	const varying = reads.filter(({ name, item }) => {
		if (!name || !item) return !source && (!name || servedItems(name).length > 1);
		const { before, read, after } = item;
		// The field is compared by itself too, since the whole may change with the clock.
		const fields = FIELDS.exec(after)?.[0] ?? '';
		const [field, whole] = [valueOf(`{{ ${read}${fields} }}`), valueOf(expression)];
		return servedItems(name).some(
			(other) =>
				valueOf(`{{ ${other}${fields} }}`) !== field && valueOf(before + other + after) !== whole,
		);
	});
	if (varying.length === 0) return undefined;
	const asksForOwn = ({ isLinked, item }: NodeRead): boolean =>
		isLinked || /\$itemIndex\b/.test(item?.read ?? '');
	return varying.some(asksForOwn) ? 'surely' : 'perhaps';
}
