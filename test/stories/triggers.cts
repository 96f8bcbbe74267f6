// Both triggers through edits, copies, outages and SIGKILL.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';

import { importExamples } from '../../dev/examples.cts';
import { outputOf } from '../../dev/n8n/EditorApi.cts';
import { waitFor } from '../../dev/n8n/waiting.cts';
import { chain, node } from '../../dev/n8n/workflows.cts';
import { postSigned } from '../../dev/simulator/byHand.cts';
import { action, numbered, ORDER } from '../support/parameters.cts';
import { frequentPolls, triggerWorkflow } from '../support/RealN8n.cts';

const draftOf = (type, parameters, ...steps) =>
	triggerWorkflow(type, { ...frequentPolls(), ...parameters }, ...steps);
const idOf = (item) => item.order?.id ?? item.id;

/** Waits for the orders to run, and then for two more polls to add nothing. */
async function expectOnce(shop, workflow, orders, isPoll) {
	await shop.reached(workflow, orders.length, 300_000);
	await shop.polls(2, isPoll);
	expect((await shop.reached(workflow, 0)).map(idOf).sort()).toEqual(orders.map(idOf).sort());
}

export async function payUndelivered(shop) {
	const { post } = shop.sim.deliveries;
	shop.sim.deliveries.post = () => Promise.reject(new Error('Lost'));
	const order = shop.payNewOrder();
	await shop.sim.deliveries.settled();
	shop.sim.deliveries.post = post;
	return order;
}

/** Disconnected, unpublished, reconnected and published again. It is told in queue mode too. */
export async function offAndOn(shop, type) {
	const workflow = await shop.publish(draftOf(type));
	const paid = [shop.payNewOrder()];
	await shop.reached(workflow, 1);
	shop.sim.grants.disconnect();
	paid.push(shop.payNewOrder());
	await shop.api.unpublish(workflow.id);
	paid.push(shop.payNewOrder(), shop.payNewOrder());
	await shop.api.connect(shop.credentialId);
	await shop.api.publish(workflow.id);
	await expectOnce(shop, workflow, paid);
	// A poll that met the dead connection has left a failed execution.
	const runs = (await shop.api.runs(workflow.id)).filter(({ status }) => status === 'success');
	expect(runs).toHaveLength(type === 'inkressTrigger' ? 4 : 2);
}

/** The wrong business for one poll, and then the right one. It is told in queue mode too. */
export async function wrongBusiness(shop, type) {
	const workflow = await shop.publish(draftOf(type));
	await shop.api.connect(shop.credentialId, 184);
	await shop.polls(1);
	// The node reuses a loaded credential for five seconds.
	await sleep(6000);
	const paid = [shop.payNewOrder()];
	await shop.sim.deliveries.settled();
	expect(await shop.api.runs(workflow.id)).toEqual([]);
	await shop.api.connect(shop.credentialId, 183);
	await shop.reached(workflow, 1, 150_000);
	shop.sim.orders.pay(shop.sim.orders.add({}, 184));
	await expectOnce(shop, workflow, paid);
}

const storiesOf = (type) => ({
	async *[`${type}: turning it off, reconnecting and turning it on loses no payment`](shop) {
		await offAndOn(shop, type);
		yield;
	},

	async *[`${type}: a wrong business costs no payment, and its own do not run`](shop) {
		yield;
		yield;
		await wrongBusiness(shop, type);
	},

	async *[`${type}: an edit, a rename, lost static data and SIGKILL cost no payment and run no history`](
		shop,
	) {
		const history = shop.payNewOrder();
		shop.sim.world.clockOffsetMs += 5000;
		const workflow = await shop.publish(draftOf(type));
		const paid = [await payUndelivered(shop)];
		shop.sim.traffic.rules.push(
			({ method }) =>
				void (method === 'POST' && paid.length === 1 && paid.push(shop.payNewOrder())),
		);
		await shop.edit(workflow, ({ nodes, connections }) => {
			nodes[0].name = 'Renamed';
			return { nodes, connections: { Renamed: connections.Trigger } };
		});
		await expectOnce(shop, workflow, paid);
		yield;
		await shop.n8n.setStaticData(workflow.id, {});
		shop.sim.world.table('webhook_urls').clear();
		shop.sim.orders.setStatus(history, 7);
		paid.push(shop.payNewOrder());
		yield;
		await expectOnce(shop, workflow, paid);
	},

	async *[`${type}: a second trigger and a copy of the workflow each run every payment once`](
		shop,
	) {
		const workflow = await shop.publish(draftOf(type));
		const [second] = draftOf(type).nodes;
		await shop.edit(workflow, ({ nodes, connections }) => ({
			nodes: [...nodes, { ...second, name: 'Second' }],
			connections: { ...connections, Second: connections.Trigger },
		}));
		const { nodes, connections, staticData } = await shop.api.call(
			'GET',
			`/workflows/${workflow.id}`,
		);
		const copied = nodes
			.filter(({ name }) => name !== 'Second')
			.map((one) => ({ ...one, webhookId: randomUUID() }));
		const copy = await shop.create({
			name: 'Copy',
			nodes: copied,
			connections: { Trigger: connections.Trigger },
		});
		await shop.n8n.setStaticData(copy.id, staticData);
		expect((await shop.api.call('GET', `/workflows/${copy.id}`)).staticData).toEqual(staticData);
		// Older n8n releases withdraw a trigger for the edit above.
		const deletions = () => shop.sim.traffic.log.filter(({ method }) => method === 'DELETE');
		const byTheEdit = deletions();
		await shop.api.publish(copy.id);

		const paid = [await payUndelivered(shop), shop.payNewOrder()];
		await shop.reached(workflow, 4);
		await shop.reached(copy, 2);
		yield;
		paid.push(shop.payNewOrder());
		yield;
		await expectOnce(shop, workflow, [...paid, ...paid]);
		await expectOnce(shop, copy, paid);
		expect(deletions()).toEqual(byTheEdit);
	},

	async *[`${type}: 60 orders paid while n8n is down each run once`](shop) {
		const workflow = await shop.publish(draftOf(type));
		await shop.polls(1);
		yield;
		const paid = numbered(60).map(() => shop.payNewOrder());
		await shop.sim.deliveries.settled();
		yield;
		await expectOnce(shop, workflow, paid);
		expect(await shop.api.runs(workflow.id)).toHaveLength(type === 'inkressTrigger' ? 60 : 1);
	},

	async *[`${type}: the error workflow finishes a run that SIGKILL cut short, with no second write`](
		shop,
	) {
		const { 'retry-crashed-run': onError } = await importExamples(
			shop.n8n,
			shop.credentialId,
			/retry/,
		);
		await shop.api.publish(onError.id);
		const draft = draftOf(
			type,
			{},
			{ ...action('category.create', { name: 'Made once' }), name: 'First' },
			action('order.create', { ...ORDER, options: { timeout: 300_000 } }),
		);
		const workflow = await shop.publish({
			...draft,
			settings: { ...draft.settings, errorWorkflow: onError.id },
		});
		shop.sim.world.behaviour.duplicateOrderReference = 'accept';
		// The first node has finished when n8n is killed, and the second has its write under way.
		shop.sim.traffic.fail('POST /orders', 'time-out');
		shop.payNewOrder();
		await waitFor('the write', () => shop.sim.traffic.to('POST /orders').length, 90_000);
		yield;
		yield;
		expect(await shop.reached(workflow, 1)).toHaveLength(1);
		await shop.polls(2);
		const runs = await shop.api.runs(workflow.id);
		expect(runs.map(({ status }) => status)).toEqual(['crashed', 'success']);
		expect(shop.rows('categories')).toHaveLength(1);
		const made = shop.rows('orders').filter(({ total }) => total === ORDER.total);
		expect(outputOf(runs[1], 'Next').map(idOf)).toEqual(made.map(idOf));
	},
});

export const triggerStories = {
	...storiesOf('inkressTrigger'),
	...storiesOf('inkressPollTrigger'),

	async *'a Start Date runs an earlier payment, and restoring a version with the other trigger repeats none'(
		shop,
	) {
		const paid = [shop.payNewOrder()];
		shop.sim.world.clockOffsetMs += 5000;
		const draft = draftOf('inkressTrigger', { options: { startDate: '2020-01-01' } });
		const workflow = await shop.publish(draft);
		await shop.reached(workflow, 1);
		for (const { nodes, connections } of [draftOf('inkressPollTrigger'), draft]) {
			paid.push(await payUndelivered(shop));
			await shop.edit(workflow, () => ({ nodes, connections }));
			await shop.reached(workflow, paid.length);
		}
		yield;
		yield;
		await expectOnce(shop, workflow, paid);
	},

	async *'a payment whose run n8n refuses, for a credential that is not shared, runs once that is mended'(
		shop,
	) {
		const workflow = await shop.publish(draftOf('inkressTrigger'));
		const moveTo = ({ id }) =>
			shop.api.call('PUT', `/workflows/${workflow.id}/transfer`, { destinationProjectId: id });
		const email = 'colleague@example.test';
		await shop.api.call('POST', '/invitations', [{ email, role: 'global:member' }]);
		const projects = await shop.api.call('GET', '/projects');
		const own = await shop.api.call('GET', '/projects/personal');
		await moveTo(projects.find(({ id }) => id !== own.id));
		shop.payNewOrder();
		await shop.sim.deliveries.settled();
		expect(shop.rows('webhook_deliveries')).toMatchObject([{ state: 'delivered' }]);
		for (const startedBy of ['webhook', 'trigger']) {
			const findRun = async () =>
				(await shop.api.runs(workflow.id)).find(({ mode }) => mode === startedBy);
			const { data } = await waitFor(`a refused ${startedBy} run`, findRun, 90_000);
			expect(data.resultData.error.message).toMatch(/does not have access/);
		}
		expect(await shop.reached(workflow, 0)).toEqual([]);
		await moveTo(own);
		await shop.reached(workflow, 1, 150_000);
		yield;
		yield;
		await shop.polls(2);
		expect(await shop.reached(workflow, 0)).toHaveLength(1);
	},

	async *'while webhooks arrive, polls start no execution, and repeats stay out after a restart'(
		shop,
	) {
		const workflow = await shop.publish(draftOf('inkressTrigger'));
		await shop.polls(2);
		const { length: atPublishing } = await shop.api.listExecutions(workflow.id);
		const paid = [shop.payNewOrder(), await shop.polls(1).then(() => shop.payNewOrder())];
		await expectOnce(shop, workflow, paid);
		const modes = (await shop.api.listExecutions(workflow.id)).map(({ mode }) => mode);
		expect(modes.slice(atPublishing)).toEqual(['webhook', 'webhook']);
		yield;
		yield;
		await shop.polls(1);
		const [{ url, request_body }] = shop.rows('webhook_deliveries');
		const signing = { secret: shop.sim.world.app.webhookSecret, id: 'another' };
		expect(await postSigned(url, request_body, signing)).toBe(200);
		await expectOnce(shop, workflow, paid);
	},

	async *'reminders come once each with the pay link, and only the latest after an outage'(shop) {
		const create = await shop.job(
			action('order.create', { ...ORDER, total: '={{ $json.n * 500 }}' }, { typeVersion: 1.1 }),
		);
		const [open, paid, late, old] = await create.call(numbered(4));
		const rowOf = ({ id }) => shop.sim.world.find('orders', id, 183);
		const age = (order, hours) =>
			(rowOf(order).inserted_at = new Date(Date.now() - hours * 3_600_000 + 5000).toISOString());
		age(old, 30);
		const workflow = await shop.publish(
			draftOf('inkressPollTrigger', { event: 'unpaid', afterHours: '24, 72', output: 'detailed' }),
		);
		await shop.polls(1, ({ inserted_at_lt }) => inserted_at_lt);
		shop.sim.orders.pay(rowOf(paid));
		for (const order of [open, paid]) age(order, 24);
		await shop.reached(workflow, 1);
		yield;
		age(late, 72);
		yield;
		await expectOnce(shop, workflow, [open, late], ({ inserted_at_lt }) => inserted_at_lt);
		expect(await shop.reached(workflow, 0)).toMatchObject([
			{ reminder: 1, after_hours: 24, paid: false, payment_url: open.payment_url },
			{ reminder: 2, after_hours: 72, payment_url: late.payment_url },
		]);
	},

	async *'a refused log is left alone, and payments are found all the same'(shop) {
		shop.sim.world.behaviour.deliveryLog = 403;
		const workflow = await shop.publish(draftOf('inkressTrigger'));
		const paid = [await payUndelivered(shop)];
		await expectOnce(shop, workflow, paid);
		// The first scheduled poll can start before n8n has stored what publishing found.
		expect(shop.sim.traffic.to('GET /webhook_deliveries').length).toBeLessThanOrEqual(2);
		yield;
	},

	async *'a dead connection starts the error workflow, and a payment made meanwhile runs after the reconnect'(
		shop,
	) {
		const onError = await shop.publish(
			chain(
				'errors',
				node('Error', 'n8n-nodes-base.errorTrigger'),
				node('Next', 'n8n-nodes-base.noOp'),
			),
		);
		const draft = draftOf('inkressTrigger');
		const workflow = await shop.publish({
			...draft,
			settings: { ...draft.settings, errorWorkflow: onError.id },
		});
		shop.sim.grants.disconnect();
		const paid = [shop.payNewOrder()];
		expect(JSON.stringify(await shop.reached(onError, 1))).toContain('revoked or has expired');

		await shop.api.connect(shop.credentialId);
		await waitFor('the subscription', () => shop.rows('webhook_urls').length === 1, 90_000);
		paid.push(shop.payNewOrder());
		yield;
		yield;
		await expectOnce(shop, workflow, paid);
	},
};
