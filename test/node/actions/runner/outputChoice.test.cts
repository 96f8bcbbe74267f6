import { HOUR } from '../../../support/clock.cts';
import { useStand } from '../../../support/Stand.cts';

const stand = useStand();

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
