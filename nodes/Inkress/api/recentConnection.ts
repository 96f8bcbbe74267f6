// The credential as a trigger needs it for every event. Loading it costs n8n nearly as much as a whole
// execution, so a burst of events shares one load.
import { sleep, type FunctionsBase } from 'n8n-workflow';

import { CREDENTIAL_TYPE, readConnection, type Connection } from './connection';

/** How long a load is reused. After that it is dropped, since it holds the webhook secret. */
export const REUSE_MS = 5000;

type Context = Pick<FunctionsBase, 'getCredentials' | 'getNode' | 'getWorkflow'>;
export type RecentConnection = Pick<Connection, 'webhookSecret' | 'merchantId' | 'apiUrl'>;

const loads = new Map<string, { startedAt: number; connection: Promise<RecentConnection> }>();

async function load(context: Context, name: string): Promise<RecentConnection> {
	const connection = context.getCredentials(CREDENTIAL_TYPE).then((credential) => {
		const { webhookSecret, merchantId, apiUrl } = readConnection(credential);
		return { webhookSecret, merchantId, apiUrl };
	});
	const entry = { startedAt: Date.now(), connection };
	loads.set(name, entry);
	void sleep(REUSE_MS).then(() => loads.get(name) === entry && loads.delete(name));
	return await connection;
}

/** The node's connection, if it `fits`. A misfit is checked against a fresh load, so a change counts at once. */
export async function findConnection(
	context: Context,
	fits: (connection: RecentConnection) => boolean,
): Promise<RecentConnection | undefined> {
	const name = `${context.getWorkflow().id}:${context.getNode().credentials?.[CREDENTIAL_TYPE]?.id}`;
	const entry = loads.get(name);
	const isFresh = entry && Math.abs(Date.now() - entry.startedAt) <= REUSE_MS;
	const recent = isFresh && (await entry.connection.catch(() => undefined));
	if (recent && fits(recent)) return recent;
	const current = await load(context, name);
	return fits(current) ? current : undefined;
}
