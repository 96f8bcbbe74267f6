// A main process, a webhook process and two workers, on PostgreSQL and Redis.
import { outputOf } from '../../dev/n8n/EditorApi.cts';
import { startQueueServices } from '../../dev/n8n/queueServices.cts';
import { freePort, waitFor } from '../../dev/n8n/waiting.cts';
import { node } from '../../dev/n8n/workflows.cts';
import { postSigned } from '../../dev/simulator/byHand.cts';
import { offAndOn, wrongBusiness } from '../stories/triggers.cts';
import { wait } from '../stories/waiting.cts';
import { action, numbered, ORDER } from '../support/parameters.cts';
import { frequentPolls, RealN8n, triggerWorkflow } from '../support/RealN8n.cts';

const real = new RealN8n();
const workers = [];
let services;

const paidEvent = (id) => JSON.stringify({ event: 'orders.paid', order: { id } });
const startWorker = async () =>
	workers.push(await real.n8n.spawn(['worker'], await freePort(), /worker is now ready/));

beforeAll(async () => {
	services = await startQueueServices();
	const port = await freePort();
	// n8n notices a dead worker after 20 seconds here, and after more than a minute by default.
	const impatience = {
		QUEUE_WORKER_LOCK_DURATION: '15000',
		QUEUE_WORKER_LOCK_RENEW_TIME: '3000',
		QUEUE_WORKER_STALLED_INTERVAL: '5000',
	};
	await real.start({
		env: { ...services.env, ...impatience, WEBHOOK_URL: `http://localhost:${port}` },
	});
	await Promise.all([
		real.n8n.spawn(['webhook'], port, /Webhook listener waiting/),
		startWorker(),
		startWorker(),
	]);
	real.sim.world.behaviour.duplicateOrderReference = 'accept';
});
afterAll(async () => {
	await real.stop();
	await services?.stop();
});

/** Each event makes an order with no Reference ID, titled by the event. */
async function publishWriter(options = {}) {
	real.sim.traffic.reset();
	for (const table of ['orders', 'order_details']) real.sim.world.table(table).clear();
	const workflow = await real.publish(
		triggerWorkflow(
			'inkressTrigger',
			{ options, ...frequentPolls() },
			action('order.create', {
				...ORDER,
				additionalFields: { title: '={{ $json.event_id }}' },
			}),
		),
	);
	const path = `/webhook/${workflow.nodes[0].webhookId}/webhook`;
	const send = async (n, origin = real.n8n.webhookUrl) => {
		const signing = { secret: real.sim.world.app.webhookSecret, id: `${workflow.id}-${n}` };
		expect(await postSigned(origin + path, paidEvent(n), signing)).toBe(200);
	};
	const passed = async () =>
		(await real.api.executions(workflow.id)).flatMap((run) => outputOf(run, 'Trigger')).length;
	const expectOneOrderEach = (count) =>
		expect(
			real
				.rows('order_details')
				.map(({ title }) => title)
				.sort(),
		).toEqual(
			numbered(count)
				.map(({ n }) => `${workflow.id}-${n}`)
				.sort(),
		);
	return { workflow, send, passed, expectOneOrderEach };
}

test('an expired token is refreshed once across the workers', async () => {
	const { send, passed, expectOneOrderEach } = await publishWriter();
	const before = real.sim.grants.refreshes;
	real.sim.grants.expireAccessTokens();
	await Promise.all(numbered(20).map(({ n }) => send(n)));

	expect(await passed()).toBe(20);
	expectOneOrderEach(20);
	expect(real.sim.grants).toMatchObject({ refreshes: before + 1, reuses: 0 });
	expect(workers.map(({ output }) => /Worker started execution/.test(output))).toEqual([
		true,
		true,
	]);
});

test('no repeat slips through one webhook process, whether simultaneous or later', async () => {
	const { send, passed, expectOneOrderEach } = await publishWriter();
	for (const { n } of numbered(50)) await Promise.all([send(n), send(n), send(n)]);
	expect(await passed()).toBe(50);

	// The main process has not seen them, so these meet the duplicate list that the workers share.
	await Promise.all(numbered(50).map(({ n }) => send(n, real.n8n.url)));
	expect(await passed()).toBe(50);
	expectOneOrderEach(50);
});

test('repeats that reach two processes at the same moment may slip through, and still write once', async () => {
	const { send, passed, expectOneOrderEach } = await publishWriter();
	for (const { n } of numbered(100)) await Promise.all([send(n), send(n, real.n8n.url)]);
	const slipped = (await passed()) - 100;

	process.stdout.write(
		`Simultaneous repeats that slipped through across two receiving processes: ${slipped} of 100. Doubled writes: ${real.rows('orders').length - 100}\n`,
	);
	expectOneOrderEach(100);
});

test('off and on, reconnecting and a wrong business cost no payment, and each caught-up one has its execution', async () => {
	const stories = [];
	for (const story of [offAndOn, wrongBusiness])
		for (const type of ['inkressTrigger', 'inkressPollTrigger'])
			stories.push([story, await real.shop(), type]);
	await Promise.all(stories.map(([story, ...given]) => story(...given)));
});

test('a wait for payment holds no worker, and goes on', async () => {
	const order = real.sim.orders.add();
	const waiting = await real.startWaiting(
		[wait(), node('Next', 'n8n-nodes-base.noOp')],
		[{ id: order.id }],
	);
	const statuses = (await real.api.executions(waiting.workflowId)).map(({ status }) => status);
	expect(statuses).toEqual(['waiting', 'waiting', 'waiting']);
	real.sim.orders.pay(order);
	expect(outputOf(await real.ended(waiting), 'Next')).toMatchObject([{ id: order.id, paid: true }]);
});

test("with 'Rerun Interrupted Events', a killed worker loses no event and makes no second write", async () => {
	const { workflow, expectOneOrderEach } = await publishWriter({ rerunInterrupted: true });
	const { traffic, deliveries } = real.sim;
	const subscription = real.rows('webhook_urls').at(-1);
	// Through the simulator, so that each is in its delivery log.
	const deliver = (n) =>
		deliveries.attempt(subscription, {
			event: 'orders.paid',
			id: `${workflow.id}-${n}`,
			text: paidEvent(n),
		});
	traffic.latencyMs = 8000;
	await Promise.all(numbered(16).flatMap(({ n }) => [deliver(n), deliver(n)]));
	await waitFor('writes to be under way', () => traffic.to('POST /orders').length >= 12);
	await workers[0].stop('SIGKILL');
	traffic.latencyMs = 0;

	const cutShort = (await real.api.executions(workflow.id)).filter(
		({ status }) => status !== 'success',
	);
	expect(cutShort.length).toBeGreaterThan(0);
	expect(await real.reached(workflow, 16, 300_000)).toHaveLength(16);
	expectOneOrderEach(16);
}, 480_000);
