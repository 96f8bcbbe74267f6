import { chain, node, PACK } from '../../../../dev/n8n/workflows.cts';
import { useStand } from '../../../support/Stand.cts';

const stand = useStand();
const runInEditor = (resource, event) => {
	const trigger = node('Inkress', `${PACK}.inkressPollTrigger`, { resource, event });
	return stand.runDraft(chain('test', { ...trigger, typeVersion: 1.1 }), [{}], 'manual');
};

test.each([
	['order', 'unpaid', /no unpaid order to test with.*leave it unpaid/],
	['order', 'paid', /no paid order to test with.*pay it/],
	['product', 'created', /no product to test with.*Add one/],
])('an empty test of %s %s says why', async (resource, event, told) => {
	expect((await runInEditor(resource, event)).error.message).toMatch(told);
});

test('a test of reminders takes an order that has a pay link, or says that none has', async () => {
	const [older] = [0, 1].map(() => stand.sim.orders.add());
	older.updated_at = new Date(Date.now() - 60_000).toISOString();
	expect((await runInEditor('order', 'unpaid')).hints).toEqual([
		expect.stringContaining('has a pay link'),
	]);
	const payment_url = 'https://pay.example.test/1';
	older.meta_data = { n8n_pay_link: { order_id: older.id, payment_url } };
	expect(await runInEditor('order', 'unpaid')).toMatchObject({
		items: [{ id: older.id, payment_url }],
		hints: [],
	});
});
