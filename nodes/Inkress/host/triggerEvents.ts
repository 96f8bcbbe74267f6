// Names what set off each of a node's items, so that its writes can take their keys from that name.
// Our triggers leave the names of their events with the execution. After any other trigger, the
// execution itself is the event.
import type { IExecuteFunctions, INodeExecutionData } from 'n8n-workflow';

import { at, digest, firstOf } from '../records/json';
import { toMillis } from '../records/timestamps';

/** STORED FORMAT. It is kept in the execution's context under `inkressEvents`. */
interface TriggerEvents {
	node: string;
	/** One for each output item. */
	names: string[];
	/** The execution retries or reruns one that was cut short. */
	isRerun: boolean;
}

export interface ItemEvent {
	name: string;
	/** The ID of the record that the event is about. */
	recordId?: unknown;
	/** When that record was made, or NaN. No run of the event can be older. */
	notBefore?: number;
	/** The item was made of several events, so the name is that of them all. */
	isBatch?: true;
}

export interface Events {
	/** An earlier execution may have run these events. */
	isRerun: boolean;
	of(itemIndex: number): ItemEvent;
}

/** What `$(node, true)` gives. Without `true`, the workflow's binary mode decides the items' shape. */
export interface NodeOutput {
	all(): INodeExecutionData[];
	itemMatching(index: number): INodeExecutionData;
}

export function storeEventNames(
	context: IExecuteFunctions,
	names: string[],
	isRerun: boolean,
): void {
	const events: TriggerEvents = { node: context.getNode().name, names, isRerun };
	context.getContext('flow').inkressEvents = events;
}

/** n8n throws for a node that has not run, and for an item that stems from several of its items or none. */
function readOutput<T>(
	context: IExecuteFunctions,
	node: string,
	read: (output: NodeOutput) => T,
): T | undefined {
	try {
		const { $ } = context.getWorkflowDataProxy(0);
		return read(($ as (node: string, wholeItems: true) => NodeOutput)(node, true));
	} catch {
		return undefined;
	}
}

/** The earlier nodes that made one item of several, as Aggregate does. The nearest comes first. */
function joiningNodes(context: IExecuteFunctions): string[] {
	const isJoined = ({ pairedItem }: INodeExecutionData): boolean =>
		Array.isArray(pairedItem) && pairedItem.length > 1;
	return context
		.getParentNodes(context.getNode().name)
		.map(({ name }) => name)
		.filter((name) => readOutput(context, name, (output) => output.all().some(isJoined)))
		.reverse();
}

function fromTrigger(context: IExecuteFunctions, { node, names }: TriggerEvents): Events['of'] {
	const items = readOutput(context, node, (output) => output.all()) ?? [];
	const events = names.map((name, position) => ({
		name,
		recordId: firstOf(items[position]?.json, 'order.id', 'id'),
		notBefore: toMillis(firstOf(items[position]?.json, 'order.created_at', 'created_at')),
	}));
	if (events.length === 1) return () => events[0];

	const batch: ItemEvent = { name: digest(names), isBatch: true };
	const byItem = new Map<unknown, ItemEvent>(items.map(({ json }, place) => [json, events[place]]));
	const ancestorIn = (name: string, index: number): INodeExecutionData | undefined =>
		readOutput(context, name, (output) => output.itemMatching(index));
	const trace = (index: number): ItemEvent => byItem.get(ancestorIn(node, index)?.json) ?? batch;

	// n8n walks through all the parts of a joined item, so that is done once for its descendants.
	const joins = joiningNodes(context);
	const byJoinedItem = new Map<INodeExecutionData, ItemEvent>();
	return (index) => {
		for (const join of joins) {
			const joined = ancestorIn(join, index);
			if (!joined) continue;
			const event = byJoinedItem.get(joined) ?? trace(index);
			byJoinedItem.set(joined, event);
			return event;
		}
		return trace(index);
	};
}

/**
 * An execution and all its retries have one resume token. It is a secret, so only its hash is used.
 * Runs in the editor hand theirs on to the next run, and those are separate on purpose.
 */
export function nameOfExecution(context: IExecuteFunctions): string | undefined {
	if (context.getMode() === 'manual') return undefined;
	const resumeUrl = at({ ...context.getWorkflowDataProxy(0).$execution }, 'resumeUrl');
	const token = /[?&]signature=([^&]+)/.exec(String(resumeUrl))?.[1];
	return token && digest('execution', token);
}

function fromExecution(context: IExecuteFunctions): Events['of'] | undefined {
	const name = nameOfExecution(context);
	return name ? () => ({ name }) : undefined;
}

/** Nothing for a run in the editor. */
export function traceEvents(context: IExecuteFunctions): Events | undefined {
	const stored = context.getContext('flow').inkressEvents as TriggerEvents | undefined;
	const of = stored ? fromTrigger(context, stored) : fromExecution(context);
	return of && { of, isRerun: stored?.isRerun === true || context.getMode() === 'retry' };
}
