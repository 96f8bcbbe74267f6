import { skipPauses } from '../../../../support/clock.cts';
import { byId, ORDER } from '../../../../support/parameters.cts';
import { useStand } from '../../../../support/Stand.cts';

const stand = useStand({ duplicateOrderReference: 'accept', maxAttempts: 1 });
beforeEach(() => skipPauses());
const additionalFields = { referenceId: 'week-10' };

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
