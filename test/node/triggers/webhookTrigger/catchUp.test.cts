// How the delivery log and the orders together find what the Inkress Trigger missed.
import { DAY, HOUR, letTimePass, MINUTE, skipPauses } from '../../../support/clock.cts';
import { warnings } from '../../../support/engine.cts';
import { POLL_MODES } from '../../../support/PublishedTrigger.cts';
import { ids, PAID, pollThrice, salesOn, SHIPPED } from '../../../support/sales.cts';
import { useStand } from '../../../support/Stand.cts';

const stand = useStand({ maxAttempts: 1 });
beforeEach(() => skipPauses());
const { publish, pay, paySilently, setStatus } = salesOn(stand);

describe('the Inkress Trigger', () => {
	const send = async (event, body, subject) => {
		stand.sim.deliveries.sendTo(stand.rows('webhook_urls'), event, { event, ...body }, subject);
		await stand.sim.deliveries.settled();
	};

	test('a payment with no delivery has the shape of one that was delivered', async () => {
		const trigger = await publish('inkressTrigger');
		const lines = [
			{ product_variant_name_frozen: 'Mug', quantity: 2, product_variant_total_frozen: 1000 },
		];
		const order = stand.sim.orders.add({ lines, meta_data: { table: 4 } });
		paySilently(order);
		await pollThrice(trigger);

		const body = stand.sim.orders.asEvent(order, 'orders.paid');
		const other = await publish('inkressTrigger', { events: ['orders.shipped'] });
		await other.send({ ...body, event: 'orders.shipped' });
		expect(trigger.ran).toEqual([
			{
				...other.ran[0],
				event: 'orders.paid',
				event_id: `order-${order.id}-paid`,
				source: 'catch-up',
				payload: { ...body, order: { ...body.order, title: null } },
			},
		]);
	});

	test.each(
		POLL_MODES.flatMap((polls) => [
			[polls, 'open'],
			[polls, 401],
		]),
	)('when webhooks arrive, %s polls start no execution (log: %s)', async (polls, deliveryLog) => {
		stand.behave({ deliveryLog });
		const trigger = await publish('inkressTrigger', {}, { polls });
		for (let sale = 0; sale < 5; sale++) {
			await pay();
			await trigger.poll();
			await setStatus(stand.rows('orders').at(-1), SHIPPED);
			letTimePass(HOUR);
			await trigger.poll();
		}
		expect(trigger.executions).toBe(5);
		expect(stand.traffic.log.filter(({ status }) => status === 401).length).toBeLessThan(8);
	});

	test('after 60 healthy days a restart repeats nothing, though the log has expired', async () => {
		const trigger = await publish('inkressTrigger');
		for (let day = 0; day < 60; day += 10) {
			await pay();
			await trigger.poll();
			letTimePass(10 * DAY);
		}
		const missed = paySilently();
		await trigger.restart();
		expect(await pollThrice(trigger)).toEqual(ids(stand.rows('orders')));
		expect(ids(trigger.ran).at(-1)).toBe(missed);
	});

	test('without Orders: Read it uses the log alone and says so, and takes no history once it may read', async () => {
		stand.sim.orders.add({ status: PAID });
		const id = stand.connect({ scopes: ['webhooks:manage'] });
		const trigger = await publish('inkressTrigger', {}, { isDown: true });
		const logged = await pay();
		expect(await pollThrice(trigger)).toEqual([logged]);
		expect(stand.traffic.to('GET /orders')).toEqual([]);
		expect(warnings()).toEqual([expect.stringMatching(/'Orders: Read'.*is missed/)]);

		letTimePass(HOUR);
		stand.connect({ id });
		await trigger.poll();
		const silent = paySilently();
		expect(await pollThrice(trigger)).toEqual([logged, silent]);
	});

	test('a test send about an order does not use up its payment', async () => {
		const trigger = await publish('inkressTrigger', { options: { includeTestPayments: true } });
		const order = stand.sim.orders.add();
		await trigger.send(stand.sim.orders.asEvent(order, 'orders.paid'), {
			'X-Inkress-Webhook-Test': 'true',
		});
		await pay(order);
		expect(trigger.ran.map((item) => item.test)).toEqual([true, false]);
	});

	test('rows that are updated in place hide no later outage', async () => {
		stand.behave({ retryAddsRow: false, maxAttempts: 2, retryDelayMs: 1 });
		const trigger = await publish(
			'inkressTrigger',
			{ events: ['orders.shipped'] },
			{ isDown: true },
		);
		const twice = { id: 'logged-twice', order: { id: 1 } };
		for (const body of [twice, twice, { order: { id: 2 } }]) {
			await send('orders.shipped', body);
			await trigger.poll();
		}
		expect(ids(trigger.ran)).toEqual([1, 2]);
	});

	test('the same renewal body under a new ID runs again 30 days later, but not a minute later', async () => {
		const trigger = await publish('inkressTrigger', { events: ['subscriptions'] });
		for (const pause of [MINUTE, 30 * DAY, 0]) {
			await send('subscriptions.payment_success', { subscription: { id: 5 } });
			letTimePass(pause);
		}
		expect(trigger.ran).toHaveLength(2);
	});

	test.each([
		['orders.shipped', { order: { id: 5 } }],
		['subscriptions.activated', { subscription: { uid: 'sub_a' } }],
	])(
		'a row for %s with its ID only in its headers is a repeat of the webhook',
		async (event, body) => {
			stand.behave({ logsEventId: false, logsRequestBody: false });
			const trigger = await publish('inkressTrigger', { events: [event] });
			await send(event, body, ['record', 5]);
			stand.rows('webhook_deliveries')[0].state = 'failed';
			await trigger.restart();
			expect([trigger.executions, trigger.ran.length]).toEqual([2, 1]);
		},
	);

	test.each([
		['an edit', (trigger) => trigger.edit()],
		['a new URL', (trigger) => Object.assign(trigger, { baseUrl: 'http://localhost:9' }).restart()],
	])('events that wait in the log survive %s, which deletes their rows', async (_what, change) => {
		const trigger = await publish(
			'inkressTrigger',
			{ events: ['orders.created'] },
			{ isDown: true },
		);
		const id = await pay();
		await change(trigger);
		expect(await pollThrice(trigger)).toEqual([id]);
	});

	test("a clone of n8n's database takes the original's subscription once at most", async () => {
		const clone = await publish('inkressTrigger');
		const { url } = clone;
		await Object.assign(clone, { baseUrl: 'http://localhost:9' }).restart();
		stand.sim.world.insert('webhook_urls', { url, event: 'orders.paid' });
		await clone.poll();
		await clone.restart();
		expect(stand.rows('webhook_urls').map((row) => row.url)).toEqual([
			`${clone.url}?merchant=183`,
			url,
		]);
	});

	test('a refund or subscription with a text ID or a uid has it, and its order', async () => {
		const trigger = await publish('inkressTrigger', {
			events: ['refund.completed', 'subscription'],
		});
		await trigger.send({
			id: 'a',
			type: 'refund.completed',
			data: { id: 'rf_1', order_id: 9, order_reference: 'shop-9' },
		});
		await trigger.send({ id: 'b', type: 'subscription.renewed', data: { uid: 'sub_1' } });
		expect(trigger.ran).toMatchObject([
			{ refund: { id: 'rf_1', order_id: 9, order_reference: 'shop-9' } },
			{ subscription: { id: 'sub_1' } },
		]);
	});

	test('a delivery log that times out does not stop payments being found from the orders', async () => {
		const trigger = await publish('inkressTrigger', {}, { polls: 'scheduler' });
		const id = paySilently();
		letTimePass(HOUR);
		stand.traffic.rules.push(({ path }) =>
			path === '/webhook_deliveries' ? 'time-out' : undefined,
		);
		expect(ids(await trigger.poll())).toEqual([id]);
	});

	test('a payment runs although Inkress refuses the list of order lines', async () => {
		const trigger = await publish('inkressTrigger');
		stand.traffic.fail('GET /order_lines', { status: 403, body: { state: 'error' } }, Infinity);
		const id = paySilently();
		letTimePass(HOUR);
		for (let poll = 0; poll < 3; poll++) await trigger.poll();
		expect(ids(trigger.ran)).toEqual([id]);
	});

	test('a webhook run that crashed before the duplicate check runs once, between catch-up and its retry', async () => {
		const trigger = await publish('inkressTrigger');
		let stored;
		jest.spyOn(trigger, 'runWith').mockImplementationOnce(async (items) => {
			stored = items;
			throw new Error('Killed after storing the execution, before answering');
		});
		const id = await pay();
		await trigger.restart();
		await trigger.runWith(stored, 'retry');
		expect(await pollThrice(trigger)).toEqual([id]);
	});

	test("a 200 from a host's holding page is no delivery", async () => {
		const trigger = await publish('inkressTrigger');
		stand.sim.deliveries.post = async () => ({ status: 200, text: '<!doctype html>Back soon' });
		const id = await pay();
		expect(await pollThrice(trigger)).toEqual([id]);
	});
});
