import { ExecuteContext } from 'n8n-core';

import {
	RECHECK_AFTER_MS,
	WATCHED_MS,
} from '../../../../nodes/Inkress/triggers/dedupe/interrupted';
import { SeenKeys } from '../../../../nodes/Inkress/triggers/dedupe/SeenKeys';
import { holdTimers, letTimePass, MINUTE, skipPauses } from '../../../support/clock.cts';
import { POLL_MODES, PublishedTrigger } from '../../../support/PublishedTrigger.cts';
import { useStand } from '../../../support/Stand.cts';

const stand = useStand({ maxAttempts: 1 });
beforeEach(() => skipPauses());
const publish = (rerunInterrupted, polls = 'default') =>
	Object.assign(new PublishedTrigger(stand, 'inkressTrigger', { options: { rerunInterrupted } }), {
		polls,
	})
		.listenToSimulator()
		.publish();
const ids = (items) => items.map(({ order }) => order.id);

/** The timers that mark long runs as finished. They fire only when a test says so. */
let watchTimers;
beforeEach(() => void (watchTimers = holdTimers(WATCHED_MS)));

/** As when the worker dies, or the execution goes to sleep in a Wait node. */
const neverFinishNextRun = () =>
	jest.spyOn(ExecuteContext.prototype, 'onExecutionFinish').mockImplementationOnce(() => {});

async function pay() {
	const order = stand.sim.orders.add();
	stand.sim.orders.pay(order);
	await stand.sim.deliveries.settled();
	return order.id;
}

async function recheck(trigger) {
	expect(await trigger.poll()).toEqual([]);
	letTimePass(RECHECK_AFTER_MS);
	return await trigger.pollUntilIdle();
}

test('an interrupted event runs again once, in the usual shape, and finished ones do not', async () => {
	const trigger = await publish(true);
	await pay();
	neverFinishNextRun();
	await pay();
	await pay();
	await trigger.restart();

	expect(await recheck(trigger)).toEqual([{ ...trigger.ran[1], source: 'catch-up' }]);
	await trigger.restart();
	await trigger.pollUntilIdle();
	const { executions } = trigger;
	expect(await recheck(trigger)).toEqual([]);
	expect(trigger.executions).toBe(executions);
});

test('an event runs again if its process dies just after recording it', async () => {
	const trigger = await publish(true);
	const { record } = SeenKeys.prototype;
	jest.spyOn(SeenKeys.prototype, 'record').mockImplementation(async function (events) {
		const isRepeat = await record.call(this, events);
		if (events.length === 0) return isRepeat;
		SeenKeys.prototype.record.mockRestore();
		throw new Error('Killed');
	});
	const id = await pay();
	expect(trigger.ran).toEqual([]);
	expect(ids(await recheck(trigger))).toEqual([id]);
});

test('a repeat of a payment that ran before the option was on is not taken for interrupted', async () => {
	const trigger = await publish(false);
	await pay();
	await trigger.edit((edited) => (edited.parameters.options.rerunInterrupted = true));
	await trigger.restart();
	for (const status of [6, 3]) stand.sim.orders.setStatus(stand.rows('orders')[0], status);
	await stand.sim.deliveries.settled();
	await recheck(trigger);
	expect(trigger.ran).toHaveLength(1);
});

test('an interrupted catch-up runs again too', async () => {
	const trigger = await publish(true);
	trigger.isDown = true;
	const id = await pay();
	neverFinishNextRun();
	await trigger.poll();
	expect(ids(await recheck(trigger))).toEqual([id]);
});

test('so does an interrupted payment that was found from the orders', async () => {
	const trigger = await publish(true);
	stand.sim.world.table('webhook_urls').clear();
	const [finished] = [await pay(), await trigger.pollUntilIdle()];
	stand.sim.world.table('webhook_urls').clear();
	const interrupted = await pay();
	neverFinishNextRun();
	await trigger.pollUntilIdle();

	expect(ids(await recheck(trigger))).toEqual([interrupted]);
	expect(ids(trigger.ran)).toEqual([finished, interrupted, interrupted]);
});

test.each(POLL_MODES)(
	'it works with %s polls, and after the static data is lost',
	async (polls) => {
		const trigger = await publish(true, polls);
		neverFinishNextRun();
		const id = await pay();
		await pay();
		expect(ids(await recheck(trigger))).toEqual([id]);

		trigger.saved = {};
		await trigger.restart();
		expect(await recheck(trigger)).toEqual([]);
	},
);

test('a run that is still alive after a minute is not run again', async () => {
	const trigger = await publish(true);
	neverFinishNextRun();
	await pay();
	watchTimers.forEach((fire) => fire());
	expect(await recheck(trigger)).toEqual([]);
});

test('with the option off nothing is offered again, and turning it on reaches no earlier event', async () => {
	const trigger = await publish(false);
	await pay();
	expect(await recheck(trigger)).toEqual([]);

	letTimePass(MINUTE);
	trigger.node.parameters.options.rerunInterrupted = true;
	await trigger.publish('update');
	await recheck(trigger);
	expect(trigger.ran).toHaveLength(1);
});

test.each([
	['the log is refused', () => stand.behave({ deliveryLog: 403 })],
	['the trigger is edited meanwhile', (trigger) => trigger.edit()],
])('an interrupted payment runs again although %s', async (_what, mishap) => {
	const trigger = await publish(true);
	neverFinishNextRun();
	const id = await pay();
	await mishap(trigger);
	await trigger.poll();
	expect(ids(await recheck(trigger))).toEqual([id]);
});
