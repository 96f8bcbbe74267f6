import { randomUUID } from 'node:crypto';

import { sleep, type IHookFunctions } from 'n8n-workflow';

import type { InkressClient } from '../../../api/InkressClient';
import { WEBHOOKS } from '../../../api/tables';
import { familyName, familyOf } from '../../../records/events';
import type { JsonObject } from '../../../records/json';

/** How long to wait before asking for a sample. The editor starts listening only after the subscription call has returned. */
const DELAY_MS = 1500;

export function sendSampleSoon(
	context: IHookFunctions,
	client: InkressClient,
	[row]: JsonObject[],
): void {
	const subscribed = String(row.event);
	const isFamily = subscribed === familyName(subscribed);
	const send = async (): Promise<void> => {
		await sleep(DELAY_MS);
		await client.send({
			method: 'POST',
			path: `${WEBHOOKS.path}/${Number(row.id)}/test`,
			scope: WEBHOOKS.readScope,
			subject: 'test sends',
			body: {
				event: isFamily ? `${subscribed}.${familyOf(subscribed)?.events[0]}` : subscribed,
				source: 'sample',
			},
			idempotencyKey: randomUUID(),
		});
	};
	send().catch((error: Error) => {
		context.logger.warn(`${context.getNode().name} could not get a sample event: ${error.message}`);
	});
}
