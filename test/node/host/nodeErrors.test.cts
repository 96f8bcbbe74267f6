import { byId, ORDER } from '../../support/parameters.cts';
import { useStand } from '../../support/Stand.cts';

const stand = useStand();
const GET = { orderId: byId(1), options: { maxRetries: 0 } };
const failure = async (fault, settings) => {
	stand.traffic.fail('GET /orders/1', fault, Infinity);
	return await stand.run('order.get', GET, settings);
};
const refusal = (result) => ({ state: 'error', result });

test.each([
	[422, refusal({ title: ['is too long'] })],
	[404, refusal('Not Found')],
	[200, refusal('Account is suspended')],
	[503, refusal({ message: 'Back soon' })],
])(
	'HTTP %i is a NodeApiError with its status and body, and keeps our advice',
	async (status, body) => {
		const { error } = await failure({ status, body });
		expect(error).toMatchObject({
			name: 'NodeApiError',
			httpCode: String(status),
			context: { data: body, itemIndex: 0 },
			description: expect.stringMatching(/Correct th|Check that|Try again/),
		});
	},
);

test('a lost connection is a NodeApiError, and a bad value is not', async () => {
	expect((await failure('lose-reply')).error).toMatchObject({
		name: 'NodeApiError',
		httpCode: null,
		message: expect.stringContaining('Inkress could not be reached'),
	});
	const { error } = await stand.run('order.create', { ...ORDER, total: 'abc' });
	expect(error.name).toBe('NodeOperationError');
});

test('a 401, which n8n throws with the request attached, gives its body and no token', async () => {
	const { error } = await failure({ status: 401, body: refusal('Not for apps') });
	expect(error).toMatchObject({ name: 'NodeApiError', httpCode: '401' });
	expect(JSON.stringify(error.context.data)).toContain('Not for apps');
	expect(JSON.stringify({ ...error })).not.toMatch(/Bearer|ink[acr]_/);
});

test('a revoked connection is a NodeApiError', async () => {
	stand.sim.grants.disconnect();
	expect((await stand.run('order.get', GET)).error).toMatchObject({
		name: 'NodeApiError',
		message: expect.stringContaining('was revoked'),
	});
});

test.each([
	['short', 400, ''],
	['long', 400, 'x'.repeat(5000)],
])('a %s body that echoes the secrets shows none', async (_length, status, padding) => {
	const clientSecret = 'a"quoted\\secret';
	const { webhookSecret, oauthTokenData } = stand.credentials.get(stand.connect({ clientSecret }));
	const { access_token, refresh_token } = oauthTokenData;
	const echo = {
		clientSecret,
		[webhookSecret]: [`Bearer ${access_token}`, refresh_token],
		padding,
	};
	const { error } = await failure({ status, body: { echo } });
	const stored = JSON.stringify({ ...error });

	expect(JSON.stringify(error.context.data)).toContain('Bearer [hidden]');
	expect(JSON.stringify(error.context.data).length).toBeLessThan(2100);
	for (const secret of ['quoted', webhookSecret, access_token, refresh_token])
		expect(stored).not.toContain(secret);
});

const SECRET = 'a/b+c"d=hush';
test.each([
	['a renewed token in a URL', '<p>/login?auth=Bearer%20inka_hush&next%3Dinkr_hush</p>'],
	['a renewed token in JSON that was cut short', '{"log":"sent\\ninka_hush'],
	['a renewed token with punctuation', { sent: 'inka_ab.cd+ef/hush' }],
	['the client secret in a URL', `client_secret=${encodeURIComponent(SECRET)}`],
	['the client secret in JSON inside JSON', { sent: JSON.stringify({ id: SECRET }) }],
	["a proxy's own password", { headers: { 'Proxy-Authorization': 'Basic hush' } }],
])('a body that echoes %s does not show it', async (_what, body) => {
	stand.connect({ clientSecret: SECRET });
	const { error } = await failure({ status: 400, body });
	expect(JSON.stringify(error.context.data)).toContain('[hidden]');
	expect(JSON.stringify({ ...error })).not.toContain('hush');
});

test('a word that only ends like a token is kept', async () => {
	const { error } = await failure({ status: 400, body: refusal('katinka_b is unknown') });
	expect(error.message).toContain('katinka_b is unknown');
});

test('the error output keeps its shape, without the body', async () => {
	const fault = { status: 404, body: refusal('Not Found') };
	const { json } = await failure(fault, { onError: 'continueErrorOutput' });
	expect(json('Inkress', 1)).toEqual([
		{
			error: 'Inkress could not find order 1',
			details: {
				kind: 'not_found',
				advice: expect.any(String),
				http_status: 404,
				may_have_gone_through: false,
			},
		},
	]);
});
