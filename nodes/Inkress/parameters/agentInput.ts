// What the agent that calls a tool was given. n8n hands the tool only the model's arguments, so it is
// read from the nodes that lead to the agent.
import type { IExecuteFunctions, ISourceData } from 'n8n-workflow';

export type Evaluate = (expression: string) => unknown;

const MAX_OUTPUTS = 16;

/** How many items a node last gave on each output. `name` has its quotes. */
export function itemCounts(name: string, evaluate: Evaluate): number[] {
	const counts: number[] = [];
	while (counts.length < MAX_OUTPUTS) {
		const count = evaluate(`{{ $(${name}).all(${counts.length}).length }}`);
		if (typeof count !== 'number') break;
		counts.push(count);
	}
	return counts;
}

/** Where the agent's item came from, if it is sure to have only one. */
export function onlyItemSource(
	context: IExecuteFunctions,
	evaluate: Evaluate,
): ISourceData | undefined {
	const previous = String(evaluate('{{ $prevNode.name }}'));
	// Agents before version 3 lend a tool their own previous node. Later ones are that node.
	const names = context.isToolExecution()
		? [previous]
		: context.getParentNodes(previous, { depth: 1 }).map(({ name }) => name);
	const filled = names.flatMap((name) =>
		itemCounts(JSON.stringify(name), evaluate).flatMap((count, output) =>
			count ? [{ name, output, count }] : [],
		),
	);
	if (filled.length !== 1 || filled[0].count !== 1) return undefined;
	const [{ name, output }] = filled;
	const run = Number(evaluate(`{{ $node[${JSON.stringify(name)}].runIndex }}`));
	return { previousNode: name, previousNodeOutput: output, previousNodeRun: run };
}
