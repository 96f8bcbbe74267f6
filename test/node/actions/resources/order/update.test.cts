import { skipPauses } from '../../../../support/clock.cts';
import { byId, ORDER } from '../../../../support/parameters.cts';
import { useStand } from '../../../../support/Stand.cts';

const stand = useStand({ duplicateOrderReference: 'accept', maxAttempts: 1 });
beforeEach(() => skipPauses());

test('a status that Inkress ignores with a 200 is a message, and a retry sends it again', async () => {
	stand.behave({ statusUpdate: 'ignored' });
	const { id } = stand.sim.orders.add();
	const failed = await stand.run('order.update', {
		orderId: byId(id),
		updateFields: { status: 'cancelled' },
	});
	expect(failed.error.message).toContain(
		`ignored the status "cancelled": order ${id} is still pending`,
	);

	stand.behave({ statusUpdate: 'saved' });
	expect(await failed.retry()).toMatchObject({
		items: [{ status: 'cancelled' }],
		hints: [expect.stringContaining('pay link may still work')],
	});
});

test('metadata that Inkress drops with a 200 is a hint', async () => {
	const change = {
		orderId: byId(stand.sim.orders.add().id),
		updateFields: { metadata: { box: 7 } },
	};
	stand.behave({ metadataUpdate: 'ignored' });
	expect((await stand.run('order.update', change)).hints).toEqual([
		expect.stringContaining('lacks some of the metadata'),
	]);
	stand.behave({ metadataUpdate: 'saved' });
	expect((await stand.run('order.update', change)).hints).toEqual([]);
});

describe('a status that counts as paid', () => {
	const mark = (orders, updateFields, { options = {}, ...settings } = {}) =>
		stand.run(
			'order.update',
			{ orderId: byId('={{ $json.id }}'), updateFields, options },
			{ typeVersion: 1.2, items: orders.map(({ id }) => ({ id })), ...settings },
		);
	const CONFIRMED = { status: 'confirmed' };

	test.each([CONFIRMED, { status: 'paid' }, { status: 9 }, { customFields: '{"status": 7}' }])(
		'%j is refused for an unpaid order, with nothing sent',
		async (fields) => {
			const orders = [3, 1].map((status) => stand.sim.orders.add({ status }));
			const { error } = await mark(orders, fields);
			expect(error.message).toContain(`Order ${orders[1].id} is pending`);
			expect(error.description).toContain("'Paid Elsewhere'");
			expect(stand.traffic.log.map(({ method }) => method)).toEqual(['GET']);
		},
	);

	test('it goes through if the order is paid, in Inkress or elsewhere, and with a hint before 1.2', async () => {
		const [paid, cash, old] = [3, 1, 1].map((status) => stand.sim.orders.add({ status }));
		expect([
			await mark([paid], CONFIRMED),
			await mark([cash], CONFIRMED, { options: { paidElsewhere: true } }),
			await mark([old], CONFIRMED, { typeVersion: 1.1 }),
		]).toMatchObject([
			{ items: [CONFIRMED], hints: [] },
			{ items: [CONFIRMED], hints: [] },
			{ items: [CONFIRMED], hints: [expect.stringContaining('count as paid')] },
		]);
	});

	test('a model cannot say that it was paid elsewhere', async () => {
		const { error } = await mark([stand.sim.orders.add()], CONFIRMED, {
			type: 'n8n-nodes-inkress.inkressTool',
			options: { paidElsewhere: "={{ $fromAI('paid', '', 'boolean', true) }}" },
		});
		expect(error.message).toContain('left to the model');
	});

	test('when the order cannot be read, only version 1.2 stops', async () => {
		const order = stand.sim.orders.add({ status: 3 });
		stand.traffic.fail('GET /orders', 'html-502', Infinity);
		expect((await mark([order], CONFIRMED)).error.message).toContain('not available');
		expect((await mark([order], CONFIRMED, { typeVersion: 1.1 })).error).toBeUndefined();
		stand.connect({ scopes: ['orders:write'] });
		expect((await mark([order], CONFIRMED)).error.description).toContain('Orders: Read');
	});
});

test("an order detail's addresses are read and written under data", async () => {
	const address = { street: '1 Hope Rd', city: 'Kingston', country: 'JM' };
	await stand.one('order.create', {
		...ORDER,
		additionalFields: { note: 'Ring', shippingAddress: { address } },
	});
	const [detail] = stand.rows('order_details');
	const target = { orderDetailId: byId(detail.id) };
	expect(await stand.one('orderDetail.get', target)).toMatchObject({
		shipping_address: '1 Hope Rd, Kingston, JM',
	});

	const updateFields = {
		shippingAddress: '2 Bay St, Negril',
		billingAddress: '{"city": "Mandeville"}',
	};
	expect(await stand.one('orderDetail.update', { ...target, updateFields })).toMatchObject({
		shipping_address: '2 Bay St, Negril',
		billing_address: 'Mandeville',
	});
	expect(detail.data).toEqual({
		note: 'Ring',
		shipping_address: { street: '2 Bay St, Negril' },
		billing_address: { city: 'Mandeville' },
	});
});
