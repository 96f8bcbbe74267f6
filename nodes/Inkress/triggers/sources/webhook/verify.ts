import { createHmac, timingSafeEqual } from 'node:crypto';

import type { IWebhookFunctions } from 'n8n-workflow';

import { CREDENTIAL_TYPE, readConnection, type Connection } from '../../../api/connection';

/** How long a loaded credential is reused. A load costs n8n nearly as much as a whole execution. */
const REUSE_MS = 5000;

type Signer = Pick<Connection, 'webhookSecret' | 'merchantId' | 'apiUrl'>;

const loads = new Map<string, { startedAt: number; signer: Promise<Signer> }>();

/** Base64 of HMAC-SHA256 over the raw bytes, keyed by the whole `whsec_…` text. */
function isSignedBy(secret: string, body: Buffer, header: unknown): boolean {
	// Anyone can compute an HMAC with an empty key.
	if (secret === '' || typeof header !== 'string') return false;
	const expected = Buffer.from(createHmac('sha256', secret).update(body).digest('base64'));
	const given = Buffer.from(header);
	return given.length === expected.length && timingSafeEqual(given, expected);
}

async function load(context: IWebhookFunctions, name: string): Promise<Signer> {
	const signer = context.getCredentials(CREDENTIAL_TYPE).then((credential) => {
		const { webhookSecret, merchantId, apiUrl } = readConnection(credential);
		return { webhookSecret, merchantId, apiUrl };
	});
	loads.set(name, { startedAt: Date.now(), signer });
	return await signer;
}

/** The merchant that the credential is connected to, or nothing if it did not sign this request. */
export async function verify(
	context: IWebhookFunctions,
	body: Buffer,
	signature: unknown,
): Promise<Omit<Signer, 'webhookSecret'> | undefined> {
	for (const [name, { startedAt }] of loads) {
		if (Math.abs(Date.now() - startedAt) > REUSE_MS) loads.delete(name);
	}
	const name = `${context.getWorkflow().id}:${context.getNode().credentials?.[CREDENTIAL_TYPE]?.id}`;
	const isSigner = (signer?: Signer): signer is Signer =>
		isSignedBy(signer?.webhookSecret ?? '', body, signature);

	const recent = await loads.get(name)?.signer.catch(() => undefined);
	if (isSigner(recent)) return recent;
	// A mismatch is always checked afresh, so a new secret works at once.
	const current = await load(context, name);
	return isSigner(current) ? current : undefined;
}
