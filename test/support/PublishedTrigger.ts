import { randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';

import { HookContext, PollContext, WebhookContext } from 'n8n-core';

import { chain, node, PACK, withCredential } from '../../dev/n8n/workflows';
import { sign } from '../../dev/simulator/Deliveries';
import { additionalData, buildWorkflow, startingWith } from './engine';

/** Plays n8n's part for one trigger node: when it calls what, and when it saves static data. */
export class PublishedTrigger {
	baseUrl = 'http://localhost:5678';

	/** What is in the database. */
	saved = {};

	/** Every item that reached the node after the trigger. */
	ran = [];

	executions = 0;

	constructor(stand, type, parameters, name = 'Trigger') {
		this.stand = stand;
		this.id = randomUUID();
		this.node = node(name, `${PACK}.${type}`, parameters);
		this.credentialId = stand.credentialId;
	}

	get url() {
		return `${this.baseUrl}/webhook/${this.node.webhookId}/webhook`;
	}

	get state() {
		return this.live.getStaticData('node', this.node).state;
	}

	load(staticData = this.saved) {
		const draft = withCredential(chain('test', this.node, node('Next', 'pass')), this.credentialId);
		const workflow = buildWorkflow(draft, { id: this.id, staticData: structuredClone(staticData) });
		const trigger = workflow.nodes[this.node.name];
		return { workflow, trigger, type: workflow.nodeTypes.getByName(trigger.type) };
	}

	data(mode, more = {}) {
		const urls = {
			webhookBaseUrl: `${this.baseUrl}/webhook`,
			webhookTestBaseUrl: `${this.baseUrl}/webhook-test`,
		};
		return additionalData(this.stand.credentials, mode, { ...urls, ...more });
	}

	save(workflow) {
		if (workflow.staticData.__dataChanged)
			this.saved = JSON.parse(JSON.stringify(workflow.staticData));
	}

	async hook({ workflow, trigger, type }, method, mode, activation, isTest = false) {
		const context = new HookContext(workflow, trigger, this.data(mode), mode, activation, {
			isTest,
		});
		this.onHookContext?.(context);
		return await type.webhookMethods?.default[method].call(context);
	}

	async publish(activation = 'activate') {
		const loaded = this.load();
		const { workflow, trigger } = loaded;
		this.live = workflow;
		this.pollContext = new PollContext(
			workflow,
			trigger,
			this.data('trigger'),
			'trigger',
			activation,
		);
		try {
			if (!(await this.hook(loaded, 'checkExists', 'trigger', activation)))
				await this.hook(loaded, 'create', 'trigger', activation);
			await this.poll();
		} finally {
			this.save(workflow);
		}
		return this;
	}

	/** Forgets what was only in memory. */
	async restart() {
		return await this.publish('init');
	}

	async unpublish() {
		const loaded = this.load();
		await this.hook(loaded, 'delete', 'internal', 'update');
		this.save(loaded.workflow);
	}

	/** Listens in the editor, and returns the way to stop. */
	async listen() {
		const loaded = this.load({});
		if (!(await this.hook(loaded, 'checkExists', 'manual', 'manual', true)))
			await this.hook(loaded, 'create', 'manual', 'manual', true);
		return async () => await this.hook(loaded, 'delete', 'internal', 'update', true);
	}

	async runWith(items, mode) {
		const { workflow } = this.load();
		this.executions++;
		const { error, json } = await this.stand.execute(workflow, startingWith(workflow, items), mode);
		if (error) throw error;
		this.ran.push(...json('Next'));
		return json('Next');
	}

	/** Returns what reached the next node. Static data is saved only when the poll emits. */
	async poll() {
		const emitted = await this.load().type.poll.call(this.pollContext);
		if (!emitted) return [];
		this.save(this.live);
		return await this.runWith(
			emitted[0].map(({ json }) => json),
			'trigger',
		);
	}

	async pollUntilIdle() {
		const all = [];
		for (let idle = 0; idle < 2; ) {
			const items = await this.poll();
			all.push(...items);
			idle = items.length ? 0 : idle + 1;
		}
		return all;
	}

	async pollInEditor() {
		const { workflow, trigger, type } = this.load();
		const emitted = await type.poll.call(
			new PollContext(workflow, trigger, this.data('manual'), 'manual', 'manual'),
		);
		this.save(workflow);
		return emitted?.[0].map(({ json }) => json) ?? [];
	}

	/** One HTTP request to the webhook. Returns its status. */
	async receive(text, headers, mode = 'webhook') {
		const { workflow, trigger, type } = this.load();
		const httpRequest = {
			rawBody: Buffer.from(text),
			headers: Object.fromEntries(new Headers(headers)),
		};
		const httpResponse = Object.assign(new EventEmitter(), {
			statusCode: 200,
			status: (statusCode) => Object.assign(httpResponse, { statusCode }),
			json: () => {},
		});
		const context = new WebhookContext(
			workflow,
			trigger,
			this.data(mode, { httpRequest, httpResponse }),
			mode,
			{},
			[],
			null,
		);
		const { workflowData } = await type.webhook.call(context);
		Object.assign(httpResponse, { writableFinished: true }).emit('close');
		if (workflowData)
			await this.runWith(
				workflowData[0].map(({ json }) => json),
				mode,
			);
		return httpResponse.statusCode;
	}

	/** Sends a correctly signed body. */
	async send(body, headers = {}, mode = 'webhook') {
		const text = typeof body === 'string' ? body : JSON.stringify(body);
		const signature = sign(this.stand.sim.world.app.webhookSecret, text);
		return await this.receive(text, { 'X-Inkress-Webhook-Signature': signature, ...headers }, mode);
	}

	/** Routes the simulator's deliveries here. While `isDown`, they fail. */
	listenToSimulator() {
		this.stand.sim.deliveries.post = async (url, headers, text) => {
			if (this.isDown || url !== this.url) throw new Error('Connection refused');
			return { status: await this.receive(text, headers), text: '' };
		};
		return this;
	}
}
