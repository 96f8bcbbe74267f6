// Waits, kept links and reminders when the credential, the settings or Inkress change under them.
import { Simulator } from '../../../dev/simulator/Simulator.cts';
import { nextCheck } from '../../../nodes/Inkress/actions/waiting/schedule';
import { DAY, HOUR, letTimePass, MINUTE, skipPauses } from '../../support/clock.cts';
import { numbered, ORDER } from '../../support/parameters.cts';
import { salesOn } from '../../support/sales.cts';
import { useStand } from '../../support/Stand.cts';
import { Waits } from '../../support/Waits.cts';

const stand = useStand();
beforeEach(() => skipPauses());
const { publish } = salesOn(stand);
const add = (values) => stand.sim.orders.add(values);
const create = (parameters) => stand.run('order.create', parameters, { typeVersion: 1.1 });

const waitFor = (...given) => Waits.forOrders(stand, ...given);

describe('Wait for Payment', () => {
	test('a paid order with the same ID in another environment does not end the wait', async () => {
		const order = add();
		const waits = await waitFor([order]);
		const other = await Simulator.start();
		try {
			expect(other.orders.add({ status: 3, reference_id: 'another-sale' }).id).toBe(order.id);
			stand.connect({
				id: stand.credentialId,
				...other.credential,
				accessTokenUrl: `${other.url}/api/v1/hooks/oauth/token`,
				oauthTokenData: other.grants.connect([...other.credential.permissions, 'offline_access']),
			});
			await waits.letPass(2 * MINUTE);
			expect(waits.result.items ?? []).toEqual([]);
		} finally {
			await other.stop();
		}
	});

	test('a short reconnect to the wrong merchant does not end the wait', async () => {
		const order = add();
		const waits = await waitFor([order]);
		const other = stand.rows('merchants')[0].id + 1;
		stand.connect({ id: stand.credentialId, merchantId: other });
		await waits.letPass(2 * MINUTE);
		stand.connect({ id: stand.credentialId });
		stand.sim.orders.pay(order);
		await waits.letPass(2 * MINUTE);
		expect(waits.result).toMatchObject({ error: undefined, items: [{ paid: true }] });
	});

	test('a paid order goes on while only the list of lines is down', async () => {
		const order = add({ lines: [{ quantity: 2 }] });
		const waits = await waitFor([order], { waitAmount: 5, waitUnit: 'minutes' });
		stand.traffic.fail('GET /order_lines', 'html-502', Infinity);
		stand.sim.orders.pay(order);
		await waits.letPass(10 * MINUTE);
		expect(waits.result).toMatchObject({
			isWaiting: false,
			items: [{ paid: true, lines: [{ quantity: 2 }] }],
		});
	});

	test('30 days take about 500 checks when each invoice has a due date of its own', () => {
		const deadlines = numbered(30).map(({ n }) => n * DAY);
		let checks = 0;
		for (let now = 0; now < 30 * DAY; checks++) now = nextCheck(now, 0, deadlines);
		expect(checks).toBeLessThan(600);
	});

	test('a wait that begins in an outage is tagged with its order', async () => {
		const order = add();
		stand.traffic.fail('GET /orders', 'html-502', Infinity);
		const waits = await waitFor([order]);
		stand.traffic.reset();
		stand.sim.orders.pay(order);
		await waits.letPass(2 * MINUTE);
		expect(waits.result.items).toMatchObject([{ paid: true }]);
		expect(waits.executions[0].data.resultData.metadata?.inkress_order_id).toBe(String(order.id));
	});
});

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

describe('reminders', () => {
	const remind = (more) =>
		publish('inkressPollTrigger', { event: 'unpaid', afterHours: '24, 72', ...more });

	test('a paid order gets none when the last check fails', async () => {
		const trigger = await remind();
		const order = add();
		letTimePass(25 * HOUR);
		const whileQueued = () => {
			letTimePass(20 * MINUTE);
			stand.sim.orders.pay(order);
			stand.traffic.fail('GET /orders', 'html-502', 3);
			return true;
		};
		await expect(trigger.poll(whileQueued)).rejects.toMatchObject({
			message: expect.stringContaining('not available'),
		});
		expect(trigger.ran).toEqual([]);
	});

	test('one that was due is sent when a later age is added before the next poll', async () => {
		const trigger = await remind({ afterHours: '24' });
		const { id } = add();
		letTimePass(31 * HOUR);
		await trigger.edit(({ parameters }) => (parameters.afterHours = '24, 30'));
		await trigger.pollUntilIdle();
		expect(trigger.ran).toMatchObject([{ id }]);
	});

	test('with a Start Date, switching off and on sends none for an age that was added later', async () => {
		const trigger = await remind({
			afterHours: '24',
			filters: { startDate: new Date(Date.now() - HOUR).toISOString() },
		});
		add();
		letTimePass(25 * HOUR);
		await trigger.poll();
		letTimePass(20 * DAY);
		await trigger.poll();
		letTimePass(20 * DAY);
		await trigger.edit(({ parameters }) => (parameters.afterHours = '24, 72'));
		await trigger.poll();
		expect(trigger.ran).toHaveLength(1);
		await trigger.unpublish();
		await trigger.publish();
		expect(trigger.ran).toHaveLength(1);
	});
});
