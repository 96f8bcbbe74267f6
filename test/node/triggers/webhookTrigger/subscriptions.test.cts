import { waitFor } from '../../../../dev/n8n/waiting.cts';
import { warnings } from '../../../support/engine.cts';
import { PublishedTrigger } from '../../../support/PublishedTrigger.cts';
import { useStand } from '../../../support/Stand.cts';

const stand = useStand({ duplicateSubscription: 'accept' });
const SUBSCRIBE = 'POST /webhook_urls';
const THREE = ['orders.paid', 'orders.refunded', 'financial_requests'];
const trigger = (events = THREE, more = {}) =>
	new PublishedTrigger(stand, 'inkressTrigger', { events, ...more });
const urlOf = ({ url }) => `${url}?merchant=183`;
const subscribed = () => stand.rows('webhook_urls').map(({ event }) => event);

test('publishing five times, once with static data wiped, and three restarts leave one row per event', async () => {
	const published = trigger();
	for (const activation of [
		'activate',
		'update',
		'wiped',
		'activate',
		'update',
		'init',
		'init',
		'init',
	]) {
		if (activation === 'wiped') published.saved = {};
		await published.publish(activation === 'wiped' ? 'update' : activation);
	}
	expect(subscribed()).toEqual(THREE);
	expect(stand.traffic.to(SUBSCRIBE)).toHaveLength(3);
});

test.each([
	[
		['orders.paid', 'orders', 'subscription.paused'],
		['orders', 'subscription.paused'],
	],
	[['app.disconnected', 'orders.paid'], ['orders.paid']],
	[['app.disconnected'], ['app.disconnected']],
])('choosing %j subscribes to %j, with no overlap', async (events, expected) => {
	await trigger(events).publish();
	expect(subscribed()).toEqual(expected);
});

test("it mends and removes its own rows, and never touches another's", async () => {
	const published = trigger(['orders.paid']);
	const { world } = stand.sim;
	const others = [
		`${published.url}/more`,
		published.url.replace('localhost:5678', 'staging.example'),
	].map((url) => world.insert('webhook_urls', { url, event: 'orders.paid' }));
	const own = ['orders.paid', 'orders.paid', 'orders'].map((event) =>
		world.insert('webhook_urls', { url: urlOf(published), event }),
	);

	await published.publish();
	expect(stand.rows('webhook_urls')).toEqual([...others, own[0]]);
	await published.unpublish();
	expect(stand.rows('webhook_urls')).toEqual(others);
});

test('of two equal rows it keeps the older, in whatever order Inkress lists them', async () => {
	const published = trigger(['orders.paid']);
	const { world } = stand.sim;
	const row = { url: urlOf(published), event: 'orders.paid' };
	const older = world.insert('webhook_urls', row);
	world.insert('webhook_urls', { ...row, updated_at: world.stamp('orders', world.now() - 1000) });

	await published.publish();
	expect(stand.rows('webhook_urls')).toEqual([older]);
});

test("when n8n's URL changes, the rows move with it", async () => {
	const published = await trigger(['orders.paid']).publish();
	published.baseUrl = 'http://localhost:9999';
	await published.restart();
	expect(stand.rows('webhook_urls')).toMatchObject([{ url: urlOf(published) }]);
});

test('testing a published workflow in the editor leaves production untouched', async () => {
	const published = await trigger(['orders.paid']).publish();
	const before = stand.rows('webhook_urls');
	const stop = await published.listen();
	expect(stand.rows('webhook_urls')[1].url).toContain('/webhook-test/');

	await stop();
	expect(stand.rows('webhook_urls')).toEqual(before);
});

test('listening asks for a sample when the builder wants one, and publishing never does', async () => {
	stand.sim.deliveries.post = async () => ({ status: 200, text: '' });
	const published = await trigger(['orders'], { sendSample: true }).publish();
	// A newer n8n may close a node's helpers once it is set up.
	let isSetUp = false;
	published.onHookContext = ({ helpers }) => {
		const request = helpers.httpRequestWithAuthentication;
		helpers.httpRequestWithAuthentication = async function (...given) {
			if (isSetUp) throw new Error('The helpers are closed');
			return await request.apply(this, given);
		};
	};
	await published.listen();
	isSetUp = true;
	await waitFor('the sample', () => stand.rows('webhook_deliveries').length);

	expect(stand.rows('webhook_deliveries')).toMatchObject([
		{ event: 'orders.paid', is_test: true, url: expect.stringContaining('/webhook-test/') },
	]);
});

test.each([
	['is refused', { status: 422, body: { result: { event: ['is invalid'] } } }],
	['is made but never confirmed', 'lose-reply'],
])(
	'when the second of three registrations %s, publishing fails and leaves none',
	async (_how, fault) => {
		stand.traffic.fail(SUBSCRIBE, fault, Infinity, ({ body }) => body.event === THREE[1]);
		const failed = trigger();

		await expect(failed.publish()).rejects.toThrow('Could not subscribe to "orders.refunded"');
		await failed.poll().catch(() => {});
		expect(subscribed()).toEqual([]);
	},
);

test('a 422 for a row that is there after all counts as subscribed', async () => {
	stand.behave({ duplicateSubscription: 'refuse' });
	stand.traffic.rules.push(
		({ method, body }) => void (method === 'POST' && stand.sim.world.insert('webhook_urls', body)),
	);
	await trigger(['orders.paid']).publish();
	expect(subscribed()).toEqual(['orders.paid']);
});

test('a localhost n8n and a remote Inkress are refused before any request', async () => {
	stand.connect({ environment: 'production' });
	const local = trigger();
	const request = jest.fn().mockRejectedValue(new Error('No request may leave'));
	local.onHookContext = ({ helpers }) => (helpers.httpRequestWithAuthentication = request);

	await expect(local.publish()).rejects.toThrow(
		/cannot reach this n8n at http:\/\/localhost:5678.*Inkress Poll Trigger.*WEBHOOK_URL/,
	);
	await local.unpublish();
	expect(request).not.toHaveBeenCalled();
});

test.each([
	[{ webhookSecret: ' ' }, /no 'Webhook Secret'/],
	[{ scopes: ['orders:read'] }, /webhooks:manage/],
])('a credential with %j cannot publish', async (credential, expected) => {
	stand.connect(credential);
	await expect(trigger().publish()).rejects.toThrow(expected);
	expect(stand.traffic.log).toEqual([]);
});

test('a restart while Inkress is down keeps the trigger on', async () => {
	const published = await trigger().publish();
	stand.traffic.rules.push(() => ({ status: 503, headers: { 'Retry-After': '999' } }));
	await published.restart();

	expect(published.state.status).toBe('published');
	expect(warnings()[0]).toContain('Inkress is not available');
});

test('a poll that is still under way after unpublishing restores nothing', async () => {
	const published = await trigger().publish();
	await published.unpublish();
	await published.poll();
	expect(subscribed()).toEqual([]);
});

test('unpublishing succeeds on a dead connection', async () => {
	const published = await trigger().listenToSimulator().publish();
	stand.sim.grants.disconnect();
	await published.unpublish();
	expect(published.state.status).toBe('withdrawn');
	expect(warnings()).toContainEqual(expect.stringMatching(/could not remove.*was revoked/));
});

const REFUSED = { status: 400, body: { state: 'error', result: 'Not today' } };

test.each([
	['GET /webhook_deliveries', /missed events.*Not today/],
	['GET /orders', /missed payments.*Not today/],
])('unpublishing logs a refused %s, and still removes its rows', async (route, logged) => {
	const published = await trigger().publish();
	await published.poll();
	stand.traffic.fail(route, REFUSED, Infinity);
	await published.unpublish();

	expect(warnings()).toContainEqual(expect.stringMatching(logged));
	expect(subscribed()).toEqual([]);
});

test('unpublishing without the permission logs that its rows stay', async () => {
	const published = await trigger().publish();
	stand.connect({ id: published.credentialId, scopes: ['orders:read'] });
	await published.unpublish();
	expect(warnings()).toContainEqual(expect.stringMatching(/could not remove.*Webhooks: Manage/));
});

test('a failed publishing logs that it could not clear up', async () => {
	stand.traffic.fail(SUBSCRIBE, REFUSED, Infinity, ({ body }) => body.event === THREE[1]);
	stand.traffic.rules.push(({ method }) => (method === 'DELETE' ? REFUSED : undefined));
	await expect(trigger().publish()).rejects.toThrow('Could not subscribe');
	expect(warnings()).toContainEqual(expect.stringMatching(/could not remove.*Not today/));
});

test('unpublishing leaves only the bookmark in static data, and that holds no secret', async () => {
	const published = await trigger().publish();
	await published.poll();
	await published.unpublish();

	const { global, ...byNode } = published.saved;
	expect(Object.keys(global)).toEqual([`inkress:${published.node.id}`]);
	expect(Object.values(byNode).flatMap(Object.keys)).toEqual([]);
	expect(JSON.stringify(global)).not.toMatch(/whsec_|ink[acr]_/);
});
