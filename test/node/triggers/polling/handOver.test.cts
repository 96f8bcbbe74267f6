// How a poll's events become executions, and what happens when n8n does not start one.
import { node } from '../../../../dev/n8n/workflows.cts';
import { processMemory } from '../../../../nodes/Inkress/host/processMemory';
import { lookingKey, paymentKey } from '../../../../nodes/Inkress/triggers/dedupe/storedKeys';
import { MAX_PER_SECOND } from '../../../../nodes/Inkress/triggers/polling/handOver';
import { DAY, holdTimers, HOUR, letTimePass, MINUTE, skipPauses } from '../../../support/clock.cts';
import { duplicateStore, warnings } from '../../../support/engine.cts';
import { numbered } from '../../../support/parameters.cts';
import { POLL_MODES } from '../../../support/PublishedTrigger.cts';
import { LATEST, pollThrice, salesOn } from '../../../support/sales.cts';
import { useStand } from '../../../support/Stand.cts';

const stand = useStand({ maxAttempts: 1 });
beforeEach(() => skipPauses());
const { make, publish, pay, paySilently } = salesOn(stand);

test('one bad order among thirty that are caught up fails alone', async () => {
	const steps = [node('Warehouse', 'pass', { value: '={{ $json.order.reference_id.toInt() }}' })];
	const trigger = await publish('inkressTrigger', {}, { steps, isDown: true });
	for (const { n } of numbered(30))
		await pay(stand.sim.orders.add({ reference_id: n === 3 ? 'walk-in' : String(n) }));
	await expect(trigger.poll()).rejects.toMatchObject({
		message: expect.stringContaining('integer'),
	});
	expect([(await pollThrice(trigger)).length, trigger.executions]).toEqual([29, 30]);
});

test('a backlog is paced, and unpublishing stops it without losing the rest', async () => {
	const trigger = await publish('inkressTrigger');
	const paid = numbered(5 * MAX_PER_SECOND).map(() => paySilently());
	letTimePass(HOUR);
	const times = [];
	let unpublishing;
	await trigger.poll(([{ ticket }]) => {
		if (ticket && times.push(Date.now()) === 3 * MAX_PER_SECOND) unpublishing = trigger.unpublish();
		return true;
	});
	await unpublishing;
	expect(times.at(2 * MAX_PER_SECOND) - times[0]).toBeGreaterThan(1900);
	expect(trigger.ran.length).toBeLessThan(paid.length);
	await trigger.publish('activate');
	expect(await pollThrice(trigger)).toEqual(paid);
});

describe.each(LATEST.flatMap(([type]) => POLL_MODES.map((polls) => [type, polls])))(
	'%s with %s polls',
	(type, polls) => {
		test.each([
			['nothing else', () => {}],
			['an edit', (trigger) => trigger.edit()],
			['a weekend with n8n off', (trigger) => (letTimePass(3 * DAY), trigger.restart())],
		])('runs a payment whose execution n8n refused, after %s', async (_what, meanwhile) => {
			const trigger = await publish(type, {}, { polls });
			trigger.isRefusingRuns = true;
			const id = await pay();
			await pollThrice(trigger);
			expect(warnings()[0]).toContain('n8n did not start their execution');
			await meanwhile(trigger);
			trigger.isRefusingRuns = false;
			expect(await pollThrice(trigger)).toEqual([id]);
		});
	},
);

test.each([
	['inkressTrigger', { events: ['orders.created'] }],
	['inkressTrigger', {}],
	['inkressPollTrigger', { event: 'created' }],
	['inkressPollTrigger', {}],
])('%s %j runs what was refused from its publishing on', async (type, parameters) => {
	paySilently();
	const trigger = await publish(type, parameters, { isRefusingRuns: true });
	const id = await pay();
	letTimePass(HOUR);
	trigger.isRefusingRuns = false;
	expect(await pollThrice(trigger)).toEqual([id]);
});

test('when webhooks run in another process, one short execution confirms them all', async () => {
	const trigger = await publish('inkressTrigger');
	for (let sale = 0; sale < 5; sale++) await pay();
	processMemory.delete(`seen:${trigger.row.id}:${trigger.node.id}`);
	const { length } = trigger.inputs;
	await pollThrice(trigger);
	expect([trigger.inputs.length - length, trigger.ran.length]).toEqual([1, 5]);
});

test.each([1, 2])(
	'a key that an interrupted question left behind hides none of %i payments',
	async (count) => {
		const trigger = await publish('inkressTrigger', {}, { isRefusingRuns: true });
		const paid = [];
		while (paid.length < count) paid.push(await pay());
		const keys = paid.map((id) => paymentKey(stand.sim.url, id));
		duplicateStore.rows.set(`${trigger.row.id}:${trigger.node.id}`, [
			...keys,
			...keys.map(lookingKey),
		]);
		trigger.isRefusingRuns = false;
		expect(await pollThrice(trigger)).toEqual(paid);
	},
);

test('on an n8n without __emit, the events come as one batch', async () => {
	const trigger = await publish('inkressTrigger', {}, { isDown: true });
	const paid = [await pay(), await pay()];
	trigger.poller.context.__emit = undefined;
	expect([await pollThrice(trigger), trigger.executions]).toEqual([paid, 1]);
});

test('under Engine 2.0, a poll does not repeat a webhook that the log does not show', async () => {
	stand.behave({ deliveryLog: 403 });
	const trigger = make('inkressTrigger');
	trigger.row.engineType = 'v2';
	await trigger.publish();
	letTimePass(MINUTE);
	await pay();
	letTimePass(HOUR);
	await pollThrice(trigger);
	expect(trigger.inputs).toHaveLength(1);
});

test('a test payment does not run through Rerun Interrupted Events, or from the queue of an edited trigger', async () => {
	holdTimers(MINUTE);
	const options = { rerunInterrupted: true, includeTestPayments: true };
	const trigger = await publish('inkressTrigger', { options });
	const queue = jest.spyOn(trigger, 'runWith').mockResolvedValueOnce([]);
	await pay(stand.sim.orders.add({ test: true }));
	await trigger.edit(() => (options.includeTestPayments = false));
	await trigger.runWith(queue.mock.calls[0][0], 'webhook');
	await pay(stand.sim.orders.add({ test: true }));
	for (let minute = 0; minute < 4; minute++) {
		letTimePass(MINUTE);
		await trigger.poll();
	}
	expect(trigger.ran).toEqual([]);
});

describe('a weekly Poll Trigger', () => {
	const sellForAWeek = () => {
		numbered(1200).forEach(() => paySilently());
		letTimePass(7 * DAY);
	};

	test('keeps up, in batches', async () => {
		const trigger = await publish('inkressPollTrigger');
		sellForAWeek();
		expect([(await trigger.poll()).length, trigger.executions, warnings()]).toEqual([1200, 3, []]);
	});

	test('says that it is behind when Inkress is too slow for that', async () => {
		const trigger = await publish('inkressPollTrigger');
		sellForAWeek();
		stand.traffic.rules.push(() => letTimePass(4000));
		expect((await trigger.poll()).length).toBeLessThan(1200);
		expect(warnings()).toEqual([expect.stringMatching(/is behind.*'Poll Times'/)]);
	});
});
