import { Inkress } from '../../../../nodes/Inkress/Inkress.node';
import { numbered } from '../../../support/parameters.cts';
import { useStand } from '../../../support/Stand.cts';

const stand = useStand({ variants: 'working' });
const names = async (...args) =>
	(await stand.pick(...args)).results.map(({ name }) => name.replace(/^#\d+ /, ''));

const LABELS = {
	searchOrder: 'JMD 1,000.00 · pending · kay@example.test · Two mugs',
	searchCustomer: 'Kay Reid · kay@example.test',
	searchProduct: 'Mug · USD 12.50 · draft',
	searchPayout: 'JMD 5,000.00 · in_review · 2026-03-04 · week-10',
	searchFinancialAccount: 'Old savings · Demo Bank · …1222 · JMD · inactive',
	searchBankAccount: 'Chequing …6789 · Demo Bank · JMD',
	searchWallet: 'JMD wallet · Inkress · JMD',
	searchOrderLine: '2 × Mug · order 7',
	searchOrderDetail: expect.stringMatching(/^Two mugs · order \d+$/),
	searchAddress: '1 Bay Rd · Negril · JM',
	searchVariant: 'Blue · MUG-B',
	searchCategory: 'Cups',
	searchProductTag: 'Sale',
	searchWebhook: 'subscription · https://a.example/in',
	searchWebhookDelivery: 'orders.paid · failed · 2099-03-04 08:15',
};

test('every picker has a readable label', async () => {
	const { world, orders } = stand.sim;
	orders.add({
		title: 'Two mugs',
		customer: { email: 'kay@example.test', first_name: 'Kay', last_name: 'Reid' },
	});
	for (const [table, values] of Object.entries({
		products: { title: 'Mug', price: 12.5, currency_id: 2, status: 1 },
		financial_requests: {
			type: 1,
			total: 5000,
			currency_code: 'JMD',
			status: 2,
			reference_id: 'week-10',
			inserted_at: '2026-03-04T08:15:00Z',
		},
		order_lines: { order_id: 7, quantity: 2, product_variant_name_frozen: 'Mug' },
		addresses: { street: '1 Bay Rd', city: 'Negril', country: 'JM' },
		variants: { name: 'Blue', sku: 'MUG-B' },
		categories: { name: 'Cups' },
		product_tags: { name: 'Sale' },
		webhook_urls: { url: 'https://a.example/in', event: 'subscription' },
		webhook_deliveries: {
			event: 'orders.paid',
			state: 'failed',
			inserted_at: '2099-03-04T08:15:00Z',
		},
	})) {
		world.insert(table, values);
	}
	stand.behave({ logOutlivesSubscription: true });
	const found = {};
	for (const method of Object.keys(new Inkress().methods.listSearch))
		[found[method]] = await names(method);
	expect(found).toEqual(LABELS);
});

test('a picker pages, and searches on the server', async () => {
	numbered(60).forEach(({ n }) => stand.sim.world.insert('categories', { name: `Shelf ${n}` }));
	const first = await stand.pick('searchCategory');
	const second = await stand.pick('searchCategory', undefined, first.paginationToken);

	expect([first.results.length, second.results.length, second.paginationToken]).toEqual([
		50,
		10,
		undefined,
	]);
	expect(await names('searchCategory', ' shelf 42')).toEqual(['Shelf 42']);
});

test('a list that Inkress cannot search is searched by label, beyond its first page', async () => {
	numbered(120).forEach(({ n }) =>
		stand.sim.world.insert('addresses', { street: 'Bay Rd', city: n === 1 ? 'Negril' : 'Lucea' }),
	);
	expect(await names('searchAddress', 'NEGRIL')).toEqual(['Bay Rd · Negril']);
});

test('only active bank accounts are offered for a payout', async () => {
	expect(await names('searchBankAccount')).toEqual([LABELS.searchBankAccount]);
});

test('a picker that lacks its scope names it', async () => {
	stand.connect({ scopes: ['orders:read'] });
	await expect(stand.pick('searchBankAccount')).rejects.toThrow(
		/financial_accounts:read.*Switch account/,
	);
});
