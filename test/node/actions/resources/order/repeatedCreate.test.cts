// Order: Create, for an order that exists already.
import { skipPauses } from '../../../../support/clock.cts';
import { ORDER } from '../../../../support/parameters.cts';
import { useStand } from '../../../../support/Stand.cts';

const stand = useStand();
beforeEach(() => skipPauses());
const create = (parameters) => stand.run('order.create', parameters, { typeVersion: 1.1 });

describe('Keep Pay Link', () => {
	test('a repeat without "Orders: Read" keeps the metadata that was added since', async () => {
		const parameters = {
			...ORDER,
			additionalFields: { referenceId: 'cart-7', metadata: '{"gift": true}' },
		};
		stand.connect({ scopes: ['orders:write'] });
		await create(parameters);
		const [row] = stand.rows('orders');
		row.meta_data = { ...row.meta_data, tracking: 'JM123' };
		expect((await create(parameters)).error).toBeUndefined();
		expect(row.meta_data).toMatchObject({ gift: true, tracking: 'JM123' });
	});
});

describe('a Create that Inkress replays', () => {
	const parameters = { ...ORDER, output: 'detailed', options: { idempotencyKey: 'checkout-1234' } };

	test('says that a paid order is paid', async () => {
		await create(parameters);
		stand.sim.orders.pay(stand.rows('orders')[0]);
		expect((await create(parameters)).items).toMatchObject([{ status: 'paid', paid: true }]);
	});

	test('gives no link for a cancelled order', async () => {
		await create(parameters);
		stand.sim.orders.setStatus(stand.rows('orders')[0], 5);
		expect((await create(parameters)).items).toMatchObject([
			{ status: 'cancelled', payment_url: null },
		]);
	});
});
