// The Inkress Trigger's use of the delivery log.
import { appAccountOf } from '../../api/connection';
import type { Step } from '../polling/PollRun';
import { readLog } from '../sources/deliveryLog/undelivered';
import type { Poll } from '../sources/Poll';
import type { TriggerSettings } from './properties';
import type { TriggerState } from './storedState';
import { withRecheck } from './withRecheck';

/** The client's settings for the log. One that hangs must leave the orders their time. */
const LOG_PATIENCE = { maxRetries: 0, timeout: 10_000 };

export function canReadLog(
	{ client }: Poll,
	{ log }: TriggerState,
	{ catchUp }: TriggerSettings,
): boolean {
	return (
		catchUp && log?.appAccount === appAccountOf(client.connection) && Date.now() >= (log.askAt ?? 0)
	);
}

/** One step through the log's new rows. */
export async function findInLog(
	poll: Poll,
	state: TriggerState,
	settings: TriggerSettings,
): Promise<Step<TriggerState>> {
	if (!state.log) return { candidates: [], changes: {} };
	const reading = await readLog(
		{ ...poll, client: poll.client.with(LOG_PATIENCE) },
		state.log,
		state,
	);
	// Rechecks go by order too, since an edit may take the rows away before they are due.
	const rechecks = settings.rerunInterrupted
		? withRecheck(state, reading.rowIds, reading.newPaidOrders)
		: undefined;
	const delivered = [...new Set([...(state.delivered ?? []), ...reading.paidOrders])];
	return {
		candidates: reading.candidates,
		changes: { log: reading.log, delivered, rechecks },
		hasMore: !reading.isComplete,
	};
}
