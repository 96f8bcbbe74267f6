// The Inkress Trigger's `webhook()`: it checks the signature, and emits the event with its keys.
import type { IWebhookFunctions, IWebhookResponseData } from 'n8n-workflow';

import { findConnection, type RecentConnection } from '../../api/recentConnection';
import { digest, MAX_JSON_DEPTH } from '../../records/json';
import { noteSeen } from '../dedupe/recentlySeen';
import { toItem } from '../dedupe/storedItems';
import { keysOfEvent } from '../dedupe/storedKeys';
import { hasDuplicateCheck } from '../polling/stoppedAt';
import { isRepeatInFlight } from '../sources/webhook/inFlightRepeats';
import { merchantInQuery } from '../sources/webhook/merchantUrl';
import { merchantsIn, parsePayload, readEvent, TEST_SEND_HEADER } from '../sources/webhook/payload';
import { isSignedBy } from '../sources/webhook/verify';
import { isWanted, readFilter, readSettings } from './properties';
import { openBookmark } from './storedState';
import { untilEditorListens } from './subscriptions/sample';

export const MAX_BODY_BYTES = 1024 * 1024;

/** Refuses a request. Inkress logs the delivery as failed, so catch-up still finds the event if it was genuine. */
function turnAway(
	context: IWebhookFunctions,
	status: number,
	message: string,
	advice: string,
): IWebhookResponseData {
	context.logger.warn(`${context.getNode().name} turned a request away: ${message}. ${advice}`, {
		workflowId: context.getWorkflow().id,
	});
	context.getResponseObject().status(status).json({ message });
	return { noWebhookResponse: true };
}

export async function receive(context: IWebhookFunctions): Promise<IWebhookResponseData> {
	const request = context.getRequestObject();
	// n8n has read the body already, unless its content type is an unusual one.
	if (!request.rawBody && request.readable) await request.readRawBody();
	const { rawBody = Buffer.alloc(0), headers } = request;
	if (rawBody.length > MAX_BODY_BYTES) {
		return turnAway(
			context,
			413,
			'The body is larger than 1 MiB',
			"If it came from Inkress, 'Catch Up on Missed Events' will still run it.",
		);
	}
	const signer = await findConnection(context, ({ webhookSecret }) =>
		isSignedBy(webhookSecret, rawBody, headers['x-inkress-webhook-signature']),
	);
	if (!signer) {
		const advice = "If it came from Inkress, check the credential's 'Webhook Secret'.";
		return turnAway(context, 401, 'The signature is missing or does not match', advice);
	}
	const body = parsePayload(rawBody.toString('utf8'));
	if (!body) {
		const message = `The body is not a JSON object of at most ${MAX_JSON_DEPTH} levels`;
		return turnAway(context, 400, message, 'Look at the delivery in Inkress.');
	}

	const item = readEvent(body, { source: 'webhook', headers });
	const isEditor = context.getMode() === 'manual';
	const filter = readFilter((name, fallback) => context.getNodeParameter(name, fallback));
	const isSample = isEditor && headers[TEST_SEND_HEADER] === 'true';
	filter.includeTests ||= isSample;
	// `execute()` has the last word on both checks. Making them here as well saves an execution.
	if (!item || !isWanted(item, filter)) return {};
	const subscribedFor = merchantInQuery(context.getQueryData());
	const named = [subscribedFor ?? [], merchantsIn(item)].flat();
	const isOwn = ({ merchantId }: RecentConnection): boolean =>
		!merchantId || named.every((id) => id === merchantId);
	if (!(await findConnection(context, isOwn))) {
		if (!subscribedFor) return {};
		const advice = 'If you picked the wrong business, connect the credential to the right one.';
		return turnAway(context, 409, 'The credential now belongs to another merchant', advice);
	}
	// An earlier release's subscription names no merchant, and one at a former merchant cannot be removed.
	if (!isEditor && named.length === 0 && openBookmark(context).load()?.state.parked?.length)
		return {};

	const key = digest(context.getWorkflow().id, context.getNode().id, body);
	if (!isEditor && (await isRepeatInFlight(key, context.getResponseObject()))) return {};

	if (isSample && readSettings(context).sendsSample) await untilEditorListens();

	const event = {
		json: item,
		keys: keysOfEvent(item, signer.apiUrl, Date.now()),
		merchantId: named[0],
	};
	if (!isEditor && !hasDuplicateCheck(context)) noteSeen(context, [event]);
	return { workflowData: [[toItem(event)]] };
}
