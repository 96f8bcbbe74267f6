import { useStand } from '../../../support/Stand.cts';

const stand = useStand();

describe('the connection', () => {
	const DISCOVERY = 'GET /.well-known/oauth-authorization-server';

	test('Check reports what is missing, after one call that needs the token', async () => {
		stand.connect({
			scopes: ['products:read', 'orders:read'],
			permissions: ['orders:read', 'wallet:read'],
			webhookSecret: '',
		});
		expect(await stand.one('connection.check')).toMatchObject({
			environment: 'custom',
			token_verified: true,
			granted_scopes: ['products:read', 'orders:read', 'offline_access'],
			missing_scopes: ['wallet:read'],
			webhook_secret_set: false,
		});
		expect(stand.traffic.log.map(({ method, path }) => `${method} ${path}`)).toEqual([
			'GET /orders',
			DISCOVERY,
		]);
	});

	test('Check does not claim a token that it could not prove, and fails on a dead one', async () => {
		stand.connect({ scopes: ['products:read'] });
		expect(await stand.one('connection.check')).toMatchObject({ token_verified: false });
		stand.connect();
		stand.sim.grants.disconnect();
		expect(await stand.refusal('connection.check')).toContain('revoked or has expired');
	});

	test('Check compares the discovery document', async () => {
		stand.traffic.fail(DISCOVERY, {
			status: 200,
			body: { token_endpoint: 'https://elsewhere.example/token' },
		});
		const report = await stand.one('connection.check');
		expect(report.discovery).toBe('differs');
		expect(report.discovery_notes[1]).toContain(
			'token_endpoint: Inkress publishes https://elsewhere.example/token',
		);

		stand.traffic.fail(DISCOVERY, { status: 404 });
		expect(await stand.one('connection.check')).toMatchObject({
			discovery: 'unavailable',
			token_verified: true,
		});
	});

	test('Revoke ends the connection, and never asks discovery where to send the secret', async () => {
		await stand.one('connection.revoke');
		expect(stand.traffic.to(DISCOVERY)).toEqual([]);
		expect(await stand.refusal('order.getAll')).toContain('revoked or has expired');
	});
});
