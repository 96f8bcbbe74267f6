// Tells whether an item has come back to a node from that node's own output, as it does in a loop.
import type { IExecuteFunctions, INodeExecutionData, IPairedItemData } from 'n8n-workflow';

/** An input item of one of the node's runs. */
export interface ItemPlace {
	run: number;
	index: number;
}

function pairOf(item: INodeExecutionData | undefined): IPairedItemData | undefined {
	const [pair] = [item?.pairedItem].flat();
	return typeof pair === 'number' ? { item: pair } : pair;
}

/** n8n throws for an output that a run lacks, and for an item that does not lead back to the node. */
function ifKnown<T>(read: () => T): T | undefined {
	try {
		return read();
	} catch {
		return undefined;
	}
}

export class Lineage {
	private readonly outputs = new Map<number, Set<INodeExecutionData>>();

	private readonly ancestors = new Map<number, INodeExecutionData | undefined>();

	constructor(private readonly context: IExecuteFunctions) {}

	descendsFrom(index: number, earlier: ItemPlace): boolean {
		if (!this.ancestors.has(index)) this.ancestors.set(index, this.findAncestor(index));
		const ancestor = this.ancestors.get(index);
		if (!ancestor || pairOf(ancestor)?.item !== earlier.index) return false;
		return this.outputOf(earlier.run).has(ancestor);
	}

	/** The node's latest output item that an input item stems from. */
	private findAncestor(index: number): INodeExecutionData | undefined {
		const { context } = this;
		return ifKnown(() => {
			const { $getPairedItem } = context.getWorkflowDataProxy(index);
			const from = context.getInputSourceData();
			return $getPairedItem(context.getNode().name, from, { item: index }) ?? undefined;
		});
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
