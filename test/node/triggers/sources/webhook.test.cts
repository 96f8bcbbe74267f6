import { sign } from '../../../../dev/simulator/Deliveries.cts';
import { MAX_KEYS } from '../../../../nodes/Inkress/triggers/dedupe/SeenKeys';
import { keysOfEvent } from '../../../../nodes/Inkress/triggers/dedupe/storedKeys';
import { letTimePass, MINUTE } from '../../../support/clock.cts';
import { duplicateStore, warnings } from '../../../support/engine.cts';
import { byId, numbered } from '../../../support/parameters.cts';
import { PublishedTrigger } from '../../../support/PublishedTrigger.cts';
import { useStand } from '../../../support/Stand.cts';

const stand = useStand();
const SIGNATURE = 'X-Inkress-Webhook-Signature';
const paid = (id, more = {}) => ({ event: 'orders.paid', order: { id, status: 'paid' }, ...more });
const withId = (id) => ({ 'X-Inkress-Webhook-ID': id });
const publish = (parameters = {}) =>
	new PublishedTrigger(stand, 'inkressTrigger', { events: ['orders'], ...parameters })
		.listenToSimulator()
		.publish();
const orderIds = (trigger) => trigger.ran.map(({ order }) => order.id);

test('an order means the same in an event as in a read', async () => {
	const trigger = await publish({ events: ['orders.paid'] });
	const order = stand.sim.orders.add();
	stand.sim.orders.pay(order);
	await stand.sim.deliveries.settled();
	const [delivery] = stand.rows('webhook_deliveries');

	expect(trigger.ran).toEqual([
		{
			event: 'orders.paid',
			event_id: delivery.event_id,
			test: false,
			source: 'webhook',
			order: await stand.one('order.get', { orderId: byId(order.id) }),
			payload: JSON.parse(delivery.request_body),
		},
	]);
});

test('a body with odd spacing, escapes, emoji and 10.50 verifies, but not with one byte changed', async () => {
	const trigger = await publish();
	const text =
		'{ "event" :"orders.paid",\n\t"order":{"id":1,"total":10.50,"title":"caf\\u00e9 \\/ ☕🎉"} }';
	const headers = { [SIGNATURE]: sign(stand.sim.world.app.webhookSecret, text) };

	expect(await trigger.receive(text.replace('10.50', '10.5 '), headers)).toBe(401);
	expect(await trigger.receive(text, headers)).toBe(200);
	expect(trigger.ran).toMatchObject([{ order: { total: 10.5, title: 'café / ☕🎉' } }]);
});

test.each([undefined, '', 'short', 'é'.repeat(44), sign('whsec_wrong', JSON.stringify(paid(1)))])(
	'the signature %j gets 401 and a log line',
	async (signature) => {
		const trigger = await publish();
		expect(
			await trigger.receive(
				JSON.stringify(paid(1)),
				signature === undefined ? {} : { [SIGNATURE]: signature },
			),
		).toBe(401);
		expect(trigger.executions).toBe(0);
		expect(warnings()).toEqual([
			expect.stringMatching(/signature is missing or does not match.*'Webhook Secret'/),
		]);
	},
);

test('a burst shares one load of the credential, a new secret works at once, and the old one soon stops', async () => {
	const trigger = await publish();
	const text = JSON.stringify(paid(9));
	const signedWith = (secret) => trigger.receive(text, { [SIGNATURE]: sign(secret, text) });
	const loads = jest.spyOn(stand.credentials, 'get');
	for (const { n } of numbered(3)) await trigger.send(paid(n));
	expect(loads).toHaveBeenCalledTimes(1);

	stand.credential.webhookSecret = 'whsec_second';
	expect(await signedWith('whsec_second')).toBe(200);
	stand.credential.webhookSecret = 'whsec_third';
	letTimePass(6000);
	expect(await signedWith('whsec_second')).toBe(401);
});

test('a secret that was blanked after publishing verifies nothing', async () => {
	const trigger = await publish();
	stand.credential.webhookSecret = '';
	expect(await trigger.receive('{}', { [SIGNATURE]: sign('', '{}') })).toBe(401);
});

test.each([
	['too large', JSON.stringify(paid(1, { pad: 'x'.repeat(1024 * 1024) })), 413],
	['too deep', `{"event":"orders.paid","order":${'['.repeat(9000)}${']'.repeat(9000)}}`, 400],
	['not JSON', 'hello', 400],
	['not chosen', JSON.stringify({ event: 'financial_requests.requested' }), 200],
	['for another merchant', JSON.stringify(paid(1, { merchant_id: 184 })), 200],
	['a test payment', JSON.stringify(paid(1, { test: true })), 200],
])('a signed body that is %s runs nothing', async (_what, text, status) => {
	const trigger = await publish();
	expect(await trigger.send(text, { 'X-Inkress-Webhook-Event': 'orders.paid' })).toBe(status);
	expect(trigger.executions).toBe(0);
});

test('test payments and test sends run when the builder opts in, and samples run in the editor', async () => {
	const [plain, optedIn] = [
		await publish(),
		await publish({ options: { includeTestPayments: true } }),
	];
	for (const trigger of [plain, optedIn]) {
		await trigger.send(paid(1), { 'X-Inkress-Test-Transaction': 'true' });
		await trigger.send(paid(2), { 'X-Inkress-Webhook-Test': 'true' });
		await trigger.send(paid(3), { 'X-Inkress-Webhook-Test': 'true' }, 'manual');
	}
	expect([orderIds(plain), orderIds(optedIn)]).toEqual([[3], [1, 2, 3]]);
	expect(optedIn.ran.map((item) => item.test)).toEqual([true, true, true]);
});

test('a disconnection reaches a trigger that chose it beside other events', async () => {
	const trigger = await publish({ events: ['orders.paid', 'app.disconnected'] });
	stand.sim.grants.disconnect();
	await stand.sim.deliveries.settled();
	expect(trigger.ran).toMatchObject([
		{
			event: 'app.disconnected',
			disconnection: { merchant_id: 183, reason: 'revoked_by_business' },
		},
	]);
});

describe('repeats', () => {
	test('ten events, each sent three times at once and once later, run once each', async () => {
		const trigger = await publish();
		const sendAll = () =>
			Promise.all(numbered(10).map(({ n }) => trigger.send(paid(n), withId(`e${n}`))));
		await Promise.all([sendAll(), sendAll(), sendAll()]);
		expect(trigger.executions).toBe(10);

		letTimePass(MINUTE);
		await sendAll();
		expect(orderIds(trigger).sort((a, b) => a - b)).toEqual(numbered(10).map(({ n }) => n));
	});

	test('the same body under another ID is a repeat, and so is the same ID with a fresher body', async () => {
		const trigger = await publish();
		await trigger.send(paid(1), withId('a'));
		letTimePass(MINUTE);
		await trigger.send(paid(1), withId('forged'));
		await trigger.send(paid(1, { sent_at: 2 }), withId('a'));
		expect(orderIds(trigger)).toEqual([1]);
	});

	test('different events run, even about one order or under one ID', async () => {
		const trigger = await publish();
		for (const body of [paid(1), paid(1, { event: 'orders.shipped' }), paid(2)])
			await trigger.send(body, withId('same'));
		expect(orderIds(trigger)).toEqual([1, 1, 2]);
	});

	test.each(['manual', 'retry'])('a run in %s mode is never filtered', async (mode) => {
		const trigger = await publish();
		await trigger.send(paid(1));
		expect(await trigger.runWith(trigger.inputs.at(-1), mode)).toHaveLength(1);
	});

	test('when the list cannot be used, the event goes on with a warning', async () => {
		const trigger = await publish();
		jest
			.spyOn(duplicateStore, 'checkProcessedAndRecord')
			.mockRejectedValue(new Error('database is locked'));
		await trigger.send(paid(1));

		expect(orderIds(trigger)).toEqual([1]);
		expect(warnings()).toEqual([
			expect.stringMatching(/could not use its duplicate list.*database is locked/),
		]);
	});

	test('the list is bounded, and remembers 10,000 events', async () => {
		const trigger = await publish();
		const keys = (n) =>
			keysOfEvent(
				{ event: 'orders.paid', event_id: `e${n}`, order: { id: n }, payload: paid(n) },
				'',
				0,
			);
		await trigger.runWith(
			numbered(12_000).map(({ n }) => ({ json: paid(n), ticket: { keys: keys(n) } })),
			'webhook',
		);
		const stored = duplicateStore.rows.get(`${trigger.row.id}:${trigger.node.id}`);

		expect(stored).toHaveLength(MAX_KEYS);
		expect(stored).toEqual(expect.arrayContaining(keys(2001)));
	});
});
