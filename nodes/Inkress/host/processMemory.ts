// What a node keeps between calls while this process lives.
import type { FunctionsBase } from 'n8n-workflow';

import { DAY_MS } from '../records/durations';
import { Lanes } from './Lanes';

export type NodeContext = Pick<FunctionsBase, 'getWorkflow' | 'getNode'>;

/** n8n tells a node nothing when its workflow is deleted, so unused entries expire. */
const KEPT_MS = 40 * DAY_MS;

export const processMemory = new Map<string, { value: unknown; usedAt: number }>();

const lanes = new Lanes();

export function nodeKey(context: NodeContext): string {
	return `${context.getWorkflow().id}:${context.getNode().id}`;
}

export function remembered<T>(name: string, make: () => T): T {
	if (!processMemory.has(name)) {
		for (const [other, { usedAt }] of processMemory) {
			if (Date.now() - usedAt > KEPT_MS) processMemory.delete(other);
		}
	}
	const value = (processMemory.get(name)?.value ?? make()) as T;
	processMemory.set(name, { value, usedAt: Date.now() });
	return value;
}

/** Runs one piece of work at a time for a node. n8n runs its subscription calls and polls side by side. */
export async function withNodeLock<T>(context: NodeContext, work: () => Promise<T>): Promise<T> {
	return await lanes.run(nodeKey(context), work);
}
