// The last check of a reminder, as its run starts. That may be long after the poll that found it.
import type { IExecuteFunctions } from 'n8n-workflow';

import { IMPATIENT, InkressClient } from '../../../api/InkressClient';
import { getOrders } from '../../../api/orderParts';
import { toNodeError } from '../../../host/nodeErrors';
import { InkressError, orError } from '../../../records/InkressError';
import { statusOf } from '../../../records/orders';
import type { CandidateEvent } from '../../dedupe/CandidateEvent';
import type { Watch } from '../changes/Watch';
import { remindedStatuses } from './findReminders';
import { withoutRepeatedOrders } from './repeatedOrders';

/** For how long a poll's finding is trusted when Inkress cannot confirm it. */
const FRESH_MS = 60_000;

/** The IDs of the orders that no longer need a reminder. */
async function findSettled(
	context: IExecuteFunctions,
	watch: Watch,
	ids: number[],
): Promise<Set<number>> {
	const client = await InkressClient.open(context, IMPATIENT);
	const orders = await getOrders(client, ids);
	const open = orders.filter((order) => remindedStatuses(watch).includes(statusOf(order)));
	const due = new Set(
		watch.remindsEachOrder
			? open
			: await withoutRepeatedOrders(client, open, remindedStatuses(watch)),
	);
	return new Set(orders.filter((order) => !due.has(order)).map(({ id }) => Number(id)));
}

/** Drops the reminders of orders that were paid since the poll. A late run fails if Inkress cannot say. */
export async function stillDue(
	context: IExecuteFunctions,
	watch: Watch,
	reminders: CandidateEvent[],
): Promise<CandidateEvent[]> {
	const settled = await orError(
		findSettled(
			context,
			watch,
			reminders.map(({ json }) => Number(json.id)),
		),
	);
	if (!(settled instanceof InkressError))
		return reminders.filter(({ json }) => !settled.has(Number(json.id)));
	if (reminders.every(({ foundAt = 0 }) => Date.now() - foundAt <= FRESH_MS)) return reminders;
	throw toNodeError(context.getNode(), settled, { messageOnly: true });
}
