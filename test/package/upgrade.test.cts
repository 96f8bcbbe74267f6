// Publishes with a release, stops n8n, installs today's tarball and starts it again.
import { outputOf } from '../../dev/n8n/EditorApi.cts';
import { checkOutRelease, installPack, packTarball, RELEASES } from '../../dev/n8n/pack.cts';
import { node } from '../../dev/n8n/workflows.cts';
import { postSigned } from '../../dev/simulator/byHand.cts';
import { wait } from '../stories/waiting.cts';
import { frequentPolls, triggerWorkflow } from '../support/RealN8n.cts';
import { tellStories } from '../support/stories.cts';

/** Every release has version 1 of both triggers. */
function inVersion1(draft) {
	draft.nodes[0].typeVersion = 1;
	return draft;
}

const story = (type, parameters = {}) =>
	async function* (shop) {
		const { sim } = shop;
		sim.world.behaviour.paymentMovesUpdatedAt = true;
		const [history, open] = [sim.orders.add({ status: 3 }), sim.orders.add()];
		const workflow = await shop.publish(
			inVersion1(triggerWorkflow(type, { ...frequentPolls(), ...parameters })),
		);
		const ran = [shop.payNewOrder(), shop.payNewOrder()];
		const backfilled = parameters.filters ? [history] : [];
		await shop.reached(workflow, ran.length + backfilled.length);
		yield;
		const missed = [shop.payNewOrder(), ...(parameters.event === 'created' ? [] : [open])];
		sim.orders.pay(open);
		for (const order of [history, ran[0]]) sim.orders.setStatus(order, 7);
		await sim.deliveries.settled();
		yield;
		const expected = [...backfilled, ...ran, ...missed, shop.payNewOrder()].map(({ id }) => id);
		await shop.reached(workflow, expected.length);
		for (const { url, request_body } of shop.rows('webhook_deliveries')) {
			await postSigned(url, request_body, { secret: sim.world.app.webhookSecret, id: 'another' });
		}
		await shop.polls(3);

		const ids = (await shop.reached(workflow, 0)).map((item) => item.order?.id ?? item.id);
		expect(ids.sort()).toEqual(expected.sort());
	};

const triggerStories = {
	'the Inkress Trigger repeats nothing and misses nothing': story('inkressTrigger'),
	'nor does the Poll Trigger, for paid orders': story('inkressPollTrigger', { event: 'paid' }),
	'or for new ones': story('inkressPollTrigger', { event: 'created' }),
	'or with a Start Date': story('inkressPollTrigger', {
		event: 'paid',
		filters: { startDate: '2020-01-01' },
	}),
};

const waitingStories = {
	async *'an execution that waits for a payment goes on when it comes'(shop) {
		const order = shop.sim.orders.add();
		const run = await shop.startWaiting(
			[wait({}, { typeVersion: 1.1 }), node('Next', 'n8n-nodes-base.noOp')],
			[{ id: order.id }],
		);
		yield;
		yield;
		expect((await shop.api.execution(run.id)).status).toBe('waiting');
		shop.sim.orders.pay(order);
		expect(outputOf(await shop.ended(run), 'Next')).toMatchObject([{ id: order.id, paid: true }]);
	},
};

describe.each([
	[RELEASES[1], triggerStories],
	[RELEASES[2], { ...triggerStories, ...waitingStories }],
])('from %s', (commit, stories) =>
	tellStories(stories, {
		launchOptions: async () => {
			const folder = await checkOutRelease(commit);
			return { pack: await packTarball(folder, folder) };
		},
		whileDown: ({ n8n }) => installPack(n8n.userFolder, process.env.INKRESS_TARBALL),
		signal: 'SIGTERM',
	}),
);
