import type { INodeExecutionData, IPollFunctions } from 'n8n-workflow';

import { IMPATIENT, InkressClient } from '../../api/InkressClient';
import { listSome } from '../../api/paging';
import { pollTurn } from '../../host/pollTurn';
import { loadState, saveState } from '../../host/triggerState';
import type { Parameters } from '../../parameters/form';
import { readOutput } from '../../parameters/output';
import { PAID_STATUSES } from '../../records/codes';
import type { JsonObject } from '../../records/json';
import { present } from '../../records/output';
import { begin, findChanges } from './changes';
import { ownerOf, STATE_VERSION, type PollState } from './state';
import type { Watch } from './Watch';

async function readRecent(client: InkressClient, watch: Watch): Promise<JsonObject[]> {
	const { table, event, query, statusTable } = watch;
	const names = watch.statuses.length || event !== 'paid' ? watch.statuses : PAID_STATUSES;
	const codes = names.map((name) => statusTable?.codeOf(name)).join(',');
	const order = event === 'created' ? 'id desc' : 'updated_at desc';
	return await listSome(client, table, { ...query, ...(codes && { status_in: codes }), order }, 1);
}

async function readChanges(
	context: IPollFunctions,
	client: InkressClient,
	watch: Watch,
): Promise<JsonObject[]> {
	const owner = ownerOf(context.getNode(), client.connection, watch);
	const stored = loadState<PollState>(context, STATE_VERSION);
	const { records, state } =
		stored?.owner === owner
			? await findChanges(client, watch, stored)
			: await begin(client, watch, owner);
	saveState(context, state);
	return records;
}

export async function poll(
	context: IPollFunctions,
	readWatch: (parameters: Parameters) => Watch,
): Promise<INodeExecutionData[][] | null> {
	return await pollTurn(context, async () => {
		const parameters = {
			get: (name: string): unknown => context.getNodeParameter(name, null),
			timezone: context.getTimezone(),
		};
		const watch = readWatch(parameters);
		const output = readOutput(parameters);
		const client = await InkressClient.open(context, IMPATIENT);
		const records = await (context.getMode() === 'manual'
			? readRecent(client, watch)
			: readChanges(context, client, watch));
		return records.map((record) => present(watch.shape, record, output));
	});
}
