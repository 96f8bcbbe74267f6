// Drives both triggers through random payments, losses, repeats, reorderings, faults and restarts.
import fc from 'fast-check';

import { PublishedTrigger } from '../../support/PublishedTrigger';
import { letTimePass, MINUTE } from '../../support/clock';
import { Stand } from '../../support/Stand';

const STEPS = [
	'add',
	'add',
	'pay',
	'pay',
	'pay',
	'addPaid',
	'ship',
	'edit',
	'deliver',
	'deliver',
	'lose',
	'repeat',
	'poll',
	'poll',
	'restart',
	'fault',
	'wait',
];
const steps = fc.array(fc.tuple(fc.constantFrom(...STEPS), fc.nat(50)), {
	minLength: 30,
	maxLength: 60,
});
const behaviours = fc.record({
	retryAddsRow: fc.boolean(),
	updatedSinceInclusive: fc.boolean(),
	logsRequestBody: fc.boolean(),
	maxPageSize: fc.constantFrom(2, 100),
});

async function play(stand, script) {
	const { orders, deliveries, world, grants } = stand.sim;
	const webhook = await new PublishedTrigger(stand, 'inkressTrigger', {
		events: ['orders.paid'],
	}).publish();
	const paidPoller = await new PublishedTrigger(stand, 'inkressPollTrigger', {
		event: 'paid',
	}).publish();
	const createdPoller = await new PublishedTrigger(stand, 'inkressPollTrigger', {
		event: 'created',
	}).publish();
	const triggers = [webhook, paidPoller, createdPoller];

	// Each attempt hangs in the network until the script delivers or loses it.
	const inFlight = [];
	const sent = [];
	const paid = new Set();
	deliveries.post = (_url, headers, text) =>
		new Promise((resolve, reject) => inFlight.push({ headers, text, resolve, reject }));
	const pick = (list, n) => list[n % list.length];
	const take = (n) => inFlight.splice(n % inFlight.length, 1)[0];
	const pay = (order) => order?.status === 1 && paid.add(order.id) && orders.pay(order);

	const actions = {
		add: () => orders.add(),
		addPaid: () => pay(orders.add()),
		pay: (n) => pay(pick(stand.rows('orders'), n)),
		ship: (n) => paid.size && orders.setStatus(world.find('orders', pick([...paid], n)), 7),
		edit: (n) =>
			stand.rows('orders').length && world.update('orders', pick(stand.rows('orders'), n), {}),
		async deliver(n) {
			const attempt = take(n);
			if (!attempt) return;
			sent.push(attempt);
			const status = await webhook.receive(attempt.text, attempt.headers);
			// Every third time the event runs but Inkress never hears so.
			if (n % 3) attempt.resolve({ status, text: '' });
			else attempt.reject(new Error('The reply was lost'));
		},
		lose: (n) => take(n)?.reject(new Error('The request was lost')),
		repeat: (n) =>
			sent.length &&
			Promise.all([0, 1].map(() => webhook.receive(pick(sent, n).text, pick(sent, n).headers))),
		poll: (n) =>
			pick(triggers, n)
				.poll()
				.catch((error) => expect(error.message).toContain('not available')),
		restart: (n) => pick(triggers, n).restart(),
		fault(n) {
			if (n % 2) grants.expireAccessTokens();
			else
				stand.traffic.fail(
					pick(['GET /orders', 'GET /webhook_deliveries', 'GET /webhook_urls'], n),
					{ status: 503, headers: { 'Retry-After': '999' } },
				);
		},
		wait: (n) => letTimePass(n * MINUTE),
	};
	for (const [name, n] of script) await actions[name](n);

	stand.traffic.reset();
	deliveries.post = async () => Promise.reject(new Error('Down for good'));
	while (inFlight.length) actions.lose(0);
	await deliveries.settled();
	for (const trigger of triggers) await trigger.pollUntilIdle();

	expect(webhook.ran.map(({ order }) => order.id).sort()).toEqual([...paid].sort());
	expect(paidPoller.ran.map(({ id }) => id).sort()).toEqual([...paid].sort());
	expect(createdPoller.ran.map(({ id }) => id)).toEqual(stand.rows('orders').map(({ id }) => id));
}

test('every paid order runs exactly once in each trigger', async () => {
	const property = fc.asyncProperty(behaviours, steps, async (behaviour, script) => {
		const stand = await new Stand().start({ ...behaviour, maxAttempts: 2, retryDelayMs: 0 });
		try {
			await play(stand, script);
		} finally {
			await stand.stop();
		}
	});
	await fc.assert(property, { numRuns: 40, endOnFailure: true });
});
