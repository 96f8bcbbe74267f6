// Tells whether an item has come back to a node from that node's own output, as it does in a loop.
import type {
	ExpressionError,
	IExecuteFunctions,
	INodeExecutionData,
	IPairedItemData,
} from 'n8n-workflow';

import type { NodeOutput } from './triggerEvents';

/** An input item of one of the node's runs. */
export interface ItemPlace {
	run: number;
	index: number;
}

function pairOf(item: INodeExecutionData | undefined): IPairedItemData | undefined {
	const [pair] = [item?.pairedItem].flat();
	return typeof pair === 'number' ? { item: pair } : pair;
}

/** n8n throws for an output that a run lacks, and for an item that it cannot trace. */
function ifKnown<T>(read: () => T): T | undefined {
	try {
		return read();
	} catch {
		return undefined;
	}
}

/** An item's latest ancestor among a node's output, or why n8n names none. */
type Ancestor = INodeExecutionData | 'several' | 'not found';

export class Lineage {
	private readonly outputs = new Map<number, Set<INodeExecutionData>>();

	private readonly ancestors = new Map<string, Ancestor>();

	private entranceNames: string[] | undefined;

	constructor(private readonly context: IExecuteFunctions) {}

	get isInLoop(): boolean {
		const { context } = this;
		return this.entrances().length < context.getParentNodes(context.getNode().name).length;
	}

	/** The index of the input item of one of the node's earlier runs that an item stems from. */
	ancestorOf(index: number, run: number): number | undefined {
		const ancestor = this.ancestorIn(this.context.getNode().name, index);
		const isOfRun = typeof ancestor !== 'string' && this.outputOf(run).has(ancestor);
		return isOfRun ? pairOf(ancestor)?.item : undefined;
	}

	descendsFrom(index: number, earlier: ItemPlace): boolean {
		return this.ancestorOf(index, earlier.run) === earlier.index;
	}

	/** `new` is an item that leads back out of the loop without passing the node, as the next row of Loop Over Items does. */
	originOf(index: number): 'new' | 'own output' | 'unknown' {
		const { context } = this;
		const { name } = context.getNode();
		const ancestor = this.ancestorIn(name, index);
		if (ancestor !== 'not found') return ancestor === 'several' ? 'unknown' : 'own output';
		const leadsOut = this.entrances().some((node) => this.ancestorIn(node, index) !== 'not found');
		return leadsOut ? 'new' : 'unknown';
	}

	/** Names the item outside the loop that an item stems from. One that comes back stems from the same. */
	rootOf(index: number): string | undefined {
		for (const node of this.entrances()) {
			const root = ifKnown(() => {
				const { $ } = this.context.getWorkflowDataProxy(index);
				const output = ($ as (node: string, wholeItems: true) => NodeOutput)(node, true);
				const { json } = output.itemMatching(index);
				return output.all().findIndex((item) => item.json === json);
			});
			if (root !== undefined) return root === -1 ? undefined : `${node} ${root}`;
		}
		return undefined;
	}

	/** The earlier nodes that are outside any loop through this one. The nearest comes first. */
	private entrances(): string[] {
		const { context } = this;
		if (this.entranceNames) return this.entranceNames;
		const { name } = context.getNode();
		const later = new Set([name, ...context.getChildNodes(name).map((node) => node.name)]);
		const earlier = context.getParentNodes(name).map((node) => node.name);
		return (this.entranceNames = earlier.filter((node) => !later.has(node)).reverse());
	}

	private ancestorIn(node: string, index: number): Ancestor {
		const ancestor = this.ancestors.get(`${index} ${node}`) ?? this.trace(node, index);
		this.ancestors.set(`${index} ${node}`, ancestor);
		return ancestor;
	}

	/** Only this helper leads to the node's own output. n8n 3 lacks it, and every origin is then unknown. */
	private trace(node: string, index: number): Ancestor {
		const { context } = this;
		try {
			const { $getPairedItem } = context.getWorkflowDataProxy(index);
			return $getPairedItem(node, context.getInputSourceData(), { item: index }) ?? 'not found';
		} catch (error) {
			const type = (error as Partial<ExpressionError>).context?.type;
			return type === 'paired_item_multiple_matches' ? 'several' : 'not found';
		}
	}

	private outputOf(run: number): Set<INodeExecutionData> {
		const { context } = this;
		const read = (output: number): INodeExecutionData[] =>
			ifKnown(() => context.getWorkflowDataProxy(0).$items(context.getNode().name, output, run)) ??
			[];
		const items = this.outputs.get(run) ?? new Set([...read(0), ...read(1)]);
		this.outputs.set(run, items);
		return items;
	}
}
