import { outputOf } from '../../dev/n8n/EditorApi.cts';
import { chain, itemsFromWebhook, node, PACK } from '../../dev/n8n/workflows.cts';
import { withErrorLoop } from '../support/loops.cts';
import { action, byId, numbered, ORDER, payoutParameters } from '../support/parameters.cts';
import { triggerWorkflow, useRealN8n } from '../support/RealN8n.cts';

const real = useRealN8n({ env: { N8N_LOG_LEVEL: 'debug' } });
const CREATE = 'POST /orders';
const byItem = { ...ORDER, total: '={{ $json.n * 1000 }}', options: { maxRetries: 0 } };
const consentUrl = async (data) =>
	new URL(
		await real.api.call(
			'GET',
			`/oauth2-credential/auth?id=${await real.api.createCredential(data)}`,
		),
	);

beforeEach(() => {
	for (const table of ['orders', 'financial_requests']) real.sim.world.table(table).clear();
	real.sim.world.behaviour.duplicateOrderReference = 'accept';
});

describe('the credential', () => {
	// Only the address is built. Nothing is sent to it.
	test.each([
		[undefined, 'https://inkress.com'],
		['sandbox', 'https://dev.inkress.com'],
	])('the environment %s asks %s for safe permissions, with PKCE', async (environment, origin) => {
		const url = await consentUrl({ environment, clientId: 'inkid_x', clientSecret: 'x' });

		expect(url.origin + url.pathname).toBe(`${origin}/oauth/authorize`);
		expect(Object.fromEntries(url.searchParams)).toMatchObject({
			code_challenge_method: 'S256',
			scope:
				'customers:read customers:write merchant_profile:read orders:read orders:write products:read webhooks:manage offline_access',
		});
	});

	test.each([
		{ apiUrl: 'http://api.example.invalid' },
		{ siteUrl: 'https://example.invalid/path' },
	])('%j cannot start connecting', async (unsafe) => {
		await expect(consentUrl({ ...real.sim.credential, ...unsafe })).rejects.toThrow(/URL/i);
	});

	test('works in the HTTP Request node, refresh included', async () => {
		const parameters = {
			url: `${real.sim.url}/api/v1/merchants/183`,
			authentication: 'predefinedCredentialType',
			nodeCredentialType: 'inkressOAuth2Api',
		};
		const job = await real.job(
			node('HTTP', 'n8n-nodes-base.httpRequest', parameters, { typeVersion: 4.2 }),
		);
		real.sim.grants.expireAccessTokens();
		expect(await job.call()).toMatchObject([{ result: { username: 'demo-pottery' } }]);
	});

	test('ten executions on an expired token cause one refresh', async () => {
		const job = await real.job(action('order.create', ORDER));
		const before = real.sim.grants.refreshes;
		real.sim.grants.expireAccessTokens();
		await Promise.all(numbered(10).map(() => job.call()));

		expect(real.rows('orders')).toHaveLength(10);
		expect(real.sim.grants).toMatchObject({ refreshes: before + 1, reuses: 0 });
	});

	test('a picker refreshes and saves the token, and names a scope that it lacks', async () => {
		const pick = (methodName, id) =>
			real.api.call('POST', '/dynamic-node-parameters/resource-locator-results', {
				nodeTypeAndVersion: { name: `${PACK}.inkress`, version: 1 },
				path: 'parameters.destinationId',
				methodName,
				currentNodeParameters: { resource: 'payout', operation: 'create' },
				credentials: { inkressOAuth2Api: { id, name: 'Inkress simulator' } },
			});
		for (let round = 0; round < 2; round++) {
			real.sim.grants.expireAccessTokens();
			expect((await pick('searchBankAccount', real.credentialId)).results).toHaveLength(1);
		}
		await expect(
			pick('searchBankAccount', await real.connect({ permissions: ['orders:read'] })),
		).rejects.toThrow('financial_accounts:read');
	});

	test('an HTML 502 from the token endpoint is explained, and the token works later', async () => {
		const job = await real.job(action('order.getAll', { options: { maxRetries: 0 } }));
		real.sim.grants.expireAccessTokens();
		real.sim.traffic.fail('POST /hooks/oauth/token', 'html-502');

		expect((await job.run()).data.resultData.error.message).toContain(
			'could not renew the access token',
		);
		expect((await job.run()).status).toBe('success');
	});

	test('an unapproved app and a revoked connection each get their advice', async () => {
		const credentials = {
			inkressOAuth2Api: {
				id: await real.api.connect(await real.api.createCredential(real.sim.credential), 184),
				name: 'Other',
			},
		};
		const [check, revoke] = [
			await real.job(action('connection.check', {}, { credentials })),
			await real.job(action('connection.revoke', {}, { credentials })),
		];
		expect(await check.call()).toMatchObject([
			{ merchant_id: 184, token_verified: true, discovery: 'matches' },
		]);

		real.sim.world.app.approved = false;
		const unapproved = await check.run().finally(() => (real.sim.world.app.approved = true));
		expect(unapproved.data.resultData.error.message).toContain('has not approved this app');
		expect(await revoke.call()).toMatchObject([{ revoked: true }]);
		expect((await check.run()).data.resultData.error.message).toContain('revoked or has expired');
	});
});

describe('writes', () => {
	const failThird = () =>
		real.sim.traffic.fail(CREATE, 'lose-reply', 1, ({ body }) => body.total === 3000);

	test('Retry On Fail makes exactly 5 orders when item 3 fails once', async () => {
		const job = await real.job(
			action('order.create', byItem, { retryOnFail: true, waitBetweenTries: 10 }),
		);
		failThird();
		expect(await job.call(numbered(5))).toHaveLength(5);
		expect(real.rows('orders')).toHaveLength(5);
	});

	test('"Retry execution" makes exactly 5 orders, even with $now in the reference', async () => {
		const job = await real.job(
			action('order.create', {
				...byItem,
				additionalFields: { referenceId: '={{ $now.toMillis() }}-{{ $json.n }}' },
			}),
		);
		failThird();
		const failed = await job.run(numbered(5));
		expect(failed.data.resultData.error.message).toContain(
			'may have gone through. 4 of 5 items were written [item 2]',
		);

		expect(outputOf(await real.api.retry(failed.id), 'Inkress')).toHaveLength(5);
		expect(real.rows('orders')).toHaveLength(5);
	});

	test('an error output that loops back makes one order, and says so', async () => {
		const draft = chain(
			'loop',
			...itemsFromWebhook('loop'),
			action('order.create', byItem),
			node('Next', 'n8n-nodes-base.noOp'),
		);
		const { id } = await real.publish(withErrorLoop(draft, node('Again', 'n8n-nodes-base.noOp')));
		failThird();
		await real.call('loop', numbered(3));

		const [run] = await real.api.executions(id);
		expect(outputOf(run, 'Again')).toMatchObject([{ details: { may_have_gone_through: true } }]);
		expect(outputOf(run, 'Inkress').map(({ total }) => total)).toEqual([1000, 2000, 3000]);
		expect(run.data.resultData.runData.Inkress[1].hints[0].message).toContain('exists already');
		expect(real.rows('orders')).toHaveLength(3);
	});

	test('an error output that loops back to before Split Out makes each order once', async () => {
		const [webhook, split] = itemsFromWebhook('split');
		const again = node(
			'Again',
			'n8n-nodes-base.set',
			{
				mode: 'raw',
				jsonOutput: `={{ $('${webhook.name}').first().json }}`,
			},
			{ typeVersion: 3.4 },
		);
		const draft = chain('split', webhook, split, action('order.create', byItem));
		withErrorLoop(draft, again).connections.Again.main[0][0].node = split.name;
		const { id } = await real.publish(draft);
		failThird();
		await real.call('split', numbered(3));

		const [run] = await real.api.executions(id);
		expect(run.data.resultData.runData.Inkress[1].hints[0].message).toContain('written already');
		expect(real.rows('orders')).toHaveLength(3);
	});

	test('"Retry execution" twice on a run that failed before its payout pays out once', async () => {
		const read = (name) => action('merchant.get', { options: { maxRetries: 0 } }, { name });
		const job = await real.job(
			read('Before'),
			action('payout.create', payoutParameters(real.sim)),
			read('After'),
		);
		const answers = ['reset', undefined, 'reset'];
		real.sim.traffic.rules.push(({ path }) =>
			path.startsWith('/merchants') ? answers.shift() : undefined,
		);
		const before = real.rows('financial_requests').length;
		const failed = await job.run();
		const retries = [await real.api.retry(failed.id), await real.api.retry(failed.id)];

		expect([failed, ...retries].map(({ status }) => status)).toEqual(['error', 'error', 'success']);
		const [made, ...others] = real.rows('financial_requests').slice(before);
		expect(others).toEqual([]);
		expect(retries.map((run) => outputOf(run, 'Inkress')[0].id)).toEqual([made.id, made.id]);
		await job.call();
		expect(real.rows('financial_requests')).toHaveLength(before + 2);
	});

	test('two runs from the editor make two orders', async () => {
		const workflow = await real.create(
			chain('editor', node('Start', 'n8n-nodes-base.manualTrigger'), action('order.create', ORDER)),
		);
		for (let run = 0; run < 2; run++)
			await real.api.execution(await real.api.runInEditor(workflow));
		expect(real.rows('orders')).toHaveLength(2);
	});

	test('three simultaneous executions with one Reference ID make one payout', async () => {
		const job = await real.job(
			action(
				'payout.create',
				payoutParameters(real.sim, { additionalFields: { referenceId: 'week-10' } }),
			),
		);
		real.sim.traffic.latencyMs = 300;
		const replies = await Promise.all([job.call(), job.call(), job.call()]);

		expect(real.rows('financial_requests')).toHaveLength(1);
		expect(replies.flat().map(({ id }) => id)).toEqual(
			Array(3).fill(real.rows('financial_requests')[0].id),
		);
	});

	test('Luxon and Date values from expressions are understood', async () => {
		const filters = {
			updatedSince: "={{ DateTime.fromISO('2026-03-04T05:00:00Z') }}",
			createdAfter: "={{ new Date('2026-03-04T05:00:00Z') }}",
		};
		await (await real.job(action('order.getAll', { filters }))).call();
		expect(real.sim.traffic.to('GET /orders')[0].query).toMatchObject({
			updated_since: '2026-03-04T05:00:00Z',
			inserted_at_gte: '2026-03-04T05:00:00Z',
		});
	});
});

const step = (name, parameters, label = 'Inkress') =>
	action(name, parameters, { typeVersion: 1.2, name: label });
const errorOf = ({ data }) => data.resultData.error?.message;
const hintsOf = ({ data }) => data.resultData.runData.Inkress[0].hints.map((one) => one.message);
const addProduct = (title, sku, more = {}) =>
	real.sim.world.insert('products', {
		...{ title, price: 1000, currency_id: 1, status: 2, units_remaining: 10 },
		data: { sku, ...more },
	});

/** Gives a function that retries a run which failed before its update. No retry knows of another. */
async function takingOneOff({ title, data }) {
	const productId = (mode, value) => ({ __rl: true, mode, value });
	const read = (label) => step('merchant.get', { options: { maxRetries: 0 } }, label);
	const job = await real.job(
		read('Before'),
		step('product.get', { productId: productId('title', title.toUpperCase()) }, 'Read'),
		step('product.update', {
			productId: productId('sku', data.sku.toLowerCase()),
			updateFields: { unitsRemaining: '={{ $json.units_remaining - 1 }}' },
		}),
		read('After'),
	);
	real.sim.traffic.fail('GET /merchants/183', 'reset');
	const { id } = await job.run();
	return async () => await real.api.retry(id);
}

describe('version 1.2', () => {
	test("other shops' carts sell by SKU, with their sizes and a delivery fee, in a Detailed order", async () => {
		const sizes = { name: 'Size', options: [{ label: 'M' }, { label: 'L' }] };
		const [shirt, cap] = [
			addProduct('Shirt', 'SHIRT', { customer_inputs: [sizes] }),
			addProduct('Cap', 'CAP'),
		];
		real.sim.world.insert('discounts', { code: 'TEN', amount: 100 });
		const line = { id: 315, product_id: cap.id, name: 'Tee', sku: 'SHIRT', quantity: 2 };
		const carts = [
			[{ ...line, variation_id: 9, meta_data: [{ display_key: 'Size', display_value: 'L' }] }],
			{
				line_items: [
					{ ...line, variant_title: null, grams: 90, properties: [{ name: 'Size', value: 'M' }] },
				],
			},
			{ catalog_id: '7', product_items: [{ product_retailer_id: 'CAP', quantity: '3' }] },
		];
		const job = await real.job(
			step('order.create', {
				...{ customerEmail: ORDER.customerEmail, pricing: 'products', output: 'detailed' },
				...{ specifyProducts: 'json', productsJson: '={{ $json.cart }}' },
				additionalFields: {
					...{ deliveryFee: 'J$350', discountCode: 'TEN', note: 'Gift wrap' },
					fulfillmentType: 'pickup',
					customFields: '{"data": {"pickup_location": {"name": "Studio"}}}',
				},
			}),
		);
		const sold = (product_id, quantity, options) => ({
			...{ delivery_fee: 350, discount_code: 'TEN', discount_total: 100, tax_total: 0 },
			...{ note: 'Gift wrap', fulfillment_type: 'pickup', pickup_location: 'Studio' },
			lines: [{ product_id, quantity, options }],
		});
		expect(await job.call(carts.map((cart) => ({ cart })))).toMatchObject([
			sold(shirt.id, 2, { Size: 'L' }),
			sold(shirt.id, 2, { Size: 'M' }),
			sold(cap.id, 3, {}),
		]);

		const engraved = await job.run([{ cart: [{ sku: 'CAP', quantity: 1, engraving: 'Mum' }] }]);
		expect(errorOf(engraved)).toContain('"engraving", which would be left out');
		expect(real.rows('orders')).toHaveLength(3);
	});

	test('a product is found by title and by SKU, and a rerun says that it does not update it again', async () => {
		const jug = addProduct('Jug', 'JUG');
		const retry = await takingOneOff(jug);
		real.sim.traffic.rules = [
			({ path }) =>
				path.startsWith('/merchants') && jug.units_remaining < 10 ? 'reset' : undefined,
		];
		await retry();
		real.sim.traffic.reset();
		const rerun = await retry();

		expect([rerun.status, jug.units_remaining]).toEqual(['success', 9]);
		expect(outputOf(rerun, 'Inkress')).toMatchObject([{ id: jug.id, sku: 'JUG' }]);
		expect(hintsOf(rerun)).toEqual([expect.stringContaining('not made again')]);
	});

	test('an unpaid order is confirmed only with Paid Elsewhere', async () => {
		const order = real.sim.orders.add();
		const job = await real.job(
			step('order.update', {
				orderId: byId(order.id),
				updateFields: { status: 'confirmed' },
				options: { paidElsewhere: '={{ $json.cash }}' },
			}),
		);
		expect(errorOf(await job.run([{ cash: false }]))).toContain('count as paid');
		expect(real.sim.traffic.to(`PUT /orders/${order.id}`)).toEqual([]);
		expect(await job.call([{ cash: true }])).toMatchObject([{ status: 'confirmed' }]);
	});

	test('payouts keep to their limits, within a run and across runs', async () => {
		const options = { maxTotal: 'JMD 500', maxPerDay: 1000 };
		const total = '={{ $json.total }}';
		const job = await real.job(
			step('payout.create', payoutParameters(real.sim, { total, options })),
		);
		const pay = async (...totals) => errorOf(await job.run(totals.map((one) => ({ total: one }))));

		expect([await pay(501), await pay(400, 400, 400), await pay(400, 400), await pay(201)]).toEqual(
			[
				expect.stringContaining('above the largest payout'),
				expect.stringContaining('JMD 1,200.00 would pass the limit'),
				undefined,
				expect.stringContaining('JMD 800.00 is used'),
			],
		);
		expect(real.rows('financial_requests')).toHaveLength(2);
	});

	test('two identical rows of Loop Over Items get an order each, though the first has no answer', async () => {
		const loop = node('Loop', 'n8n-nodes-base.splitInBatches', {}, { typeVersion: 3 });
		const create = { ...step('order.create', byItem), onError: 'continueRegularOutput' };
		const draft = chain('rows', ...itemsFromWebhook('rows'), loop, create);
		draft.connections.Loop.main.unshift([]);
		draft.connections.Inkress = draft.connections.Items;
		await real.publish(draft);
		real.sim.traffic.fail(CREATE, 'lose-reply');

		expect(await real.call('rows', [{ n: 1 }, { n: 1 }])).toMatchObject([
			{ details: { may_have_gone_through: true } },
			{ total: 1000 },
		]);
		expect(real.rows('orders')).toHaveLength(2);
	});

	test("a wait warns before it begins if the workflow's time-out will cut it short", async () => {
		const waiting = await real.startWaiting(
			[step('order.create', ORDER, 'Order'), step('order.waitForPayment')],
			[{}],
			(draft) => ({ ...draft, settings: { ...draft.settings, executionTimeout: 600 } }),
		);
		const warning = 'times out after 10 minutes';
		expect(hintsOf(await real.api.execution(waiting.id))).toEqual([
			expect.stringContaining(warning),
		]);
		expect(real.n8n.log).toContain(warning);
		for (const { id, status } of (await real.api.listExecutions(waiting.workflowId)).reverse())
			if (status === 'waiting')
				await real.api.fetch(`/rest/executions/${id}/stop`, { method: 'POST' });
	});
});

// The second test goes on from the first one's restarts, which are slow.
describe('across restarts', () => {
	let vase, retry;
	beforeAll(async () => {
		vase = addProduct('Vase', 'VASE');
		retry = await takingOneOff(vase);
		real.sim.traffic.fail(`PUT /products/${vase.id}`, 'refuse');
		await retry();
	});

	test('three rotations with a restart between each use no refresh token twice, and keep one subscription', async () => {
		const job = await real.job(action('order.create', ORDER));
		await real.publish(triggerWorkflow());
		const [subscription] = real.rows('webhook_urls');
		const before = real.sim.grants.refreshes;
		for (let round = 0; round < 3; round++) {
			real.sim.grants.expireAccessTokens();
			expect(await job.call()).toMatchObject([{ status: 'pending' }]);
			await real.n8n.restart();
		}
		expect(real.sim.grants).toMatchObject({ refreshes: before + 3, reuses: 0 });
		expect(real.rows('webhook_urls')).toEqual([subscription]);
	});

	test('a refused update that runs again with other values does not end green', async () => {
		vase.units_remaining = 7;
		expect(errorOf(await retry())).toContain('failed while it was changing product');
		expect(vase.units_remaining).toBe(7);
	});
});

test("no token or secret is in any stored execution, or in n8n's debug log", async () => {
	const job = await real.job(action('order.create', byItem));
	for (const fault of [
		'reset',
		'html-502',
		{ status: 401 },
		{ status: 400, body: { data: real.sim.secrets.join(' ') } },
	]) {
		real.sim.traffic.rules = [({ path }) => (path === '/orders' ? fault : undefined)];
		expect((await job.run(numbered(1))).status).toBe('error');
	}
	const stored = [];
	for (const { id } of await real.api.call('GET', '/workflows'))
		stored.push(await real.api.executions(id));
	const text = JSON.stringify(stored) + real.n8n.log;

	expect(text).toContain('[hidden]');
	expect(real.sim.secrets.filter((secret) => text.includes(secret))).toEqual([]);
});
