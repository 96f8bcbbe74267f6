// What a merchant or Inkress would do, for tests and tools that need to choose the moment.
import { sign } from './Deliveries.cts';
import { MERCHANT_ID } from './world.cts';

/** Approves on the consent page, and returns the address that the merchant is sent back to. */
export async function approveConsent(
	consentUrl: string,
	merchantId = MERCHANT_ID,
): Promise<string> {
	const body = new URLSearchParams({ decision: 'approve', merchant_id: String(merchantId) });
	const consent = await fetch(consentUrl, { method: 'POST', body, redirect: 'manual' });
	const callbackUrl = consent.headers.get('location');
	if (!callbackUrl) throw new Error(`The consent page refused: ${await consent.text()}`);
	return callbackUrl;
}

/** One signed webhook request that is not logged or retried. Returns its status. */
export async function postSigned(
	url: string,
	body: string,
	{ secret, id, type = 'application/json' }: { secret: string; id: string; type?: string },
): Promise<number> {
	const headers = {
		'Content-Type': type,
		'X-Inkress-Webhook-ID': id,
		'X-Inkress-Webhook-Signature': sign(secret, body),
	};
	const response = await fetch(url, { method: 'POST', headers, body });
	await response.text();
	return response.status;
}
