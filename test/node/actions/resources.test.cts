import { HOUR } from '../../support/clock.cts';
import { byId, ORDER } from '../../support/parameters.cts';
import { useStand } from '../../support/Stand.cts';

const stand = useStand();
const sent = () => stand.traffic.log.at(-1).body;

describe('orders', () => {
	test('every field goes where Inkress reads it, and the pay link can be paid', async () => {
		const additionalFields = {
			referenceId: 5521,
			title: 'Two mugs',
			firstName: 'Kay',
			lastName: 'Reid',
			phone: 18765550142,
			metadata: '{"cart": 7}',
			returnUrl: 'https://shop.example.test/done',
			cancelUrl: 'https://shop.example.test/back',
			shippingAddress: {
				address: { street: '1 Bay Rd', city: 'Negril', country: 'JM', postalCode: 10, state: '' },
			},
			customFields: { booking_id: 9, total: 1 },
		};
		const order = await stand.one('order.create', {
			total: 'JMD 1 250,50',
			customerEmail: ' Kay@Example.test',
			additionalFields,
		});

		expect(sent()).toEqual({
			kind: 'online',
			reference_id: '5521',
			total: 1250.5,
			currency_code: 'JMD',
			title: 'Two mugs',
			booking_id: 9,
			customer: {
				email: 'kay@example.test',
				first_name: 'Kay',
				last_name: 'Reid',
				phone: '18765550142',
			},
			meta_data: {
				cart: 7,
				return_url: additionalFields.returnUrl,
				cancel_url: additionalFields.cancelUrl,
			},
			data: {
				shipping_address: {
					street: '1 Bay Rd',
					city: 'Negril',
					town: 'Negril',
					postal_code: '10',
					country: 'JM',
				},
			},
		});
		await fetch(order.payment_url, { method: 'POST' });
		expect(await stand.one('order.get', { orderId: byId(order.id) })).toEqual({
			...order,
			status: 'paid',
			payment_url: null,
		});
		expect(await stand.one('wallet.getContribution')).toMatchObject({
			net_contribution: 1250.5,
			entry_count: 1,
			currency: null,
		});
	});

	test('blank optional values are not sent', async () => {
		const additionalFields = {
			title: '',
			firstName: '={{ undefined }}',
			phone: null,
			metadata: '{}',
			returnUrl: ' ',
			shippingAddress: { address: {} },
		};
		await stand.one('order.create', { ...ORDER, additionalFields });
		expect(Object.keys(sent()).sort()).toEqual([
			'currency_code',
			'customer',
			'kind',
			'reference_id',
			'total',
		]);
		expect(sent().customer).toEqual({ email: ORDER.customerEmail });
	});

	test('a new product can be sold at once, by fields or by JSON', async () => {
		const { id } = await stand.one('product.create', {
			title: 'Mug',
			price: 12.5,
			currency: 'USD',
		});
		const base = { ...ORDER, pricing: 'products', currency: 'USD' };

		expect(
			await stand.one('order.create', {
				...base,
				products: { product: [{ productId: byId(id), quantity: '2' }] },
			}),
		).toMatchObject({ total: 25 });
		expect(
			await stand.one('order.create', {
				...base,
				specifyProducts: 'json',
				productsJson: `[{"id": "${id}"}]`,
			}),
		).toMatchObject({ total: 12.5 });
		expect(sent()).not.toHaveProperty('total');
		expect(await stand.refusal('order.create', base)).toContain("'Products' is empty");
	});

	test('a reference finds its order, a test order too, and only an exact match', async () => {
		const { id } = stand.sim.orders.add({ reference_id: 'A&B #1/2+ü', test: true });
		const orderId = (value) => ({ __rl: true, mode: 'reference', value });

		expect(await stand.one('order.get', { orderId: orderId('A&B #1/2+ü') })).toMatchObject({ id });
		expect(
			await stand.one('order.update', {
				orderId: orderId('A&B #1/2+ü'),
				updateFields: { status: 7 },
			}),
		).toMatchObject({ id, status: 'shipped' });
		stand.traffic.rules.push(() => ({
			status: 200,
			body: { result: { entries: [{ id, reference_id: 'other' }] } },
		}));
		expect(await stand.refusal('order.get', { orderId: orderId('A') })).toContain(
			'could not find an order with the reference "A"',
		);
	});

	test('metadata is merged into what is there, and nothing else is sent', async () => {
		const { id } = stand.sim.orders.add({
			meta_data: { return_url: 'https://a.example', tags: { vip: true } },
		});
		await stand.one('order.update', {
			orderId: byId(id),
			updateFields: { metadata: { tags: { late: true } } },
		});
		expect(sent()).toEqual({
			meta_data: { return_url: 'https://a.example', tags: { vip: true, late: true } },
		});
	});

	test.each(['1/../2', '1?x=1', '..', '={{ undefined }}'])(
		'the ID %j never reaches a path',
		async (value) => {
			expect(await stand.refusal('order.get', { orderId: byId(value) })).toMatch(
				/^'Order' is .*\[item 0\]/,
			);
			expect(stand.traffic.log).toEqual([]);
		},
	);
});

describe('payouts', () => {
	const account = (name) => stand.rows('financial_accounts').find((row) => row.name === name);

	test("the source is the wallet in the payout's currency, unless one is chosen", async () => {
		expect(await stand.one('payout.create', stand.payout())).toMatchObject({
			source_id: account('JMD wallet').id,
		});
		const { id } = stand.sim.world.insert('financial_accounts', {
			type: 'inkress_wallet',
			currency_code: 'JMD',
			data: { balance: 9000 },
		});
		const additionalFields = { sourceId: byId(id), speed: 'faster' };

		expect(await stand.one('payout.create', stand.payout({ additionalFields }))).toMatchObject({
			source_id: id,
		});
		expect(sent()).toMatchObject({ type: 1, sub_type: 2 });
	});

	test.each([
		['no wallet', () => void (account('JMD wallet').active = false), /has no JMD wallets/],
		[
			'several wallets',
			() => void (account('USD wallet').currency_code = 'JMD'),
			/has 2 JMD wallets.*'Source Wallet'/,
		],
		[
			'a source in another currency',
			() => ({ additionalFields: { sourceId: byId(account('USD wallet').id) } }),
			/not an active JMD wallet/,
		],
		[
			'an inactive destination',
			() => ({ destinationId: byId(account('Old savings').id) }),
			/not one of this merchant's active bank accounts/,
		],
		[
			'a wallet as destination',
			() => ({ destinationId: byId(account('USD wallet').id) }),
			/active bank accounts/,
		],
		['a total of zero', () => ({ total: 0.001 }), /less than one cent/],
	])('with %s, nothing is sent', async (_case, arrange, expected) => {
		expect(await stand.refusal('payout.create', stand.payout(arrange()))).toMatch(expected);
		expect(stand.traffic.to('POST /financial_requests')).toEqual([]);
	});

	test('the list leaves out other financial requests', async () => {
		stand.sim.world.insert('financial_requests', { type: 2, total: 1 });
		expect(await stand.all('payout.getAll')).toEqual([]);
	});
});

describe('the catalogue and customers', () => {
	test('a product with stock is not unlimited', async () => {
		const additionalFields = { unitsRemaining: '1,000', tagIds: '3, #8', public: 'no' };
		await stand.one('product.create', { title: 'Mug', price: 0, additionalFields });
		expect(sent()).toEqual({
			title: 'Mug',
			price: 0,
			currency_id: 1,
			public: false,
			unlimited: false,
			units_remaining: 1000,
			tag_ids: [3, 8],
		});
	});

	test('an upsert finds a customer whose stored email has capitals, or creates one', async () => {
		const { id } = stand.sim.world.insert('users', { email: 'Kay@Example.test' });
		stand.sim.world.insert('users', { email: 'mckay@example.test' });

		expect(
			await stand.one('customer.upsert', {
				email: 'kay@example.test',
				additionalFields: { phone: '1' },
			}),
		).toMatchObject({ id, phone: '1' });
		await stand.one('customer.upsert', { email: 'ay@example.test' });
		expect(stand.rows('users')).toHaveLength(3);
	});

	test("an address can be the merchant's own, and a null custom field clears a value", async () => {
		const parts = {
			owner: 'merchant',
			street: '1 Bay Rd',
			city: 'Negril',
			state: 'Hanover',
			country: 'JM',
			additionalFields: { postalCode: '10' },
		};
		const { id } = await stand.one('address.create', parts);
		expect(sent()).toMatchObject({ kind: 36, kind_id: 183, town: 'Negril', region: 'Hanover' });
		expect(
			await stand.one('address.update', {
				addressId: byId(id),
				updateFields: { customFields: '{"postal_code": null}' },
			}),
		).toMatchObject({ postal_code: null });
	});

	test('variants that Inkress cannot serve end in a message', async () => {
		expect(await stand.refusal('variant.getAll', { options: { maxRetries: 0 } })).toContain(
			'not available (HTTP 500)',
		);
	});
});

describe('output', () => {
	const merchant = { id: 183, name: 'Demo Pottery', username: 'demo-pottery' };

	test('raw is what Inkress sent, with the nested merchant cut down', async () => {
		const product = await stand.one('product.create', { title: 'Mug', price: 5, output: 'raw' });
		expect(product).toMatchObject({ status: 2, currency: { code: 'JMD' }, units_sold: 0 });
		expect(product.merchant).toEqual(merchant);
		expect(await stand.all('wallet.getBalances', { output: 'raw' })).toMatchObject([
			{ wallets: [{}, {}] },
		]);
	});

	test('selected fields always include the ID, and use names for codes', async () => {
		const product = await stand.one('product.create', {
			title: 'Mug',
			price: 5,
			output: 'fields',
			fields: ['status', 'merchant', 'image'],
		});
		expect(product).toEqual({ id: expect.any(Number), status: 'published', merchant, image: null });
	});

	test("the delivery log honours 'Updated Since', and has no `error` field for n8n to trip over", async () => {
		const { world } = stand.sim;
		stand.behave({ logOutlivesSubscription: true });
		world.insert('webhook_deliveries', { inserted_at: world.stamp('log', Date.now() - 2 * HOUR) });
		world.insert('webhook_deliveries', { error: 'HTTP 500' });
		const rows = await stand.all('webhookDelivery.getAll', {
			returnAll: true,
			filters: { updatedSince: Date.now() - HOUR },
		});

		expect(rows).toMatchObject([{ failure_reason: 'HTTP 500' }]);
		expect(rows[0]).not.toHaveProperty('error');
	});
});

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
