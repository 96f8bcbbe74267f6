import { createHmac, timingSafeEqual } from 'node:crypto';

/** The header is base64 of HMAC-SHA256 over the raw bytes, keyed by the whole `whsec_…` text. */
export function isSignedBy(secret: string, body: Buffer, header: unknown): boolean {
	// Anyone can compute an HMAC with an empty key.
	if (secret === '' || typeof header !== 'string') return false;
	const expected = Buffer.from(createHmac('sha256', secret).update(body).digest('base64'));
	const given = Buffer.from(header);
	return given.length === expected.length && timingSafeEqual(given, expected);
}
