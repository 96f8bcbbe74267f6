// The sentences of docs/guarantees.md that no other test holds.
import { readFileSync } from 'node:fs';

import { chain, node } from '../../dev/n8n/workflows.cts';
import { processMemory } from '../../nodes/Inkress/host/processMemory';
import { WATCHED_MS } from '../../nodes/Inkress/triggers/dedupe/interrupted';
import { DAY, holdTimers, HOUR, letTimePass, MINUTE, skipPauses } from '../support/clock.cts';
import { action, numbered, ORDER } from '../support/parameters.cts';
import { POLL_MODES } from '../support/PublishedTrigger.cts';
import { ids, PAID, pollThrice, PREPARED, REFUNDED, salesOn, SHIPPED } from '../support/sales.cts';
import { useStand } from '../support/Stand.cts';

const stand = useStand({ duplicateOrderReference: 'accept', maxAttempts: 1 });
beforeEach(() => skipPauses());
const { publish, pay, paySilently, setStatus } = salesOn(stand);
const BOTH = ['inkressTrigger', 'inkressPollTrigger'];
const additionalFields = { referenceId: 'week-10' };

describe('no write happens twice', () => {
	async function crashedRun(step) {
		const trigger = await publish('inkressPollTrigger', {}, { steps: [step] });
		await pay();
		await trigger.poll();
		processMemory.clear();
		const input = trigger.inputs.at(-1);
		return { trigger, retry: () => trigger.runWith(input, 'retry').catch((error) => error) };
	}

	test("a trigger's own writes carry a key", async () => {
		await (await publish('inkressTrigger')).unpublish();
		expect(stand.traffic.log.filter(({ method }) => method !== 'GET')).toMatchObject([
			{ method: 'POST', key: expect.any(String) },
			{ method: 'DELETE', key: expect.any(String) },
		]);
	});

	test('a retry does not send the finished items again', async () => {
		stand.traffic.fail('POST /orders', { status: 400 }, 1, ({ body }) => body.total === 202);
		const parameters = { ...ORDER, total: '={{ $json.n + 200 }}', options: { concurrency: 1 } };
		await (await stand.run('order.create', parameters, { items: numbered(3) })).retry();
		const totals = stand.traffic.to('POST /orders').map(({ body }) => body.total);
		expect(totals).toEqual([201, 202, 202, 203]);
	});

	test("a crashed run's retry with another merchant's credential is refused until that is put right", async () => {
		const { trigger, retry } = await crashedRun(action('order.create', ORDER));
		const connectTo = (merchantId) => {
			stand.connect({ id: trigger.credentialId, merchantId });
			letTimePass(MINUTE);
		};
		connectTo(184);
		expect(await retry()).toMatchObject({ description: expect.stringContaining('merchant 183') });
		expect(stand.sim.world.rows('orders', 184)).toEqual([]);
		connectTo(183);
		await retry();
		expect(trigger.ran).toHaveLength(2);
	});

	test('the same Reference ID with only another currency is refused', async () => {
		await stand.one('order.create', { ...ORDER, additionalFields });
		await stand.one('payout.create', stand.payout({ total: 200, additionalFields }));
		const inUsd = { currency: 'USD', additionalFields };
		expect([
			await stand.refusal('order.create', { ...ORDER, ...inUsd }),
			await stand.refusal('payout.create', stand.payout({ total: 200, ...inUsd })),
		]).toEqual(Array(2).fill(expect.stringContaining('the currency JMD')));
	});

	test('a repeated payout comes with a hint', async () => {
		const create = () => stand.run('payout.create', stand.payout({ additionalFields }));
		await create();
		expect((await create()).hints).toEqual([expect.stringContaining('exists already')]);
	});

	test('without the Read permission, a Reference ID counts for 24 hours only', async () => {
		stand.connect({ scopes: ['orders:write'] });
		const counts = [];
		for (const pause of [0, 22 * HOUR, 3 * HOUR]) {
			letTimePass(pause);
			await stand.one('order.create', { ...ORDER, additionalFields });
			counts.push(stand.rows('orders').length);
		}
		expect(counts).toEqual([1, 1, 2]);
	});

	test.each([
		['financial_requests', 1, () => action('payout.create', stand.payout())],
		['categories', 2, () => action('category.create', { name: 'Mugs' })],
	])("after 24 hours a crashed run's retry leaves %s with %i", async (table, count, step) => {
		const { retry } = await crashedRun(step());
		letTimePass(2 * DAY);
		await retry();
		expect(stand.rows(table)).toHaveLength(count);
	});
});

describe.each(BOTH)('%s', (type) => {
	test('counts an order as paid in six statuses, and in no other', async () => {
		const trigger = await publish(type);
		for (const status of [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 32])
			Object.assign(stand.sim.orders.add(), { status });
		const ran = await pollThrice(trigger);
		const statuses = stand
			.rows('orders')
			.flatMap((one) => (ran.includes(one.id) ? one.status : []));
		expect(statuses).toEqual([3, 4, 6, 7, 8, 9]);
	});

	test('runs a payment within three polls of the end of an outage at Inkress', async () => {
		const trigger = await publish(type);
		const id = paySilently();
		stand.traffic.rules.push(() => 'html-502');
		for (let poll = 0; poll < 3; poll++) await trigger.poll().catch(() => {});
		letTimePass(DAY);
		stand.traffic.reset();
		expect(await pollThrice(trigger)).toEqual([id]);
	});

	test('looks back 30 days after a lost position', async () => {
		const trigger = await publish(type);
		paySilently();
		letTimePass(2 * DAY);
		const recent = paySilently();
		letTimePass(29 * DAY);
		stand.connect({ id: trigger.credentialId });
		trigger.saved = {};
		await trigger.restart();
		expect(await pollThrice(trigger)).toEqual([recent]);
	});

	test.each([0, 3])('starts one execution when published over %i paid orders', async (count) => {
		numbered(count).forEach(() => stand.sim.orders.add({ status: PAID }));
		const trigger = await publish(type);
		await pollThrice(trigger);
		expect([trigger.inputs.length, trigger.ran]).toEqual([1, []]);
	});

	test('knows the newest 2,000 orders as paid before publishing', async () => {
		const [beyond, oldestKnown] = numbered(2001).map(() =>
			stand.sim.orders.add({ status: SHIPPED }),
		);
		const trigger = await publish(type);
		for (const order of [beyond, oldestKnown]) await setStatus(order, PAID);
		expect(await pollThrice(trigger)).toEqual([beyond.id]);
	});

	test('runs an order that was paid and refunded while n8n was down only from a failed delivery', async () => {
		const trigger = await publish(type, {}, { isDown: true });
		const order = stand.sim.orders.add();
		await setStatus(order, PAID, REFUNDED);
		expect(await pollThrice(trigger)).toEqual(type === 'inkressTrigger' ? [order.id] : []);
	});
});

describe.each(POLL_MODES)('published again, with %s polls', (polls) => {
	test.each([
		['inkressTrigger', 1.1, 'starts afresh', false],
		['inkressPollTrigger', 1, 'goes on where it stopped', true],
	])('%s %d %s', async (type, version, _what, goesOn) => {
		const trigger = await publish(type, {}, { polls, version });
		await trigger.unpublish();
		const during = await pay();
		letTimePass(DAY);
		processMemory.clear();
		await trigger.publish('activate');
		letTimePass(MINUTE);
		const after = await pay();
		expect(await pollThrice(trigger)).toEqual(goesOn ? [during, after] : [after]);
	});
});

test('a Still Unpaid trigger that is published again ignores the ages that passed meanwhile', async () => {
	const trigger = await publish('inkressPollTrigger', { event: 'unpaid', afterHours: '24' });
	stand.sim.orders.add();
	await trigger.unpublish();
	letTimePass(25 * HOUR);
	await trigger.publish('activate');
	expect(await pollThrice(trigger)).toEqual([]);
});

describe('the Inkress Trigger', () => {
	test('finds an event other than a payment only if Inkress tried to deliver it', async () => {
		const trigger = await publish(
			'inkressTrigger',
			{ events: ['orders.shipped'] },
			{ isDown: true },
		);
		const [tried, silent] = [stand.sim.orders.add(), stand.sim.orders.add()];
		await setStatus(tried, SHIPPED);
		silent.status = SHIPPED;
		expect(await pollThrice(trigger)).toEqual([tried.id]);
	});

	test('without Orders: Read runs an earlier order that is set to paid again', async () => {
		const order = stand.sim.orders.add({ status: PAID });
		stand.connect({ scopes: ['webhooks:manage'] });
		const trigger = await publish('inkressTrigger');
		await setStatus(order, PREPARED, PAID);
		expect(await pollThrice(trigger)).toEqual([order.id]);
	});

	test.each([
		['more events', { events: ['orders.paid', 'refund.completed'] }],
		['Rerun Interrupted Events', { options: { rerunInterrupted: true } }],
		['test payments', { options: { includeTestPayments: true } }],
	])('loses and repeats no payment when it is given %s', async (_what, parameters) => {
		holdTimers(WATCHED_MS);
		const trigger = await publish('inkressTrigger');
		const paid = [await pay(), paySilently()];
		await trigger.edit((edited) => (edited.parameters = parameters));
		expect(await pollThrice(trigger)).toEqual(paid);
	});

	test('runs an order event that names no merchant', async () => {
		const trigger = await publish('inkressTrigger');
		await trigger.send({ event: 'orders.paid', order: { id: 99 } });
		expect(ids(trigger.ran)).toEqual([99]);
	});
});

test('the fulfilment example sends no order while one cannot be read, and a retry finishes them all', async () => {
	const { nodes } = JSON.parse(readFileSync('examples/paid-order-fulfilment.json', 'utf8'));
	const read = {
		...nodes.find(({ name }) => name === 'Read the order'),
		name: 'Inkress',
		waitBetweenTries: 1,
	};
	const orders = numbered(30).map(() => stand.sim.orders.add({ status: PAID }));
	stand.traffic.fail(`GET /orders/${orders[9].id}`, 'html-502', Infinity);
	const failed = await stand.runDraft(
		chain('test', node('Order paid', 'pass'), read),
		orders.map(({ id }) => ({ order: { id } })),
	);
	expect(failed.json('Inkress')).toEqual([]);
	stand.traffic.reset();
	expect((await failed.retry()).json('Inkress')).toHaveLength(30);
});

test('the pay-and-wait example fails when it cannot tell whether the order was paid', async () => {
	const { nodes } = JSON.parse(readFileSync('examples/pay-and-wait.json', 'utf8'));
	const wait = nodes.find(({ name }) => name === 'Wait for payment');
	stand.connect({ scopes: ['orders:write', 'products:read'] });
	const { error } = await stand.runDraft(chain('test', node('Create order', 'pass'), wait), [
		{ id: stand.sim.orders.add({ status: PAID }).id },
	]);
	expect(error.message).toContain('Orders: Read');
});
