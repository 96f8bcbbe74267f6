// What n8n has stored is never older than the duplicate list remembers.
import { keysOfEvent } from '../../../../nodes/Inkress/triggers/dedupe/storedKeys';
import { DAY, HOUR, letTimePass, skipPauses } from '../../../support/clock.cts';
import { duplicateStore } from '../../../support/engine.cts';
import { numbered } from '../../../support/parameters.cts';
import { forgetAllKeys, pollThrice, salesOn } from '../../../support/sales.cts';
import { useStand } from '../../../support/Stand.cts';

const stand = useStand({ maxAttempts: 1 });
beforeEach(() => skipPauses());
const { publish, pay } = salesOn(stand);
const OUTAGE = { status: 503, headers: { 'Retry-After': '999' } };

/** Each sale has seven events. They go through the node as one run with their real keys, to keep this quick. */
async function sell(trigger, count) {
	const { post } = stand.sim.deliveries;
	const items = [];
	stand.sim.deliveries.post = async (_url, headers, text) => {
		const payload = JSON.parse(text);
		const json = {
			event: payload.event,
			event_id: headers['X-Inkress-Webhook-ID'],
			order: payload.order,
			payload,
		};
		items.push({ json, ticket: { keys: keysOfEvent(json, stand.sim.url, Date.now()) } });
		return { status: 200, text: '' };
	};
	for (const order of numbered(count).map(() => stand.sim.orders.add()))
		for (const status of [3, 4, 6, 7, 8, 9]) stand.sim.orders.setStatus(order, status);
	await stand.sim.deliveries.settled();
	stand.sim.deliveries.post = post;
	await trigger.runWith(items, 'webhook');
	trigger.ran = [];
}

test.each([
	['scheduler', 'open'],
	['default', 'open'],
	['scheduler', 403],
])(
	'with %s polls and the log %s, a restart repeats nothing when the list keeps only the latest events',
	async (polls, deliveryLog) => {
		stand.behave({ deliveryLog });
		const trigger = await publish('inkressTrigger', { events: ['orders'] }, { polls });
		const name = `${trigger.row.id}:${trigger.node.id}`;
		// A day of many events, a restart, and then quiet days with few.
		for (const [sales, ms, restarts] of [
			[160, HOUR, false],
			[160, HOUR, true],
			[5, DAY, false],
			[5, DAY, true],
		]) {
			await sell(trigger, sales);
			letTimePass(ms);
			await pollThrice(trigger);
			if (!restarts) continue;
			await forgetAllKeys(trigger);
			expect(duplicateStore.rows.get(name).join()).not.toContain('paid:');
			stand.traffic.fail('GET /webhook_deliveries', OUTAGE);
			await trigger.restart();
			expect(await pollThrice(trigger)).toEqual([]);
		}
	},
);

test('a quiet trigger starts one empty execution a day', async () => {
	const trigger = await publish('inkressTrigger');
	for (let poll = 0; poll < 12; poll++) {
		letTimePass(6 * HOUR);
		await trigger.poll();
	}
	expect(trigger.inputs).toHaveLength(1 + 3);
});

test('a bookmark that is set back by weeks repeats no delivered event that the list has forgotten', async () => {
	const trigger = await publish('inkressTrigger', { events: ['orders'] });
	const exported = trigger.saved;
	await sell(trigger, 5);
	letTimePass(14 * DAY);
	await trigger.poll();
	await forgetAllKeys(trigger);
	trigger.saved = exported;
	await trigger.restart();
	expect(await pollThrice(trigger)).toEqual([]);
});

test('while a slow log is being read after a restart, delivered payments are not found again', async () => {
	const trigger = await publish('inkressTrigger', { events: ['orders'] });
	await sell(trigger, 200);
	await forgetAllKeys(trigger);
	letTimePass(3 * DAY);
	stand.traffic.rules.push(
		({ path }) => void (path === '/webhook_deliveries' && letTimePass(3000)),
	);
	await trigger.restart();
	expect(await pollThrice(trigger)).toEqual([]);
});

test.each(['set back by weeks', 'lost'])(
	'a refused webhook runs although the bookmark is then %s',
	async (how) => {
		const trigger = await publish('inkressTrigger');
		const saved = how === 'lost' ? {} : trigger.saved;
		letTimePass(20 * DAY);
		await trigger.poll();
		trigger.isRefusingRuns = true;
		const id = await pay();
		Object.assign(trigger, { isRefusingRuns: false, saved });
		await trigger.restart();
		expect(await pollThrice(trigger)).toEqual([id]);
	},
);
