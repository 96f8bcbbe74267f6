// Things that builders, n8n and Inkress do every week. None may lose or double a paid order.
import { HISTORY_ORDERS } from '../../../nodes/Inkress/triggers/changes/baseline';
import { MAX_KEYS } from '../../../nodes/Inkress/triggers/gate/gate';
import { eventKeys } from '../../../nodes/Inkress/triggers/gate/keys';
import { DAY, HOUR, letTimePass, MINUTE } from '../../support/clock.cts';
import { duplicateStore, warnings } from '../../support/engine.cts';
import { numbered } from '../../support/parameters.cts';
import { POLL_MODES } from '../../support/PublishedTrigger.cts';
import {
	COMPLETED,
	ids,
	PAID,
	pollThrice,
	PREPARED,
	REFUNDED,
	salesOn,
	SHIPPED,
	VERIFYING,
} from '../../support/sales.cts';
import { useStand } from '../../support/Stand.cts';

const stand = useStand({ maxAttempts: 1 });
const { make, publish, pay, paySilently, setStatus } = salesOn(stand);
const BOTH = ['inkressTrigger', 'inkressPollTrigger'];

async function loseEverything(trigger) {
	trigger.saved = {};
	trigger.cursorRow = undefined;
	await trigger.restart();
}

describe.each(BOTH.flatMap((type) => POLL_MODES.map((polls) => [type, polls])))(
	'%s with %s polls',
	(type, polls) => {
		test('an order paid while an edit is being published runs once', async () => {
			const trigger = await publish(type, {}, { polls });
			let id;
			await trigger.edit(undefined, async () => (id = await pay()));
			expect(await pollThrice(trigger)).toEqual([id]);
		});

		test('a rename while a failed delivery waits loses nothing', async () => {
			const trigger = await publish(type, {}, { polls, isDown: true });
			const id = await pay();
			await trigger.edit((node) => (node.name = 'Renamed'));
			expect(await pollThrice(trigger)).toEqual([id]);
		});

		test('with its static data lost, it runs what was missed, and no history or repeat', async () => {
			const [history, open] = [stand.sim.orders.add({ status: PAID }), stand.sim.orders.add()];
			const trigger = await publish(type, {}, { polls });
			const ran = await pay();
			await trigger.poll();
			paySilently(open);
			await setStatus(history, SHIPPED);
			await setStatus(open, SHIPPED);
			letTimePass(DAY);
			await loseEverything(trigger);

			expect(await pollThrice(trigger)).toEqual([ran, open.id]);
		});

		test('a trigger added in a later publish takes no history, and neither spoils the other', async () => {
			const first = await publish(type, {}, { polls });
			const early = await pay();
			letTimePass(MINUTE);
			const second = make(type, {}, { polls, row: first.row });
			second.node.name = 'Second';
			await second.publish('update');
			const both = [await pay(), await first.poll(), await second.poll()][0];
			const late = paySilently();
			await first.restart();
			await second.publish('init');

			expect((await pollThrice(first)).sort()).toEqual([early, both, late]);
			expect(await pollThrice(second)).toEqual([both, late]);
		});

		test('a copy with the static data gets every event, and so does the original', async () => {
			const original = await publish(type, {}, { polls });
			const early = await pay();
			letTimePass(MINUTE);
			const copy = await original.copy().publish();
			const later = [];
			for (let round = 0; round < 3; round++) {
				await Promise.all([original.poll(), copy.poll()]);
				later.push(await pay());
			}

			expect(await pollThrice(original)).toEqual([early, ...later]);
			expect(await pollThrice(copy)).toEqual(later);
			expect(stand.traffic.log.filter(({ method }) => method === 'DELETE')).toEqual([]);
		});
	},
);

describe.each(BOTH)('%s', (type) => {
	test.each([
		[false, 'seconds'],
		[false, 'milliseconds'],
		[true, 'seconds'],
	])(
		'a payment is found (moves updated_at: %s, status_on in %s)',
		async (paymentMovesUpdatedAt, statusOnUnit) => {
			stand.behave({ paymentMovesUpdatedAt, statusOnUnit, deliveryLog: 403 });
			const orders = numbered(250).map(() => stand.sim.orders.add());
			letTimePass(DAY);
			const trigger = await publish(type, {}, { isDown: true });
			for (const order of orders) await pay(order);
			expect((await pollThrice(trigger)).sort()).toEqual(ids(orders));
		},
	);

	test('an order paid while the app was disconnected runs once', async () => {
		const trigger = await publish(type);
		stand.sim.grants.disconnect();
		const id = await pay();
		stand.connect({ id: trigger.credentialId });
		expect(await pollThrice(trigger)).toEqual([id]);
	});

	test('paid, prepared and paid again runs once, and not at all if it was history', async () => {
		const history = stand.sim.orders.add({ status: PAID });
		const trigger = await publish(type);
		const order = stand.sim.orders.add();
		for (const status of [PAID, PREPARED, PAID]) {
			await setStatus(order, status);
			await setStatus(history, status);
			letTimePass(DAY);
			await trigger.poll();
		}
		expect(await pollThrice(trigger)).toEqual([order.id]);
	});

	test.each([14, 77])('pending, status %i and then paid runs', async (status) => {
		const before = stand.sim.orders.add({ status });
		const trigger = await publish(type);
		const order = stand.sim.orders.add();
		await setStatus(order, status);
		letTimePass(DAY);
		await trigger.poll();
		const paid = [before, order].map((one) => paySilently(one));
		expect(await pollThrice(trigger)).toEqual(paid);
	});

	test('paid, 1,100 more sales, verifying and completed runs once', async () => {
		const trigger = await publish(type);
		const order = stand.sim.orders.add();
		paySilently(order);
		await trigger.pollUntilIdle();
		numbered(1100).forEach(() => paySilently());
		letTimePass(HOUR);
		await trigger.pollUntilIdle();
		for (const status of [VERIFYING, COMPLETED]) {
			await setStatus(order, status);
			await trigger.pollUntilIdle();
		}
		expect(ids(trigger.ran)).toEqual(ids(stand.rows('orders')));
	});

	test('an order that is refunded before it is found does not run', async () => {
		const trigger = await publish(type);
		const order = stand.sim.orders.add();
		paySilently(order);
		await setStatus(order, REFUNDED);
		expect(await pollThrice(trigger)).toEqual([]);
	});

	test('with 5,000 unpaid orders an idle poll costs at most four requests, and the oldest is found', async () => {
		const [oldest, next] = numbered(5000).map(() => stand.sim.orders.add());
		const trigger = await publish(type);
		await trigger.poll();
		stand.traffic.reset();
		await trigger.poll();
		expect(stand.traffic.log).toHaveLength(type === 'inkressTrigger' ? 4 : 2);

		letTimePass(HOUR);
		paySilently(oldest);
		await setStatus(oldest, SHIPPED);
		expect(await pollThrice(trigger)).toEqual([oldest.id]);
		paySilently(next);
		await loseEverything(trigger);
		expect(await pollThrice(trigger)).toEqual([oldest.id, next.id]);
	});

	test('history beyond the orders that it looks back on never runs', async () => {
		const history = numbered(HISTORY_ORDERS + 300).map(() =>
			stand.sim.orders.add({ status: PAID }),
		);
		const trigger = await publish(type);
		await setStatus(history[0], SHIPPED);
		await loseEverything(trigger);
		expect(await trigger.pollUntilIdle()).toEqual([]);
	});

	test('a lost bookmark costs no payment after the gate has forgotten the publishing', async () => {
		const trigger = await publish(type);
		const filler = numbered(MAX_KEYS).map(({ n }) => `old-${n}`);
		await trigger.runWith([{ json: {}, ticket: { keys: filler } }], 'webhook');
		trigger.ran = [];
		expect(duplicateStore.rows.get(`${trigger.row.id}:${trigger.node.id}`).join()).not.toContain(
			'watch:',
		);
		const id = paySilently();
		letTimePass(HOUR);
		await loseEverything(trigger);
		expect(await pollThrice(trigger)).toEqual([id]);
	});

	test('a slow Inkress keeps each poll within its budget, and the next poll goes on', async () => {
		numbered(600).forEach(() => stand.sim.orders.add());
		const trigger = await publish(type, {}, { polls: 'cursors', isDown: true });
		for (const order of stand.rows('orders')) await pay(order);
		stand.traffic.rules.push(() => letTimePass(2000));
		await loseEverything(trigger);
		for (let poll = 0; poll < 12; poll++) {
			const startedAt = Date.now();
			await trigger.poll();
			expect(Date.now() - startedAt).toBeLessThan(45_000);
		}
		expect(ids(trigger.ran).sort()).toEqual(ids(stand.rows('orders')));
	});

	test("another merchant's credential brings none of that merchant's history", async () => {
		const trigger = await publish(type);
		stand.sim.orders.add({ status: PAID }, 184);
		letTimePass(MINUTE);
		await trigger.edit(() => (trigger.credentialId = stand.connect({ merchantId: 184 })));
		const id = paySilently(stand.sim.orders.add({}, 184));
		expect(await pollThrice(trigger)).toEqual([id]);
	});

	test('a payment is not lost when test orders are turned on at that moment', async () => {
		const order = stand.sim.orders.add();
		const trigger = await publish(type);
		const parameters =
			type === 'inkressTrigger'
				? { options: { includeTestPayments: true } }
				: { filters: { includeTestOrders: true } };
		await trigger.edit(
			(node) => (node.parameters = parameters),
			() => setStatus(order, PAID, SHIPPED),
		);
		expect(await pollThrice(trigger)).toEqual([order.id]);
	});

	test('retrying a crashed poll runs what it had let through, each time, and no repeat', async () => {
		const trigger = await publish(type);
		paySilently();
		await pollThrice(trigger);
		const missed = paySilently();
		letTimePass(HOUR);
		await loseEverything(trigger);
		const crashed = trigger.inputs.at(-1);

		expect(crashed.length).toBeGreaterThan(2);
		for (let retry = 0; retry < 2; retry++)
			expect(ids(await trigger.runWith(crashed, 'retry'))).toEqual([missed]);
	});

	test('under Engine 2.0, which has no gate, a poll emits nothing but new events', async () => {
		stand.sim.orders.add({ status: PAID });
		const trigger = make(type);
		trigger.row.engineType = 'v2';
		await trigger.publish('update');
		const id = paySilently();
		await pollThrice(trigger);
		expect(trigger.inputs.flat().map(({ json }) => ids([json])[0])).toEqual([id]);
	});
});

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
			await trigger.poll();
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
		expect(stand.rows('webhook_urls').map((row) => row.url)).toEqual([clone.url, url]);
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

	test('a plain restart after 70 healthy days of all order events repeats no payment', async () => {
		const trigger = await publish('inkressTrigger', { events: ['orders'] });
		const life = ['created', 'paid', 'confirmed', 'prepared', 'shipped', 'delivered', 'completed'];
		// Each week's webhooks go through the gate as one run with their real keys, to keep this quick.
		for (let week = 0; week < 10; week++) {
			const { post } = stand.sim.deliveries;
			const items = [];
			stand.sim.deliveries.post = async (_url, headers, text) => {
				const payload = JSON.parse(text);
				const event_id = new Headers(headers).get('x-inkress-webhook-id');
				const json = { event: payload.event, event_id, order: payload.order, payload };
				const keys = eventKeys(json, stand.sim.url, Date.now());
				items.push({ json, ticket: { keys } });
				return { status: 200, text: '' };
			};
			for (let sale = 0; sale < 180; sale++) {
				const order = stand.sim.orders.add();
				for (const status of [3, 4, 6, 7, 8, 9]) stand.sim.orders.setStatus(order, status);
			}
			await stand.sim.deliveries.settled();
			expect(items).toHaveLength(180 * life.length);
			await trigger.runWith(items, 'webhook');
			stand.sim.deliveries.post = post;
			const { executions } = trigger;
			await trigger.poll();
			expect(trigger.executions).toBe(executions);
			letTimePass(7 * DAY);
		}
		trigger.ran = [];
		await trigger.restart();
		await trigger.pollUntilIdle();
		expect(trigger.ran.filter(({ event }) => event === 'orders.paid').length).toBe(0);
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

	test('a webhook run that crashed before the gate runs once, between catch-up and its retry', async () => {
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

describe('a Poll Trigger with a Start Date', () => {
	const startingAt = (offset) => ({ startDate: new Date(Date.now() + offset).toISOString() });

	test.each(['paid', 'created', 'updated'])(
		'repeats no %s order when renamed, lost or cleared, and reads again for a new date',
		async (event) => {
			const { id } = stand.sim.orders.add({ status: PAID });
			const trigger = await publish('inkressPollTrigger', { event, filters: startingAt(-DAY) });
			await trigger.edit((node) => (node.name = 'Renamed'));
			await loseEverything(trigger);
			expect(await pollThrice(trigger)).toEqual([id]);

			await trigger.edit((node) => (node.parameters.filters = startingAt(-2 * DAY)));
			await trigger.edit((node) => (node.parameters.filters = {}));
			expect(await pollThrice(trigger)).toEqual([id, id]);
		},
	);

	test('fires for an order made before a future date and paid after it, and not for one paid before', async () => {
		const trigger = await publish('inkressPollTrigger', { filters: startingAt(DAY) });
		const [early, late] = [stand.sim.orders.add(), stand.sim.orders.add()];
		await pay(early);
		await trigger.poll();
		letTimePass(2 * DAY);
		await pay(late);
		await setStatus(early, SHIPPED);
		expect(await pollThrice(trigger)).toEqual([late.id]);
	});

	test('a Start Date of {{ $today }} runs an order paid just before midnight', async () => {
		const trigger = await publish('inkressPollTrigger', {
			filters: { startDate: '={{ $today }}' },
		});
		// Midnight in the harness's zone, Jamaica, is 05:00 UTC.
		letTimePass(2 * DAY - ((Date.now() - 5 * HOUR) % DAY) - 30_000);
		await trigger.poll();
		const id = await pay();
		letTimePass(MINUTE);
		expect(await pollThrice(trigger)).toEqual([id]);
	});

	test('an order paid before a future Start Date does not run after a restart', async () => {
		const startDate = new Date(Date.now() + DAY).toISOString();
		const trigger = await publish('inkressPollTrigger', { filters: { startDate } });
		const order = stand.sim.orders.add();
		await pay(order);
		await trigger.poll();
		letTimePass(2 * DAY);
		stand.sim.orders.setStatus(order, SHIPPED);
		await trigger.poll();
		await trigger.restart();
		expect(await pollThrice(trigger)).toEqual([]);
	});

	test('a backfill survives n8n dying before it stored the first batch', async () => {
		const { id } = stand.sim.orders.add({ status: PAID });
		const startDate = new Date(Date.now() - DAY).toISOString();
		const die = { runWith: async () => [] };
		const trigger = await publish('inkressPollTrigger', { filters: { startDate } }, die);
		delete trigger.runWith;
		await trigger.restart();
		expect(await pollThrice(trigger)).toEqual([id]);
	});
});

test('editing a filter of a "created" trigger loses no order made since its last poll', async () => {
	const trigger = await publish('inkressPollTrigger', { event: 'created' });
	const { id } = stand.sim.orders.add();
	letTimePass(30_000);
	await trigger.edit((node) => (node.parameters.filters = { includeTestOrders: true }));
	expect(await pollThrice(trigger)).toEqual([id]);
});

test.each(['inkressTrigger', 'inkressPollTrigger'])(
	'%s added to a published workflow starts one execution for its history',
	async (type) => {
		numbered(1800).forEach(() => stand.sim.orders.add({ status: PAID }));
		letTimePass(DAY);
		const trigger = await publish(type, {}, {}, 'update');
		await trigger.pollUntilIdle();
		expect([trigger.ran.length, trigger.inputs.length]).toEqual([0, 1]);
	},
);

test('an older order that is paid and shipped runs, though static data is lost before the second poll', async () => {
	const { publish, paySilently } = salesOn(stand);
	const order = stand.sim.orders.add();
	const trigger = await publish('inkressTrigger', {}, { polls: 'scheduler' });
	paySilently(order);
	stand.sim.orders.setStatus(order, SHIPPED);
	trigger.saved = {};
	expect(await pollThrice(trigger)).toEqual([order.id]);
});
