import { MAX_EVENTS_PER_READING } from '../../../../nodes/Inkress/triggers/sources/deliveryLog/undelivered';
import { REFUSED_LOG_PAUSE_MS } from '../../../../nodes/Inkress/triggers/webhookTrigger/poll';
import { DAY, letTimePass, MINUTE, skipPauses } from '../../../support/clock.cts';
import { warnings } from '../../../support/engine.cts';
import { byId, numbered } from '../../../support/parameters.cts';
import { PublishedTrigger } from '../../../support/PublishedTrigger.cts';
import { useStand } from '../../../support/Stand.cts';

const stand = useStand({ maxAttempts: 2, retryDelayMs: 1 });
beforeEach(() => skipPauses());
const LOG = 'GET /webhook_deliveries';
const publish = (parameters = {}) =>
	new PublishedTrigger(stand, 'inkressTrigger', { events: ['orders.paid'], ...parameters })
		.listenToSimulator()
		.publish();
const ids = (items) => items.map(({ order }) => order.id);

async function pay(count = 1, values = {}) {
	const orders = numbered(count).map(() => stand.sim.orders.add(values));
	orders.forEach((order) => stand.sim.orders.pay(order));
	await stand.sim.deliveries.settled();
	return orders.map(({ id }) => id);
}

async function payWhileDown(trigger, count, values) {
	trigger.isDown = true;
	const paid = await pay(count, values);
	trigger.isDown = false;
	return paid;
}

test.each([true, false])(
	'events missed while n8n was down run once, oldest first (a row per retry: %s)',
	async (retryAddsRow) => {
		stand.behave({ retryAddsRow });
		const trigger = await publish();
		const [live] = await pay();
		const missed = await payWhileDown(trigger, 3);
		await trigger.restart();
		await trigger.restart();

		expect(ids(trigger.ran)).toEqual([live, ...missed]);
		expect(trigger.ran.map(({ source }) => source)).toEqual([
			'webhook',
			'catch-up',
			'catch-up',
			'catch-up',
		]);
		expect(Object.keys(trigger.ran[1])).toEqual(Object.keys(trigger.ran[0]));
	},
);

test('a caught-up event that Inkress then replays does not run again', async () => {
	const trigger = await publish();
	const missed = await payWhileDown(trigger);
	await trigger.poll();
	const replay = await stand.one('webhookDelivery.replay', {
		webhookDeliveryId: byId(stand.rows('webhook_deliveries')[0].id),
	});

	expect(replay.status).toBe('delivered');
	expect(ids(trigger.ran)).toEqual(missed);
});

test('it covers a rotated secret', async () => {
	const trigger = await publish();
	stand.sim.world.app.webhookSecret = 'whsec_rotated';
	const paid = await pay();
	expect(stand.rows('webhook_deliveries')[0].response_status).toBe(401);
	expect(ids(await trigger.poll())).toEqual(paid);
});

test('it covers a URL that Inkress will not call, also once that URL is corrected', async () => {
	const trigger = new PublishedTrigger(stand, 'inkressTrigger', {
		events: ['orders.paid'],
	}).listenToSimulator();
	trigger.baseUrl = 'http://n8n.invalid';
	await trigger.publish();
	const paid = await pay();
	expect(stand.rows('webhook_deliveries')).toMatchObject([{ state: 'refused' }]);

	trigger.baseUrl = 'http://localhost:5678';
	await trigger.restart();
	expect(ids(trigger.ran)).toEqual(paid);
});

test('a backlog of many pages comes in bounded batches, and leaves a small state', async () => {
	const trigger = await publish();
	const missed = await payWhileDown(trigger, MAX_EVENTS_PER_READING + 150);

	expect((await trigger.poll()).length).toBeLessThan(missed.length);
	await trigger.restart();
	await trigger.pollUntilIdle();
	expect(ids(trigger.ran)).toEqual(missed);
	expect(JSON.stringify(trigger.state).length).toBeLessThan(20_000);
});

test.each(['older', 'newer'])(
	"it goes through the webhook's filters, and leaves alone the deliveries of a node that is %s",
	async (age) => {
		const events = ['orders.created'];
		const both = [await publish({ events }), await publish({ events })];
		const [other, trigger] = age === 'older' ? both : both.reverse();
		await payWhileDown(trigger, 1, { test: true });
		const created = await payWhileDown(trigger);
		const { executions } = other;

		expect(ids(await trigger.poll())).toEqual(created);
		await other.poll();
		expect(other.executions).toBe(executions);
	},
);

test('an event whose body the log lacks is rebuilt from the order, and its replay is a repeat', async () => {
	stand.behave({ logsRequestBody: false });
	const trigger = await publish();
	const [id] = await payWhileDown(trigger);
	await trigger.poll();
	await stand.one('webhookDelivery.replay', {
		webhookDeliveryId: byId(stand.rows('webhook_deliveries')[0].id),
	});

	expect(trigger.ran).toMatchObject([
		{ event: 'orders.paid', order: { id, status: 'paid', total: 1000 } },
	]);
	expect(JSON.stringify(trigger.ran)).not.toContain('demo-pottery');
});

test('unpublishing and an edit both keep the backlog', async () => {
	const trigger = await publish();
	const missed = await payWhileDown(trigger);
	await trigger.unpublish();
	await trigger.publish('activate');
	missed.push(...(await payWhileDown(trigger)));
	await trigger.unpublish();
	await trigger.publish('update');
	await trigger.pollUntilIdle();

	expect(ids(trigger.ran)).toEqual(missed);
});

test('rows left by another workflow at the same URL bring no history', async () => {
	const trigger = await publish();
	await payWhileDown(trigger);
	letTimePass(MINUTE);
	trigger.row = { id: 'another', staticData: {} };
	await trigger.publish('activate');
	await trigger.pollUntilIdle();
	expect(trigger.ran).toEqual([]);
});

test('a log row that shows up late, below rows already read, is still found', async () => {
	stand.behave({ maxAttempts: 1 });
	const trigger = await publish();
	const [early, later] = await payWhileDown(trigger, 2);
	const log = stand.sim.world.table('webhook_deliveries');
	const [hidden] = log.values();
	log.delete(hidden.id);
	await trigger.poll();
	log.set(hidden.id, hidden);
	await trigger.poll();

	expect(ids(trigger.ran)).toEqual([later, early]);
});

test('an idle poll costs four requests and starts no execution, however long the log', async () => {
	const trigger = await publish({
		events: ['orders.paid', 'orders.refunded', 'financial_requests'],
	});
	await payWhileDown(trigger, 250);
	await trigger.pollUntilIdle();
	stand.traffic.reset();
	const { length } = trigger.inputs;
	await trigger.poll();

	expect(stand.traffic.log).toHaveLength(4);
	expect(trigger.inputs).toHaveLength(length);
});

test('a failure half-way through the log loses nothing', async () => {
	const trigger = await publish();
	const missed = await payWhileDown(trigger, 120);
	stand.traffic.fail(
		LOG,
		{ status: 503, headers: { 'Retry-After': '999' } },
		1,
		({ query }) => query.page === '2',
	);

	expect(await trigger.poll()).toEqual([]);
	expect(ids(await trigger.poll())).toEqual(missed);
});

test.each([401, 403, 404])(
	'when the log answers %i, webhooks work, a warning says so, and it is asked rarely',
	async (deliveryLog) => {
		stand.behave({ deliveryLog });
		const trigger = await publish();
		await trigger.poll();
		const asked = stand.traffic.to(LOG).length;
		await trigger.pollUntilIdle();
		const live = await pay();

		expect(warnings()).toEqual([
			expect.stringMatching(/refuses its delivery log.*Webhooks still work/),
		]);
		expect(stand.traffic.to(LOG)).toHaveLength(asked);
		expect(stand.sim.grants.refreshes).toBe(deliveryLog === 401 ? 1 : 0);

		const missed = await payWhileDown(trigger);
		stand.behave({ deliveryLog: 'open' });
		letTimePass(REFUSED_LOG_PAUSE_MS);
		await trigger.poll();
		expect(ids(trigger.ran)).toEqual([...live, ...missed]);
	},
);

test('with catch-up turned off, the log is not read', async () => {
	const trigger = await publish({ options: { catchUp: false } });
	await payWhileDown(trigger);
	expect(await trigger.poll()).toEqual([]);
	expect(stand.traffic.to(LOG)).toEqual([]);
});

test('a dead connection fails the poll, and after reconnecting the next poll restores the subscription', async () => {
	const trigger = await publish();
	const missed = await payWhileDown(trigger);
	stand.sim.grants.disconnect();
	await trigger.restart();
	await expect(trigger.poll()).rejects.toThrow(/revoked or has expired.*Switch account/);

	stand.connect({ id: trigger.credentialId });
	await trigger.poll();
	const live = await pay();
	await trigger.poll();
	expect(trigger.ran).toMatchObject([
		{ source: 'catch-up', order: { id: missed[0] } },
		{ source: 'webhook', order: { id: live[0] } },
	]);
});

test('polls keep the refresh token alive through 60 quiet days', async () => {
	const trigger = await publish({ options: { catchUp: false } });
	for (let day = 0; day < 60; day++) {
		letTimePass(DAY);
		await trigger.poll();
	}
	expect(await stand.one('merchant.get')).toMatchObject({ id: 183 });
	expect(stand.sim.grants).toMatchObject({ refreshes: 60, reuses: 0 });
});
