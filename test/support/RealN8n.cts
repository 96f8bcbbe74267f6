import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';

import { outputOf } from '../../dev/n8n/EditorApi.cts';
import { N8n } from '../../dev/n8n/N8n.cts';
import { waitFor } from '../../dev/n8n/waiting.cts';
import { chain, itemsFromWebhook, node, PACK, withCredential } from '../../dev/n8n/workflows.cts';
import { Simulator } from '../../dev/simulator/Simulator.cts';

/** The packed tarball in a real n8n, connected to a simulator by OAuth. */
export class RealN8n {
	shops = [];

	async start(launchOptions = {}) {
		this.sim = await Simulator.start({ retryDelayMs: 100, maxAttempts: 2 });
		this.n8n = await N8n.launch(launchOptions);
		this.api = this.n8n.api;
		this.credentialId = await this.connect();
		return this;
	}

	/** Another simulator and credential in the same n8n, so that tests can run side by side. */
	async shop(behaviour = {}) {
		const shop = Object.assign(new RealN8n(), { n8n: this.n8n, api: this.api });
		shop.sim = await Simulator.start({ retryDelayMs: 100, maxAttempts: 2, ...behaviour });
		shop.credentialId = await shop.connect();
		this.shops.push(shop);
		return shop;
	}

	async stop() {
		await this.n8n?.dispose();
		for (const { sim } of [this, ...this.shops]) await sim?.stop();
	}

	async connect(overrides = {}) {
		return await this.api.connect(
			await this.api.createCredential({ ...this.sim.credential, ...overrides }),
		);
	}

	rows(table) {
		return this.sim.world.rows(table);
	}

	async create(draft, credentialId = this.credentialId) {
		return await this.api.createWorkflow(withCredential(draft, credentialId));
	}

	async publish(draft, credentialId) {
		const workflow = await this.create(draft, credentialId);
		await this.api.publish(workflow.id);
		return workflow;
	}

	async call(path, items = [{}]) {
		const headers = { 'content-type': 'application/json' };
		const response = await fetch(`${this.n8n.webhookUrl}/webhook/${path}`, {
			method: 'POST',
			headers,
			body: JSON.stringify({ items }),
		});
		return await response.json();
	}

	/** Publishes `nodes` behind a webhook. `call` runs them on items; `run` also returns the execution. */
	async job(...nodes) {
		const path = randomUUID();
		const { id } = await this.publish(chain(path, ...itemsFromWebhook(path), ...nodes));
		const call = async (items) => await this.call(path, items);
		const run = async (items) => {
			await call(items);
			return await this.api.execution((await this.api.listExecutions(id)).at(-1).id);
		};
		return { id, call, run };
	}

	/** Waits until at least `count` items have reached the node called "Next", and returns them all. */
	async reached(workflow, count, timeoutMs = 90_000) {
		return await waitFor(
			`${count} items`,
			async () => {
				const items = (await this.api.executions(workflow.id)).flatMap((run) =>
					outputOf(run, 'Next'),
				);
				return items.length >= count ? items : await sleep(500, false);
			},
			timeoutMs,
		);
	}

	/** Waits until the shop's triggers have begun `count` more polls of the orders, between them. */
	async polls(count, isPoll = ({ order }) => order === 'updated_at desc') {
		const begun = () => this.sim.traffic.log.filter(({ query }) => isPoll(query)).length;
		const wanted = begun() + count;
		await waitFor(`${count} polls`, () => begun() >= wanted, 150_000);
	}

	/** Publishes `nodes` behind a webhook, sends it items, and returns the execution once it waits. */
	async startWaiting(nodes, items = [{}], finish = (draft) => draft) {
		const path = randomUUID();
		const [start, split] = itemsFromWebhook(path);
		start.parameters = { path, httpMethod: 'POST' };
		const workflow = await this.publish(finish(chain(path, start, split, ...nodes)));
		await this.call(path, items);
		const first = await waitFor(
			'the execution',
			async () => (await this.api.listExecutions(workflow.id))[0],
		);
		expect((await this.api.execution(first.id)).status).toBe('waiting');
		return { ...first, workflowId: workflow.id };
	}

	/** Waits for an execution to wait no more. */
	async ended({ id }, timeoutMs = 200_000) {
		const read = async () => {
			const execution = await this.api.execution(id);
			return execution.status === 'waiting' ? await sleep(1500, false) : execution;
		};
		return await waitFor(`the end of execution ${id}`, read, timeoutMs);
	}

	/** Publishes a change to the workflow's nodes. */
	async edit({ id }, change) {
		const stored = await this.api.call('GET', `/workflows/${id}`);
		const { nodes, connections } = withCredential(change(stored) ?? stored, this.credentialId);
		await this.api.call('PATCH', `/workflows/${id}`, { nodes, connections });
		await this.api.publish(id);
	}

	payNewOrder() {
		const order = this.sim.orders.add();
		this.sim.orders.pay(order);
		return order;
	}
}

/** No one rule may poll more than once a minute, but four rules can take turns. */
export function frequentPolls() {
	const first = Math.floor(Math.random() * 15);
	const item = [0, 15, 30, 45].map((second) => ({
		mode: 'custom',
		cronExpression: `${first + second} * * * * *`,
	}));
	return { pollTimes: { item } };
}

export function triggerWorkflow(type = 'inkressTrigger', parameters = {}, ...after) {
	return chain(
		randomUUID(),
		node('Trigger', `${PACK}.${type}`, parameters, {
			typeVersion: type === 'inkressTrigger' ? 1.2 : 1.1,
		}),
		...after,
		node('Next', 'n8n-nodes-base.noOp'),
	);
}

/** One n8n for the whole file. Each test's workflows are unpublished after it. */
export function useRealN8n(launchOptions = {}) {
	const real = new RealN8n();
	beforeAll(async () => await real.start(launchOptions));
	afterEach(async () => {
		real.sim.traffic.reset();
		for (const { id, active } of await real.api.call('GET', '/workflows'))
			if (active) await real.api.unpublish(id);
		real.sim.traffic.reset();
	});
	afterAll(async () => await real.stop());
	return real;
}
