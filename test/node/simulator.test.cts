// The other tests prove something only if the simulator is as strict as Inkress.
import { simulatedApp } from '../../dev/contract/suite.cts';
import { Target } from '../../dev/contract/Target.cts';
import { useStand } from '../support/Stand.cts';

const stand = useStand();

/** Connects, letting `alter` change the consent request on its way. */
async function connect(alter = () => {}) {
	const app = simulatedApp(stand.sim);
	const approve = async (consentUrl) => {
		const url = new URL(consentUrl);
		alter(url.searchParams);
		const page = await fetch(url);
		if (!page.ok) throw new Error(await page.text());
		return await app.approve(url.href);
	};
	const target = new Target({ ...app, approve });
	await target.connect();
	return target;
}

test.each([
	['code_challenge_method', 'plain', 'invalid_request'],
	['code_challenge', 'another', 'code exchange, which n8n uses, answered HTTP 400'],
	['redirect_uri', 'http://127.0.0.1/callback', 'invalid_redirect_uri'],
	['scope', 'payments:read', 'invalid_scope'],
	['client_id', 'inkid_other', 'invalid_client'],
])('consent with %s=%s fails', async (name, value, message) => {
	await expect(connect((query) => query.set(name, value))).rejects.toThrow(message);
});

test('reusing a refresh token revokes the whole family', async () => {
	const target = await connect();
	const used = target.tokens.refresh_token;
	await target.refresh();

	expect((await target.refresh(used)).body.error).toBe('invalid_grant');
	expect((await target.refresh()).body.error).toBe('invalid_grant');
	expect((await target.get('/orders')).status).toBe(401);
	expect(stand.sim.grants.reuses).toBe(1);
});

test("a token reaches only its scopes and its merchant's records", async () => {
	const target = await connect((query) => query.set('scope', 'orders:read'));
	const foreign = stand.sim.orders.add({}, 184);

	expect(target.tokens.refresh_token).toBeUndefined();
	expect((await target.get('/users')).status).toBe(401);
	expect((await target.get(`/orders/${foreign.id}`)).status).toBe(404);
});

test('a product has the quirks that the node must hide', async () => {
	const { result } = await (
		await connect()
	).write('POST', '/products', {
		title: 'Mug',
		price: 5,
		currency_code: 'USD',
		description: 'Lost',
	});
	expect(result).toMatchObject({
		currency: { code: 'JMD' },
		public: false,
		unlimited: false,
		units_remaining: 0,
	});
	expect(result.description).toBeUndefined();
});

test('a later write has a later time, also within one millisecond', () => {
	const { world } = stand.sim;
	const now = world.now();
	const stamps = Array.from({ length: 900 }, () => world.stamp('orders', now));
	expect(stamps).toEqual([...new Set(stamps)].sort());
});

test('faults and behaviour can be set over HTTP', async () => {
	const target = await connect();
	const body = JSON.stringify({
		behaviour: { envelope: 'data' },
		fail: ['GET /orders', 'html-502', 1],
	});
	await target.fetch('/_simulator', {
		method: 'POST',
		headers: { 'Content-Type': 'application/json' },
		body,
	});

	expect((await target.get('/orders')).status).toBe(502);
	expect((await target.get('/orders')).body).toHaveProperty('data.entries');
});

describe('its pages', () => {
	const open = async (path, method) => await (await fetch(stand.sim.url + path, { method })).text();

	test('the home page has the values for a credential, and a link to each order', async () => {
		const order = stand.sim.orders.add();
		const { apiUrl, clientId, clientSecret, webhookSecret } = stand.sim.credential;
		const page = await open('/');
		for (const text of [apiUrl, clientId, clientSecret, webhookSecret, `/pay/${order.uid}`])
			expect(page).toContain(text);
	});

	test('the pay page names the goods, and says Paid only of an order that is', async () => {
		const { orders } = stand.sim;
		const order = orders.add({ title: '<Mug>', total: 5200.5, reference_id: 'n8n-0a1b' });
		const path = `/pay/${order.uid}`;
		const page = await open(path);
		expect(page).toMatch(/<h1>Pay for your order.*Demo Pottery[^]*&#60;Mug&#62;.*JMD 5,200\.50/);
		expect(page).not.toContain(order.reference_id);
		expect(await open(path, 'POST')).toContain('<h1>Paid</h1>');
		orders.setStatus(order, 11);
		expect(await open(path, 'POST')).toMatch(/<h1>This order cannot be paid[^]*refunded/);
	});
});
