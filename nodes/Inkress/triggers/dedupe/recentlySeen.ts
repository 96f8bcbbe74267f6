// The events that this process knows to be on a node's duplicate list. A poll need not ask about them,
// which keeps it from starting executions while webhooks arrive and run.
import { nodeKey, remembered, type NodeContext } from '../../host/processMemory';
import type { EventKeys } from './CandidateEvent';
import { orderInKey } from './storedKeys';

const MAX_REMEMBERED = 20_000;

function memoryOf(context: NodeContext): { names: Set<string>; uncounted: number } {
	return remembered(`seen:${nodeKey(context)}`, () => ({ names: new Set<string>(), uncounted: 0 }));
}

/** Events that were only found on the list are not counted, since they push nothing off it. */
export function noteSeen(
	context: NodeContext,
	events: EventKeys[],
	{ isCounted = true } = {},
): void {
	const memory = memoryOf(context);
	const { names } = memory;
	const before = names.size;
	for (const { keys } of events) if (keys.length) names.add(keys[0]);
	if (isCounted) memory.uncounted += names.size - before;
	for (const oldest of names) {
		if (names.size <= MAX_REMEMBERED) break;
		names.delete(oldest);
	}
}

/** A recheck or a backfill may run although it has been seen, so those are never known here. */
export function isKnownRepeat(
	context: NodeContext,
	{ keys, isRecheck, isBackfill }: EventKeys,
): boolean {
	return !isRecheck && !isBackfill && memoryOf(context).names.has(keys[0]);
}

/** How many events have been noted since the last call. */
export function takeSeenCount(context: NodeContext): number {
	const memory = memoryOf(context);
	const { uncounted } = memory;
	memory.uncounted = 0;
	return uncounted;
}

/** The orders whose payment this process has seen, the latest last. */
export function seenPayments(context: NodeContext, namespace: string): number[] {
	return [...memoryOf(context).names].flatMap((key) => orderInKey(namespace, key) ?? []);
}
