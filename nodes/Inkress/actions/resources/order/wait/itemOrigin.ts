// Finds the order that an input item came from, by n8n's links between items. So it is found behind
// a mail node too, whose own output says nothing of the order.
import type {
	ExpressionError,
	IExecuteFunctions,
	INodeExecutionData,
	NodeTypeAndVersion,
} from 'n8n-workflow';

import { at, firstOf, isObject, type JsonObject } from '../../../../records/json';
import { ORDER } from '../../../../records/shapes';

/** What one earlier node says of the item's order. Without `id`, it failed or gave several orders. */
export interface ItemOrigin {
	node: string;
	id?: number;
	reference?: string;
}

/** Where the output of this pack's resources has an order's ID. */
const ID_FIELDS = new Map([
	['order', 'id'],
	['orderDetail', 'order_id'],
	['orderLine', 'order_id'],
]);

/** A whole simplified order, from whichever node. An `id` alone may be a mail's or a row's. */
function wholeOrderIn(json: JsonObject): JsonObject | undefined {
	return [json, json.order, at(json, 'details.order')]
		.filter(isObject)
		.find((record) => Object.keys(ORDER.columns).every((column) => column in record));
}

function idFieldOf({ type, parameters, disabled }: NodeTypeAndVersion): string | undefined {
	const isOurs = !disabled && /\.inkress(?:PollTrigger)?$/.test(type);
	return isOurs ? ID_FIELDS.get(String(parameters?.resource)) : undefined;
}

function createsOrders(node: NodeTypeAndVersion): boolean {
	return idFieldOf(node) === 'id' && node.parameters?.operation === 'create';
}

function originIn(node: NodeTypeAndVersion, json: JsonObject): ItemOrigin | undefined {
	const [whole, idField] = [wholeOrderIn(json), idFieldOf(node)];
	const id = whole ? whole.id : idField ? json[idField] : at(json, 'payload.order.id');
	if (!whole && !idField && !(id && node.type.endsWith('.inkressTrigger'))) return undefined;
	const reference = firstOf(whole ?? json, 'reference_id')?.toString();
	return { node: node.name, id: Number(id) || undefined, reference };
}

/** The nodes that lead to `name`. A loop is cut at the waiting node, so that its nodes have an order. */
function nodesBefore(context: IExecuteFunctions, name: string): Set<string> {
	const found = new Set([name]);
	for (const next of found)
		if (next !== context.getNode().name)
			for (const parent of context.getParentNodes(next, { depth: 1 })) found.add(parent.name);
	found.delete(name);
	return found;
}

/** Returns a function that lists an item's origins. They name one order, unless that is in doubt. */
export function originFinder(context: IExecuteFunctions): (index: number) => ItemOrigin[] {
	const self = context.getNode().name;
	const earlier = context
		.getParentNodes(self, { includeNodeParameters: true })
		.filter(({ name }) => name !== self);
	const parents = new Map(earlier.map(({ name }) => [name, nodesBefore(context, name)]));
	const isBefore = (a: string, b: string): boolean =>
		Boolean(parents.get(b)?.has(a) && !parents.get(a)?.has(b));
	/** A later order takes the place of an earlier one, but merely reading one does not displace a new one. */
	const replaces = (later: NodeTypeAndVersion, node: NodeTypeAndVersion): boolean =>
		isBefore(node.name, later.name) && (createsOrders(later) || !createsOrders(node));
	/** Tracing also fails for a node on another branch. These failures are from merged or unlinked items. */
	const mayHavePassed = (
		name: string,
		{ context: cause = {} }: Partial<ExpressionError>,
	): boolean =>
		cause.type === 'paired_item_multiple_matches' ||
		(String(cause.descriptionKey).startsWith('pairedItemNoInfo') &&
			parents.get(String(cause.nodeCause))?.has(name) === true);

	return (index) => {
		const proxy = context.getWorkflowDataProxy(index);
		const trace = (node: NodeTypeAndVersion): ItemOrigin | undefined => {
			const output = proxy.$(node.name, true);
			if (!output.isExecuted) return undefined;
			try {
				return originIn(node, (output.itemMatching(index) as INodeExecutionData).json);
			} catch (error) {
				if (!mayHavePassed(node.name, error as Partial<ExpressionError>)) return undefined;
				const first = output.first() as INodeExecutionData | undefined;
				return originIn(node, first?.json ?? {}) && { node: node.name };
			}
		};
		const found = earlier.flatMap((node) => {
			const origin = trace(node);
			return origin ? [{ node, origin }] : [];
		});
		return found
			.filter(({ node }) => !found.some((later) => replaces(later.node, node)))
			.map(({ origin }) => origin);
	};
}
