import type { IDataObject, IExecuteFunctions, INodeExecutionData } from 'n8n-workflow';

import { IMPATIENT, InkressClient } from '../../api/InkressClient';
import { listSome } from '../../api/paging';
import { OPEN_STATUSES, PAID_STATUSES } from '../../records/codes';
import { InkressError } from '../../records/InkressError';
import { linksOf } from '../../records/payLinks';
import { presentAll, type Watch } from '../sources/changes/Watch';
import { describeReminder } from '../sources/reminders/findReminders';

/** How many unpaid orders to look through for one that has a pay link, as a reminder needs. */
const UNPAID_CANDIDATES = 25;

const NO_PAY_LINK =
	"None of the latest unpaid orders has a pay link, so 'payment_url' is empty. Only an order that the Inkress node made with 'Keep Pay Link' has one. Make such an order, leave it unpaid, and test again.";

function nothingToTestWith({ table: { noun }, event }: Watch): InkressError {
	const [kind, step] = {
		paid: ['paid order', 'Make an order and pay it'],
		unpaid: [
			'unpaid order',
			"Make an order with the Inkress node's 'Order: Create' and leave it unpaid",
		],
		created: [noun, 'Add one in Inkress'],
		updated: [noun, 'Add one in Inkress'],
	}[event];
	return new InkressError(
		'not_found',
		`Inkress has no ${kind} to test with`,
		`${step}, then test again. If this node has filters, it must match them. You can also publish the workflow now, and it will wait for the first one.`,
	);
}

/** For a run from the editor: one recent record to build with. No bookmark moves. */
export async function readRecent(
	context: IExecuteFunctions,
	watch: Watch,
): Promise<INodeExecutionData[][]> {
	const { table, event, query, statusTable } = watch;
	const usual = { paid: PAID_STATUSES, unpaid: OPEN_STATUSES, created: [], updated: [] };
	const names = watch.statuses.length ? watch.statuses : usual[event];
	const codes = names.map((name) => statusTable?.codeOf(name)).join(',');
	const order = event === 'created' ? 'id desc' : 'updated_at desc';
	const client = await InkressClient.open(context, IMPATIENT);
	const records = await listSome(
		client,
		table,
		{ ...query, ...(codes && { status_in: codes }), order },
		event === 'unpaid' ? UNPAID_CANDIDATES : 1,
	);
	if (records.length === 0) throw nothingToTestWith(watch);
	const linked = records.find((record) => linksOf(record).payment_url);
	if (event === 'unpaid' && !linked)
		context.addExecutionHints({ message: NO_PAY_LINK, type: 'warning', location: 'outputPane' });
	const items = await presentAll(client, watch, [linked ?? records[0]]);
	const more = event === 'unpaid' && describeReminder(watch, watch.afterHours[0]);
	return [
		items.map((json) => ({ json: { ...json, ...more } as IDataObject, pairedItem: { item: 0 } })),
	];
}
