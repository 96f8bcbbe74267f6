// Runs every operation against the simulator, and holds its output against the shipped schema.
import { readFileSync } from 'node:fs';

import Ajv from 'ajv';

import { ROOT } from '../../../../dev/n8n/pack.cts';
import { OPERATIONS } from '../../../../nodes/Inkress/actions/resources';
import { byId, ORDER } from '../../../support/parameters.cts';
import { useStand } from '../../../support/Stand.cts';

const stand = useStand({ variants: 'working' });
const HOOK = 'http://127.0.0.1/hook';

/** For each table: how to create a record, what that gives, and an update with what it changes. */
const TABLES = {
	order: () => [
		{ ...ORDER, currency: 'usd' },
		{ status: 'pending', total: 500, currency: 'USD' },
		{ status: 'Canceled' },
		{ status: 'cancelled' },
	],
	customer: () => [
		{ email: ' New@Example.test ' },
		{ email: 'new@example.test' },
		{ phone: 8765550142 },
		{ phone: '8765550142' },
	],
	product: () => [
		{
			title: 'Bowl',
			price: 'US$12.50',
			currency: 'USD',
			additionalFields: { description: 'Deep' },
		},
		{
			price: 12.5,
			currency: 'USD',
			description: 'Deep',
			status: 'published',
			public: true,
			unlimited: true,
		},
		{ discountedPrice: 10, status: 'draft' },
		{ description: 'Deep', status: 'draft' },
	],
	orderLine: ({ order, product }) => [
		{
			orderId: byId(order),
			name: 'Mug',
			quantity: '2',
			total: '1,000',
			additionalFields: { productId: byId(product) },
		},
		{ order_id: order, product_id: product, quantity: 2, total: 1000 },
		{ quantity: 3 },
		{ quantity: 3 },
	],
	orderDetail: ({ order }) => [
		{ orderId: byId(order), additionalFields: { note: 'Ring' } },
		{ note: 'Ring' },
		{ shippingMethod: 'Van' },
		{ shipping_method: 'Van', note: 'Ring' },
	],
	address: ({ customer }) => [
		{
			customerId: byId(customer),
			street: '1 Bay Rd',
			city: 'Negril',
			state: 'Hanover',
			country: 'JM',
			additionalFields: { longitude: '-78.3' },
		},
		{ owner: 'customer', owner_id: customer, longitude: -78.3 },
		{ postalCode: 10 },
		{ postal_code: '10' },
	],
	variant: ({ product }) => [
		{ productId: byId(product), sku: 'MUG-B', price: 9, quantity: 4, creatorId: 1 },
		{ sku: 'MUG-B', quantity: 4 },
		{ price: 11 },
		{ price: 11 },
	],
	category: () => [{ name: 'Cups' }, { name: 'Cups' }, { name: 'Mugs' }, { name: 'Mugs' }],
	productTag: () => [
		{ name: 'Sale' },
		{ name: 'Sale' },
		{ color: '#ff0000' },
		{ color: '#ff0000' },
	],
	webhook: () => [
		{ url: HOOK, event: 'orders' },
		{ url: HOOK, event: 'orders' },
		{ event: 'orders.paid' },
		{ event: 'orders.paid' },
	],
	payout: () => [
		stand.payout(),
		{ status: 'pending', status_code: 1, total: 5000, currency: 'JMD' },
	],
};

/** The other operations: their parameters and what they give. */
const OTHERS = {
	'customer.upsert': () => [
		{ email: 'BUYER@example.test', additionalFields: { firstName: 'Kay' } },
		{ email: 'buyer@example.test', first_name: 'Kay' },
	],
	'order.waitForPayment': () => [
		{
			orderId: byId(
				stand.sim.orders.add({
					status: 3,
					lines: [{ variant_id: 4, quantity: 2, product_variant_total_frozen: 1000 }],
				}).id,
			),
		},
		{ paid: true, lines: [{ product_id: 4, unit_price: 500 }] },
	],
	'product.adjustStock': ({ product }) => [
		{ productId: byId(product), change: 3 },
		{ id: product, units_before: 0, units_remaining: 3, shortfall: 0 },
	],
	'product.upsert': () => [
		{ sku: '007', title: 'Bowl', price: 900 },
		{ change: 'created', sku: '007', price: 900, currency: 'JMD' },
	],
	'product.import': () => [
		{ source: 'items' },
		{ created: 1, rows: [{ row: 2, sku: '007' }], missing: [{ title: 'Mug' }] },
		[{ SKU: '007', Title: 'Bowl', Price: 900 }],
	],
	'financialAccount.get': () => [
		{ financialAccountId: stand.payout().destinationId },
		{ type: 'bank_account', active: true },
	],
	'financialAccount.getAll': () => [
		{ filters: { type: 'inkress_wallet' } },
		{ name: 'JMD wallet', currency: 'JMD' },
	],
	'wallet.getBalances': () => [{}, { currency: 'USD', available_balance: 250, payout_period: '7' }],
	'wallet.getContribution': () => [
		{ filters: { currency: 'usd' } },
		{ currency: 'USD', net_contribution: 0, last_activity_at: null },
	],
	'merchant.get': () => [{}, { id: 183, name: 'Demo Pottery' }],
	'merchant.update': () => [{ updateFields: { about: 'Clay' } }, { id: 183, about: 'Clay' }],
	'webhook.delete': ({ webhook }) => [{ webhookId: byId(webhook) }, { deleted: true }],
	'webhook.sendTest': ({ webhook }) => [
		{ webhookId: byId(webhook), event: 'orders.paid' },
		{ status: 'delivered', test: true },
	],
	'webhookDelivery.getAll': ({ webhook }) => [
		{ filters: { webhookId: byId(webhook) } },
		{ event: 'orders.created', status: 'delivered', response_status: 200 },
	],
	'webhookDelivery.replay': ({ delivery }) => [
		{ webhookDeliveryId: byId(delivery.id) },
		{ event_id: delivery.event_id, test: false },
	],
	'connection.check': () => [
		{},
		{
			merchant_id: 183,
			merchant_name: 'Demo Pottery',
			token_verified: true,
			discovery: 'matches',
			webhook_secret_set: true,
		},
	],
	'connection.revoke': () => [{}, { revoked: true }],
};

async function seed() {
	const { world, orders, deliveries } = stand.sim;
	deliveries.post = async () => ({ status: 200, text: '' });
	const webhook = world.insert('webhook_urls', { url: `${HOOK}/seeded`, event: 'orders.created' });
	const order = orders.add();
	await deliveries.settled();
	const product = world.insert('products', { title: 'Mug', price: 500, currency_id: 1 });
	return {
		order: order.id,
		customer: order.customer_id,
		product: product.id,
		webhook: webhook.id,
		delivery: stand.rows('webhook_deliveries')[0],
	};
}

async function arrange(name) {
	const seeded = await seed();
	if (name in OTHERS) return OTHERS[name](seeded);
	const [resource, operation] = name.split('.');
	const [parameters, created, updateFields, updated] = TABLES[resource](seeded);
	if (operation === 'create') return [parameters, created];

	const { id } = await stand.one(`${resource}.create`, parameters);
	const target = { [`${resource}Id`]: byId(`#${id}`) };
	if (operation === 'update')
		return [
			{ ...target, updateFields },
			{ id, ...updated },
		];
	return [
		operation === 'get'
			? target
			: { filters: { createdByThisApp: true, updatedSince: '2020-01-01' } },
		{ id, ...created },
	];
}

test('there are 60 operations', () => expect(OPERATIONS.size).toBe(60));

test.each([...OPERATIONS])(
	'%s works with only the scopes that it names',
	async (name, { scopes, writes }) => {
		const [parameters, expected, input] = await arrange(name);
		if (scopes.length) stand.connect({ scopes });
		stand.traffic.reset();
		const items = await stand.all(name, parameters, { items: input });

		expect(items[0]).toMatchObject(expected);
		const schema = JSON.parse(
			readFileSync(
				`${ROOT}/nodes/Inkress/__schema__/v1.0.0/${name.replace('.', '/')}.json`,
				'utf8',
			),
		);
		const ajv = new Ajv({ strict: false });
		for (const item of items) {
			expect(Object.keys(item)).toEqual(Object.keys(schema.properties));
			expect(ajv.validate(schema, item) || ajv.errors).toBe(true);
		}
		// Wallet reads use POST, and must carry no key.
		const changes = writes || ['connection.revoke', 'product.import'].includes(name);
		expect(stand.traffic.log.at(-1).key !== undefined).toBe(changes);
	},
);

test.each([...OPERATIONS.keys()].filter((name) => OPERATIONS.get(name).writes))(
	'%s is looked up or sent again with the same key when its reply is lost',
	async (name) => {
		const [parameters, expected] = await arrange(name);
		stand.traffic.reset();
		const writes = () => stand.traffic.log.filter(({ key }) => key);
		stand.traffic.rules.push(({ key }) =>
			key && writes().length === 1 ? 'lose-reply' : undefined,
		);

		expect(await stand.one(name, parameters)).toMatchObject(expected);
		const [{ key, body, path }] = writes();
		expect(writes()).toMatchObject(
			['payout.create', 'product.adjustStock'].includes(name)
				? [{ key }]
				: [{ key }, { key, body, path }],
		);
	},
);

test.each([...OPERATIONS.keys()].filter((name) => name.endsWith('.update')))(
	'%s refuses when every field is blank',
	async (name) => {
		const [{ updateFields, ...target }] = await arrange(name);
		const blanks = Object.fromEntries(Object.keys(updateFields).map((field) => [field, ' ']));
		stand.traffic.reset();

		expect(
			await stand.refusal(name, { ...target, updateFields: { ...blanks, customFields: '{}' } }),
		).toContain("'Update Fields' has nothing to change");
		expect(stand.traffic.log).toEqual([]);
	},
);
