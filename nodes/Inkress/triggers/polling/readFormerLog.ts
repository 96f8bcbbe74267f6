// A replaced Inkress Trigger may have run webhooks after its bookmark was last stored. Its rows in the
// delivery log show which, so that the trigger in its place does not run them again.
import { appAccountOf } from '../../api/connection';
import { isTransient } from '../../api/retry';
import { InkressError, orError } from '../../records/InkressError';
import { readLog } from '../sources/deliveryLog/undelivered';
import type { Poll } from '../sources/Poll';
import type { SharedState } from './storedState';

/** Adds the payments that were delivered to those that count as run. Returns false if more rows are left. */
export async function readFormerLog(poll: Poll, state: SharedState): Promise<boolean> {
	const { formerLog, payments: { start } = {} } = state;
	state.formerLog = undefined;
	if (!start || formerLog?.log.appAccount !== appAccountOf(poll.client.connection)) return true;
	const reading = await orError(readLog(poll, formerLog.log, formerLog));
	if (reading instanceof InkressError) {
		if (!isTransient(reading)) return true;
		state.formerLog = formerLog;
		throw reading;
	}
	const failed = reading.candidates.flatMap(({ paidOrderId = [], deliveredAt }) =>
		deliveredAt ? [] : paidOrderId,
	);
	const delivered = reading.newPaidOrders.filter((id) => !failed.includes(id));
	start.paid = [...(start.paid ?? []), ...delivered];
	start.unpaid = start.unpaid?.filter((id) => !delivered.includes(id));
	if (!reading.isComplete) state.formerLog = { ...formerLog, log: reading.log };
	return reading.isComplete;
}
