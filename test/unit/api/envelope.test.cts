import fc from 'fast-check';

import { readReply } from '../../../nodes/Inkress/api/envelope';
import { InkressError } from '../../../nodes/Inkress/records/InkressError';

const read = (status, body, headers = {}) =>
	readReply(
		{ status, headers, text: typeof body === 'string' ? body : JSON.stringify(body) },
		'order 7',
		(text) => text,
	);
const error = (body) => ({ state: 'error', ...body });

test.each([
	[{ state: 'ok', result: { id: 1 } }, { id: 1 }],
	[{ state: 'ok', data: { id: 1 } }, { id: 1 }],
	[{ state: 'ok', result: { id: 1 }, data: { id: 2 } }, { id: 1 }],
	[
		{ id: 1, data: { note: 'x' } },
		{ id: 1, data: { note: 'x' } },
	],
	[{ state: 'ok', result: null }, null],
	['', null],
])('%j holds %j', (body, result) => expect(read(200, body).result).toEqual(result));

test.each([
	[
		403,
		error({ result: { reason: 'Missing scope' } }),
		'forbidden',
		'reach order 7: Missing scope',
	],
	[403, error({ result: { code: 'business_closed' } }), 'refused', 'business is closed'],
	[
		404,
		error({ data: { result: 'Not Found' }, result: 'Not Found' }),
		'not_found',
		'could not find order 7',
	],
	[200, error({ result: 'Not Found' }), 'not_found', 'could not find order 7'],
	[200, error({ result: null }), 'not_found', 'could not find order 7'],
	[200, error({ data: 'Account is suspended' }), 'refused', 'Account is suspended'],
	[
		409,
		error({ result: { reason: 'request_in_progress', description: 'Wait', status: 409 } }),
		'in_progress',
		'still working',
	],
	[
		409,
		error({ data: { reason: 'idempotency_key_reuse_with_different_payload' } }),
		'key_reused',
		'other values',
	],
	[409, { error: 'idempotency_key_reuse_with_different_payload' }, 'key_reused', 'other values'],
	[
		422,
		error({ result: { title: ['is too long'], lang: ['is invalid'] } }),
		'invalid_fields',
		"'Title' is too long; 'Longitude' is invalid",
	],
	[
		422,
		error({ data: { status: ['is invalid'], customer: { email: ['is taken'] } } }),
		'invalid_fields',
		"'Status' is invalid; 'Customer Email' is taken",
	],
	[422, error({ data: { result: 'Too low' }, result: 'Too low' }), 'refused', 'request: Too low'],
	[
		400,
		error({ result: { code: 'transaction_limit_daily', message: 'Over the limit' } }),
		'refused',
		'Over the limit, transaction_limit_daily',
	],
	[400, '<html>Bad</html>', 'refused', '(HTTP 400)'],
	[429, '', 'rate_limited', 'too many requests'],
	[502, '<html>Bad Gateway</html>', 'unavailable', '(HTTP 502)'],
	[200, '<html>Log in to the Wi-Fi</html>', 'unexpected_reply', 'no valid JSON'],
	[200, `${'['.repeat(5000)}${']'.repeat(5000)}`, 'unexpected_reply', 'more than 64 levels'],
])('case %#: HTTP %i', (status, body, kind, text) => {
	expect(read(status, body)).toMatchObject({ kind, message: expect.stringContaining(text) });
});

test("a Retry-After date is read against the server's own clock", () => {
	const headers = {
		date: 'Wed, 04 Mar 2026 08:00:00 GMT',
		'retry-after': 'Wed, 04 Mar 2026 08:00:07 GMT',
	};
	expect(read(429, '', headers).facts.retryAfterMs).toBe(7000);
});

test('any reply gives a result or our own short message, and a refusal never a result', () => {
	const key = fc.constantFrom(
		'state',
		'result',
		'data',
		'reason',
		'code',
		'message',
		'errors',
		'__proto__',
		'toString',
	);
	const body = fc.oneof(
		fc.string(),
		fc.json(),
		fc.object({ key, values: [fc.jsonValue(), fc.constant('error')] }),
	);
	fc.assert(
		fc.property(
			fc.integer({ min: 200, max: 599 }),
			body,
			fc.string(),
			(status, sent, retryAfter) => {
				const outcome = read(status, sent, { 'retry-after': retryAfter });
				return outcome instanceof InkressError ? outcome.message.length < 1000 : status < 300;
			},
		),
		{ numRuns: 2000 },
	);
});
