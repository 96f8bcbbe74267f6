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
import { partialOrderIn, type PartialOrder } from './partialOrder';

/** What one earlier node says of the item's order. Without `id`, it failed or gave several orders. */
export interface ItemOrigin {
	node: string;
	id?: number;
	reference?: string;
	/** The item holds only part of the order. That can contradict another order, but is too little to wait on. */
	isPartial?: true;
}

/** What an item was at one earlier node. */
interface Trace {
	node: NodeTypeAndVersion;
	/** Missing if the item cannot be linked to one of the node's. */
	json?: JsonObject;
	origin?: ItemOrigin;
	/** Without a link, the IDs of all the orders that the node gave. */
	among?: Array<number | undefined>;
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
	const hasResource = !disabled && /\.inkress(?:PollTrigger)?$/.test(type);
	return hasResource ? ID_FIELDS.get(String(parameters?.resource)) : undefined;
}

function isOurs({ type, disabled }: NodeTypeAndVersion): boolean {
	return !disabled && /\.inkress(?:(?:Poll)?Trigger)?$/.test(type);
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
	const orderIds = new Map<string, Trace['among']>();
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

	/** Orders that were merged and split again have lost their links, but each item still holds its own. */
	const isSplitFrom = ({ node, among }: Trace, traces: Trace[]): boolean => {
		const later = traces.filter((one) => one.origin?.id && isBefore(node.name, one.node.name));
		return (
			later.length > 0 && later.every((one) => !isOurs(one.node) && among?.includes(one.origin?.id))
		);
	};
	/** Whether what looks like part of another order is this one's, another record, or the shop's own number. */
	const isExplained = ({ id, reference }: PartialOrder, traces: Trace[]): boolean =>
		traces.some(({ node, json = {}, origin }) => {
			if (!origin) return isOurs(node) && Number(json.id) === id;
			if (reference !== undefined && reference === origin.reference) return true;
			if (origin.reference?.split(/[^a-z\d]+/i).includes(String(id))) return true;
			const given = traces.filter(
				(one) => createsOrders(node) && isBefore(one.node.name, node.name),
			);
			return given
				.flatMap((one) => [one.json, one.json?.body].filter(isObject))
				.some((record) => [record.id, record.order_id, record.number].map(Number).includes(id));
		});

	return (index) => {
		const proxy = context.getWorkflowDataProxy(index);
		const trace = (node: NodeTypeAndVersion): Trace => {
			const output = proxy.$(node.name, true);
			if (!output.isExecuted) return { node };
			try {
				const { json } = output.itemMatching(index) as INodeExecutionData;
				return { node, json, origin: originIn(node, json) };
			} catch (error) {
				if (!mayHavePassed(node.name, error as Partial<ExpressionError>)) return { node };
				if (!orderIds.has(node.name)) {
					const all = (output.all() as INodeExecutionData[]).map(({ json }) =>
						originIn(node, json),
					);
					orderIds.set(
						node.name,
						all.flatMap((origin) => (origin ? [origin.id] : [])),
					);
				}
				const among = orderIds.get(node.name);
				return among?.length ? { node, among, origin: { node: node.name } } : { node };
			}
		};
		const traces = earlier.map(trace);
		const found = traces.filter(({ origin }) => origin);
		return traces.flatMap((one): ItemOrigin[] => {
			const { node, json, origin } = one;
			if (found.some((later) => replaces(later.node, node))) return [];
			if (origin) return isSplitFrom(one, found) ? [] : [origin];
			const part = json && !isOurs(node) && partialOrderIn(json);
			if (!part || isExplained(part, traces)) return [];
			return [{ node: node.name, id: part.id, reference: part.reference, isPartial: true }];
		});
	};
}
