// Send Sample When Testing. The sample is asked for during set-up, since n8n may close a node's helpers
// afterwards. But the editor listens only once set-up has returned, so `webhook()` holds the sample back.
import { randomUUID } from 'node:crypto';

import { sleep, type IHookFunctions } from 'n8n-workflow';

import type { InkressClient } from '../../../api/InkressClient';
import { WEBHOOKS } from '../../../api/tables';
import { warn } from '../../../host/nodeErrors';
import { familyName, familyOf } from '../../../records/events';
import type { JsonObject } from '../../../records/json';

/** How long set-up waits for Inkress, which may not answer before the held sample has been taken. */
const ASKING_MS = 1000;
/** How long the editor takes to listen after set-up. */
const EDITOR_MS = 1500;

export async function askForSample(
	context: IHookFunctions,
	client: InkressClient,
	[row]: JsonObject[],
): Promise<void> {
	const subscribed = String(row.event);
	const isFamily = subscribed === familyName(subscribed);
	const asking = client
		.send({
			method: 'POST',
			path: `${WEBHOOKS.path}/${Number(row.id)}/test`,
			scope: WEBHOOKS.readScope,
			subject: 'test sends',
			body: {
				event: isFamily ? `${subscribed}.${familyOf(subscribed)?.events[0]}` : subscribed,
				source: 'sample',
			},
			idempotencyKey: randomUUID(),
		})
		.catch((error: Error) => warn(context, `could not get a sample event: ${error.message}`));
	await Promise.race([asking, sleep(ASKING_MS)]);
}

export async function untilEditorListens(): Promise<void> {
	await sleep(ASKING_MS + EDITOR_MS);
}
