import { DAY, letTimePass } from '../../support/clock.cts';
import { byId, numbered, ORDER } from '../../support/parameters.cts';
import { useStand } from '../../support/Stand.cts';
import { PublishedTrigger } from '../../support/PublishedTrigger.cts';

const stand = useStand();
const TOKEN = 'POST /hooks/oauth/token';

test('ten executions that start on an expired token share one refresh', async () => {
	stand.sim.grants.expireAccessTokens();
	await Promise.all(numbered(10).map(() => stand.one('order.create', ORDER)));

	expect(stand.rows('orders')).toHaveLength(10);
	expect(stand.sim.grants).toMatchObject({ refreshes: 1, reuses: 0 });
});

test.each([
	['a picker', async () => () => stand.pick('searchOrder')],
	[
		'a subscription call',
		async () => () => new PublishedTrigger(stand, 'inkressTrigger', {}).publish(),
	],
	...['inkressTrigger', 'inkressPollTrigger'].map((type) => [
		`a poll of ${type}`,
		async () => {
			const trigger = await new PublishedTrigger(stand, type, {}).publish();
			return () => trigger.poll();
		},
	]),
])('a token that expires inside %s is refreshed and saved', async (_place, prepare) => {
	const use = await prepare();
	const before = stand.credential.oauthTokenData.refresh_token;
	stand.sim.grants.expireAccessTokens();
	await use();
	await stand.all('order.getAll');

	expect(stand.credential.oauthTokenData.refresh_token).not.toBe(before);
	expect(stand.sim.grants).toMatchObject({ refreshes: 1, reuses: 0 });
});

test('the merchant ID survives a refresh whose reply leaves it out', async () => {
	stand.sim.grants.expireAccessTokens();
	await stand.all('order.getAll');
	expect(await stand.one('merchant.get')).toMatchObject({ id: 183 });
});

test('an HTML 502 from the token endpoint is explained, and the stored token works later', async () => {
	stand.sim.grants.expireAccessTokens();
	stand.traffic.fail(TOKEN, 'html-502');
	const refusal = await stand.refusal('order.create', { ...ORDER, options: { maxRetries: 0 } });

	expect(refusal).toMatch(/could not renew the access token \(HTTP 502\).*still connected/);
	expect(refusal).not.toMatch(/html|may have gone through/);
	expect(await stand.one('order.create', ORDER)).toMatchObject({ status: 'pending' });
});

test('a missing scope is named, with no request and no refresh', async () => {
	stand.connect({ scopes: ['orders:read'] });
	expect(await stand.refusal('order.create', ORDER)).toMatch(
		/'Orders: Write' \(orders:write\).*add 'Orders: Write'/,
	);
	expect(stand.traffic.log).toEqual([]);
});

test('a permission that was added without reconnecting asks for a reconnect', async () => {
	stand.connect({ scopes: ['orders:read'], permissions: ['orders:read', 'wallet:read'] });
	expect(await stand.refusal('wallet.getBalances')).toMatch(
		/wallet:read.*has not granted it.*Switch account/,
	);
});

test.each([
	[
		'revoked',
		() => stand.sim.grants.disconnect(),
		/was revoked or has expired.*Switch account.*Account connected/,
	],
	['unused for 31 days', () => letTimePass(31 * DAY), /was revoked or has expired/],
	[
		'of an unapproved app',
		() => (stand.sim.world.app.approved = false),
		/not approved this app.*Developer Apps/,
	],
	['never connected', () => stand.connect({ oauthTokenData: undefined }), /not connected yet/],
	[
		'with a wrong client secret',
		() => stand.connect({ clientSecret: 'wrong' }) && stand.sim.grants.expireAccessTokens(),
		/did not accept the credential's 'Client ID' or 'Client Secret'/,
	],
])(
	'a connection that is %s gets its own advice, and no retry',
	async (_state, arrange, expected) => {
		arrange();
		expect(await stand.refusal('order.get', { orderId: byId(1) })).toMatch(expected);
		expect(stand.traffic.to(TOKEN).length).toBeLessThanOrEqual(1);
	},
);

test.each([
	[401, /refused access.*even with a renewed token/, 1],
	[403, /does not let this app reach.*'Permissions'/, 0],
])(
	'a scope that Inkress withdrew, answered with %i, is final',
	async (status, expected, refreshes) => {
		stand.behave({ missingScopeStatus: status });
		for (const { family } of stand.sim.grants.tokens.values()) family.scopes = ['offline_access'];

		expect(await stand.refusal('order.getAll')).toMatch(expected);
		expect(stand.sim.grants.refreshes).toBe(refreshes);
	},
);

test('a custom address with a path is refused before any request', async () => {
	stand.connect({ apiUrl: `${stand.sim.url}/api/v1` });
	expect(await stand.refusal('order.getAll')).toMatch(
		/'API URL' is not an https address without a path/,
	);
	expect(stand.traffic.log).toEqual([]);
});
