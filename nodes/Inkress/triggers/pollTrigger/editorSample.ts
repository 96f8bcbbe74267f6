import type { IDataObject, IExecuteFunctions, INodeExecutionData } from 'n8n-workflow';

import { IMPATIENT, InkressClient } from '../../api/InkressClient';
import { listSome } from '../../api/paging';
import { OPEN_STATUSES, PAID_STATUSES } from '../../records/codes';
import { presentAll, type Watch } from '../sources/changes/Watch';
import { describeReminder } from '../sources/reminders/findReminders';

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
		1,
	);
	const items = await presentAll(client, watch, records);
	const more = event === 'unpaid' && describeReminder(watch, watch.afterHours[0]);
	return [
		items.map((json) => ({ json: { ...json, ...more } as IDataObject, pairedItem: { item: 0 } })),
	];
}
