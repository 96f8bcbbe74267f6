import { RECHECK_AFTER_MS } from '../dedupe/interrupted';
import type { Recheck, TriggerState } from './storedState';

/** The state's rechecks, with one more for these rows of the log and these paid orders. */
export function withRecheck(
	{ rechecks }: TriggerState,
	rowIds: number[],
	orders: number[],
): Recheck[] | undefined {
	if (!rowIds.length && !orders.length) return rechecks;
	const rows: Recheck['rows'] = rowIds.length ? [rowIds[0], rowIds[rowIds.length - 1]] : undefined;
	return [...(rechecks ?? []), { dueAt: Date.now() + RECHECK_AFTER_MS, rows, orders }];
}
