import { MAX_SEEN } from '../../../../nodes/Inkress/triggers/sources/changes/findChanges';
import { MAX_BATCH } from '../../../../nodes/Inkress/triggers/sources/changes/sweep';
import { MAX_UNPAID } from '../../../../nodes/Inkress/triggers/sources/payments/OrderTracker';
import { DAY, HOUR, letTimePass, MINUTE } from '../../../support/clock.cts';
import { numbered, ORDER } from '../../../support/parameters.cts';
import { PublishedTrigger } from '../../../support/PublishedTrigger.cts';
import { useStand } from '../../../support/Stand.cts';

const stand = useStand();
const LIST = 'GET /orders';
const publish = (event, more = {}) =>
	new PublishedTrigger(stand, 'inkressPollTrigger', {
		resource: 'order',
		event,
		...more,
	}).publish();
const ids = (items) => items.map(({ id }) => id);
const at = (offset) => {
	const time = stand.sim.world.stamp('orders', stand.sim.world.now() + offset);
	return { inserted_at: time, updated_at: time };
};
const add = (count, values = {}) => numbered(count).map(() => stand.sim.orders.add(values));
const edit = (order) => stand.sim.world.update('orders', order, { meta_data: { edited: true } });

describe.each(['created', 'updated', 'paid'])('order %s', (event) => {
	const PAID = { status: 3 };

	test('the first poll emits no history, and neither do three idle polls and a restart', async () => {
		add(3, PAID);
		add(2, { ...PAID, ...at(-DAY) });
		const trigger = await publish(event);
		for (let poll = 0; poll < 3; poll++) await trigger.poll();
		await trigger.restart();
		expect(trigger.executions).toBe(0);
	});

	test.each([true, false])(
		'equal timestamps across pages and a late row are emitted once (inclusive: %s)',
		async (updatedSinceInclusive) => {
			stand.behave({ updatedSinceInclusive, maxPageSize: 7 });
			const trigger = await publish(event);
			const same = add(30, { ...PAID, ...at(0) });
			await trigger.pollUntilIdle();
			const late = add(1, { ...PAID, ...at(-2 * MINUTE) });
			await trigger.pollUntilIdle();
			await trigger.restart();

			expect(ids(trigger.ran)).toEqual(ids([...same, ...late]));
		},
	);

	test.each([-5 * HOUR, 5 * HOUR])(
		"it does not matter that Inkress's clock is off by %i ms",
		async (offset) => {
			stand.sim.world.clockOffsetMs = offset;
			add(1, PAID);
			const trigger = await publish(event);
			const added = add(2, PAID);
			expect(ids(await trigger.pollUntilIdle())).toEqual(ids(added));
		},
	);

	test('a record dated in the future hides nothing after it', async () => {
		const trigger = await publish(event);
		const future = add(1, { ...PAID, ...at(DAY) });
		await trigger.poll();
		const present = add(1, PAID);
		await trigger.pollUntilIdle();
		expect(ids(trigger.ran)).toEqual(ids([...future, ...present]));
	});

	test('a failure mid-poll moves nothing', async () => {
		const trigger = await publish(event);
		const added = add(250, PAID);
		stand.traffic.fail(LIST, { status: 400 }, 1, ({ query }) => Number(query.id_gt) > 0);

		await expect(trigger.poll()).rejects.toThrow('Inkress refused');
		expect(ids(await trigger.pollUntilIdle())).toEqual(ids(added));
	});

	test('a bulk change comes in bounded batches across restarts, and the state stays bounded', async () => {
		const trigger = await publish(event);
		const added = add(MAX_SEEN + 700, { ...PAID, ...at(0) });
		let batches = 0;
		expect(await trigger.poll(() => batches++ === 0)).toHaveLength(MAX_BATCH);
		await trigger.restart();
		await trigger.pollUntilIdle();

		expect(ids(trigger.ran)).toEqual(ids(added));
		expect(JSON.stringify(trigger.state).length).toBeLessThan(10_000);
	});

	test('a start date backfills from then on, once', async () => {
		add(1, { ...PAID, ...at(-3 * DAY), status_on: 1 });
		const recent = add(2, { ...PAID, ...at(-DAY) });
		const trigger = await publish(event, {
			filters: { startDate: '={{ $now.minus({ days: 2 }) }}' },
		});
		await trigger.pollUntilIdle();
		expect(ids(trigger.ran)).toEqual(ids(recent));
	});

	test('a run from the editor returns one recent record and moves no cursor', async () => {
		const trigger = await publish(event);
		const saved = structuredClone(trigger.saved);
		const added = add(3, PAID);

		expect(ids(await trigger.pollInEditor())).toEqual([added[2].id]);
		expect(trigger.saved).toEqual(saved);
	});
});

test('rows that change while pages are read are neither skipped nor repeated', async () => {
	const trigger = await publish('updated');
	const added = add(250);
	stand.traffic.rules.push(({ query }) => {
		if (Number(query.id_gt) !== added[99].id || added[0].meta_data) return;
		letTimePass(5);
		[added[0], added[200]].forEach(edit);
	});
	await trigger.pollUntilIdle();

	// The first was emitted before its edit and again after it. The other was read only after.
	expect(ids(trigger.ran).sort()).toEqual(ids([added[0], ...added]));
});

test('an idle poll is one request, even after a change of many pages', async () => {
	const trigger = await publish('updated');
	add(300);
	await trigger.pollUntilIdle();
	stand.traffic.reset();
	await trigger.poll();
	expect(stand.traffic.log).toHaveLength(1);
});

test('"created" ignores edits, in a backlog too', async () => {
	const [old] = add(1, at(-DAY));
	const trigger = await publish('created');
	const added = add(MAX_BATCH + 1);
	await trigger.poll((items) => items.length === MAX_BATCH);
	letTimePass(HOUR);
	[old, added[0], added.at(-1)].forEach(edit);
	await trigger.pollUntilIdle();
	expect(ids(trigger.ran)).toEqual(ids(added));
});

describe('order paid', () => {
	test('fires once, also for an old order and for one that shipped between two polls', async () => {
		const { orders } = stand.sim;
		const [old] = add(1, at(-90 * DAY));
		const trigger = await publish('paid');
		const [shipped, unpaid] = add(2);
		await trigger.poll();
		letTimePass(HOUR);
		[old, shipped].forEach((order) => orders.pay(order));
		orders.setStatus(shipped, 7);
		orders.setStatus(unpaid, 5);
		await trigger.poll();
		letTimePass(DAY);
		orders.setStatus(old, 8);
		await trigger.restart();

		expect(trigger.ran).toMatchObject([
			{ id: old.id, status: 'paid' },
			{ id: shipped.id, status: 'shipped' },
		]);
	});

	test('does not fire for an order that was paid earlier and is edited or shipped later', async () => {
		const earlier = [...add(2, { status: 3, ...at(-DAY) }), ...add(1, { status: 3 })];
		const trigger = await publish('paid');
		edit(earlier[0]);
		stand.sim.orders.setStatus(earlier[1], 7);
		edit(earlier[2]);
		expect(await trigger.pollUntilIdle()).toEqual([]);
	});

	test('beyond the unpaid orders that it can track, the time of the status change decides', async () => {
		const longAgo = { ...at(-DAY), status_on: Math.floor((Date.now() - DAY) / 1000) };
		const [paidEarlier] = add(1, { ...longAgo, status: 3 });
		const [oldest] = add(MAX_UNPAID + 100, longAgo);
		add(1);
		const trigger = await publish('paid');
		letTimePass(2000);
		edit(paidEarlier);
		stand.sim.orders.pay(oldest);

		expect(ids(await trigger.pollUntilIdle())).toEqual([oldest.id]);
		expect(trigger.state.payments.progress.known.unpaid).toHaveLength(MAX_UNPAID);
	});

	test('test orders fire only when asked for', async () => {
		const [plain, withTests] = [
			await publish('paid'),
			await publish('paid', { filters: { includeTestOrders: true } }),
		];
		add(1, { status: 3, test: true });
		expect([(await plain.poll()).length, (await withTests.poll()).length]).toEqual([0, 1]);
	});
});

test('the filters keep records of this app, and of the chosen statuses', async () => {
	const trigger = await publish('updated', {
		filters: { createdByThisApp: true, status: ['shipped'] },
		output: 'fields',
		fields: ['status'],
	});
	add(1, { status: 7 });
	const { id } = await stand.one('order.create', ORDER);
	await trigger.poll();
	stand.sim.orders.setStatus(stand.sim.world.find('orders', id), 7);
	await trigger.poll();
	expect(trigger.ran).toEqual([{ id, status: 'shipped' }]);
});

test.each([
	['customer', 'users', 'first_name'],
	['product', 'products', 'title'],
	['payout', 'financial_requests', 'reference_id'],
])(
	'two edits of a %s within one zoneless second are both emitted',
	async (resource, table, column) => {
		stand.behave({ timestamps: 'seconds-without-zone' });
		const trigger = await publish('updated', { resource });
		const row = stand.sim.world.insert(table, { type: 1, [column]: 'first' });
		await trigger.pollUntilIdle();
		row[column] = 'second';
		await trigger.pollUntilIdle();
		expect(trigger.ran.map((item) => item[column])).toEqual(['first', 'second']);
	},
);

test('two merchants in one workflow have separate cursors, and a changed credential a fresh one', async () => {
	const first = await publish('created');
	stand.connect({ merchantId: 184 });
	const second = new PublishedTrigger(
		stand,
		'inkressPollTrigger',
		{ resource: 'order', event: 'created' },
		'Second',
	);
	second.row = first.row;
	await second.publish();
	const [ours, theirs] = [stand.sim.orders.add(), stand.sim.orders.add({}, 184)];
	await first.restart();
	await second.poll();
	expect([ids(first.ran), ids(second.ran)]).toEqual([[ours.id], [theirs.id]]);

	first.credentialId = second.credentialId;
	await first.publish('update');
	const next = stand.sim.orders.add({}, 184);
	expect(ids(await first.poll())).toEqual([next.id]);
	expect(ids(first.ran)).toEqual([ours.id, next.id]);
});

test('polls that overlap emit a change once', async () => {
	const trigger = await publish('created');
	add(1);
	await Promise.all([trigger.poll(), trigger.poll()]);
	expect(trigger.ran).toHaveLength(1);
});

test('a dead connection fails publishing and polls, but not a restart', async () => {
	const trigger = await publish('paid');
	stand.sim.grants.disconnect();
	await trigger.restart();
	await expect(trigger.poll()).rejects.toThrow('revoked or has expired');
	await expect(publish('paid')).rejects.toThrow('revoked or has expired');
});

test('state from a newer release is left as it is', async () => {
	const trigger = new PublishedTrigger(stand, 'inkressPollTrigger', {});
	trigger.saved = { 'node:Trigger': { state: { version: 2 } } };
	await expect(trigger.publish()).rejects.toThrow('newer version of the Inkress nodes');
	expect(trigger.saved['node:Trigger'].state).toEqual({ version: 2 });
});
