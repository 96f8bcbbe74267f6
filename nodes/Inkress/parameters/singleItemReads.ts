// An agent's tool is not told which of the agent's items a call is for. So an expression that reads
// one item of an earlier node, by .first() or by .item, gives every caller the same item's value.

const NODE_NAME = String.raw`'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|\x60[^\x60]*\x60`;
const ONE_ITEM = String.raw`item\b|(?:first|last|itemMatching|pairedItem)\([^()]*\)|all\([^()]*\)(?:\[\d+\]|\.(?:first|last|at)\([^()]*\))`;
/** Captures the node's name, with its quotes. */
const SINGLE_ITEM_READ = new RegExp(
	String.raw`\$\(\s*(${NODE_NAME})[^()]*\)\s*\??\.\s*(?:${ONE_ITEM})`,
	'g',
);
const MAX_OUTPUTS = 16;

/** Whether `expression` would give another value for another item of a node that it reads. */
export function variesByItem(expression: string, evaluate: (text: string) => unknown): boolean {
	const valueOf = (text: string): string =>
		JSON.stringify(evaluate(text) ?? null)
			.replace(/\s/g, '')
			.toLowerCase();
	const reads = [...expression.matchAll(SINGLE_ITEM_READ)];
	const given = reads.length ? valueOf(expression) : '';

	return reads.some(({ 0: read, 1: name, index = 0 }) => {
		const node = `$(${name})`;
		const [before, after] = [expression.slice(0, index), expression.slice(index + read.length)];
		for (let output = 0; output < MAX_OUTPUTS; output++) {
			const count = evaluate(`{{ ${node}.all(${output}).length }}`);
			if (typeof count !== 'number') break;
			for (let item = 0; item < count; item++)
				if (valueOf(`${before}${node}.all(${output})[${item}]${after}`) !== given) return true;
		}
		return false;
	});
}
