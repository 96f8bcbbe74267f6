// The Inkress Trigger's `webhook()`: it checks the signature, and emits the event with its keys.
import type { IWebhookFunctions, IWebhookResponseData } from 'n8n-workflow';

import { digest, MAX_JSON_DEPTH } from '../../records/json';
import { toItem } from '../dedupe/storedItems';
import { keysOfEvent, paidOrderIn } from '../dedupe/storedKeys';
import { noteArrival } from '../sources/webhook/arrivals';
import { isAccepted, isRepeatInFlight } from '../sources/webhook/inFlightRepeats';
import { parsePayload, readEvent, TEST_SEND_HEADER } from '../sources/webhook/payload';
import { verify } from '../sources/webhook/verify';
import { readSettings } from './properties';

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
			'Catch-up reads events of any size.',
		);
	}
	const signer = await verify(context, rawBody, headers['x-inkress-webhook-signature']);
	if (!signer) {
		const advice = "If it came from Inkress, check the credential's 'Webhook Secret'.";
		return turnAway(context, 401, 'The signature is missing or does not match', advice);
	}
	const body = parsePayload(rawBody.toString('utf8'));
	if (!body) {
		const message = `The body is not a JSON object of at most ${MAX_JSON_DEPTH} levels`;
		return turnAway(context, 400, message, 'Look at the delivery in Inkress.');
	}

	const isEditor = context.getMode() === 'manual';
	const settings = readSettings(context);
	const includeTests = settings.includeTests || (isEditor && headers[TEST_SEND_HEADER] === 'true');
	const item = readEvent(
		body,
		{ source: 'webhook', headers },
		{ ...settings, merchantId: signer.merchantId, includeTests },
	);
	if (!item) return {};

	const key = digest(context.getWorkflow().id, context.getNode().id, body);
	const response = context.getResponseObject();
	if (!isEditor && (await isRepeatInFlight(key, response))) return {};

	const orderId = !isEditor && paidOrderIn(item);
	if (orderId)
		void isAccepted(response).then((wasStored) => wasStored && noteArrival(context, orderId));
	return {
		workflowData: [[toItem({ json: item, keys: keysOfEvent(item, signer.apiUrl, Date.now()) })]],
	};
}
