// Subscriptions that could not be removed. That stops nothing, so n8n's log is where it is said.
import type { InkressClient } from '../../../api/InkressClient';
import { warn, withAdvice } from '../../../host/nodeErrors';
import { orError } from '../../../records/InkressError';
import { removeAll } from './sync';

type LogContext = Parameters<typeof warn>[0];

export function warnOfLeftovers(context: LogContext, cause: string): void {
	warn(context, `could not remove its webhooks from Inkress: ${cause}`);
}

/** Cleans up after publishing has failed, without hiding why it did. */
export async function removeOrWarn(
	context: LogContext,
	client: InkressClient,
	urls: string[],
): Promise<void> {
	const removal = await orError(removeAll(client, urls));
	if (removal) warnOfLeftovers(context, withAdvice(removal));
}
