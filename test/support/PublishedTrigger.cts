import { randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';

import { HookContext, PollContext, WebhookContext } from 'n8n-core';

import { chain, node, PACK, withCredential } from '../../dev/n8n/workflows.cts';
import { sign } from '../../dev/simulator/Deliveries.cts';
import { processMemory } from '../../nodes/Inkress/host/processMemory';
import { additionalData, buildWorkflow, startingWith } from './engine.cts';

export const POLL_MODES = ['default', 'scheduler', 'cursors'];

/** Plays n8n's part for one trigger node: when it calls what, and when it saves static data. */
export class PublishedTrigger {
	baseUrl = 'http://localhost:5678';

	/** One of `POLL_MODES`: n8n's default polls, its durable scheduler, or durable cursors too. */
	polls = 'default';

	/** The workflow's row in the database. Triggers of one workflow share it. */
	row = { id: randomUUID(), staticData: {} };

	/** Every item that reached the node after the trigger. */
	ran = [];

	/** The input of each execution, as n8n stores it. */
	inputs = [];

	/** Nodes between the trigger and "Next". */
	steps = [];

	constructor(stand, type, parameters, name = 'Trigger') {
		this.stand = stand;
		this.node = node(name, `${PACK}.${type}`, parameters);
		this.credentialId = stand.credentialId;
		stand.triggers.push(this);
	}

	get url() {
		return `${this.baseUrl}/webhook/${this.node.webhookId}/webhook`;
	}

	get saved() {
		return this.row.staticData;
	}

	set saved(staticData) {
		this.row.staticData = staticData;
	}

	/** The stored bookmark. */
	get state() {
		return JSON.parse(this.saved.global[`inkress:${this.node.id}`]).state;
	}

	/** Without the one that only reports old events. */
	get executions() {
		return this.inputs.filter((items) => !items[0].history).length;
	}

	/** As n8n's Duplicate button: the same static data and node ID, and a new webhook ID. */
	copy() {
		const copy = new PublishedTrigger(this.stand, '', {});
		copy.node = { ...structuredClone(this.node), webhookId: randomUUID() };
		return Object.assign(copy, { polls: this.polls, saved: structuredClone(this.saved) });
	}

	load(staticData = this.saved) {
		const draft = withCredential(
			chain('test', this.node, ...this.steps, node('Next', 'pass')),
			this.credentialId,
		);
		const { id, engineType } = this.row;
		const workflow = buildWorkflow(draft, {
			id,
			engineType,
			staticData: structuredClone(staticData),
		});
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

	pollerOf({ workflow, trigger, type }, activation, budgetMs) {
		// With durable cursors a poll's node static data is a row apart.
		const nodeData = this.polls === 'cursors' ? () => (this.cursorRow ??= {}) : undefined;
		const unused = Array(4).fill(undefined);
		const context = new PollContext(
			...[workflow, trigger, this.data('trigger'), 'trigger', activation, ...unused, nodeData],
			budgetMs && (() => budgetMs),
		);
		return { workflow, type, context };
	}

	async publish(activation = 'activate') {
		const loaded = this.load();
		this.poller = this.pollerOf(loaded, activation);
		try {
			if (!(await this.hook(loaded, 'checkExists', 'trigger', activation)))
				await this.hook(loaded, 'create', 'trigger', activation);
			// The durable scheduler's job outlives a restart, and so has no first poll then.
			if (this.polls === 'default' || activation !== 'init') await this.runPoll(this.poller);
		} finally {
			this.save(loaded.workflow);
		}
		return this;
	}

	/** Forgets what was only in memory. */
	async restart() {
		processMemory.clear();
		return await this.publish('init');
	}

	/** Publishes a change. `meanwhile` happens while the trigger is withdrawn. */
	async edit(change = () => {}, meanwhile = () => {}) {
		await this.unpublish();
		change(this.node);
		await meanwhile();
		return await this.publish('update');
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
		const stored = JSON.parse(JSON.stringify(items));
		this.inputs.push(structuredClone(stored));
		const data = startingWith(workflow, stored, (item) => item);
		const { error, json } = (this.lastRun = await this.stand.execute(workflow, data, mode));
		if (error) throw error;
		this.ran.push(...json('Next'));
		return json('Next');
	}

	/** Static data is saved only when the poll emits. `onEmit` may end the poll's story early. */
	async runPoll({ workflow, type, context }, onEmit = () => true) {
		const emitted = await type.poll.call(context);
		if (!emitted) return [];
		if (!onEmit(emitted[0], () => this.save(workflow))) return [];
		this.save(workflow);
		return await this.runWith(emitted[0], 'trigger');
	}

	/** Returns what reached the next node. */
	async poll(onEmit) {
		const isDurable = this.polls !== 'default';
		return await this.runPoll(
			isDurable ? this.pollerOf(this.load(), 'update', 36_000) : this.poller,
			onEmit,
		);
	}

	async pollUntilIdle() {
		const all = [];
		for (let idle = 0; idle < 2; ) {
			const before = this.inputs.length;
			all.push(...(await this.poll()));
			idle = this.inputs.length > before ? 0 : idle + 1;
		}
		return all;
	}

	async pollInEditor() {
		const { workflow } = this.load();
		const { json } = await this.stand.execute(workflow, startingWith(workflow, [{}]), 'manual');
		this.save(workflow);
		return json('Next');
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
		if (workflowData) await this.runWith(workflowData[0], mode);
		return httpResponse.statusCode;
	}

	/** Sends a correctly signed body. */
	async send(body, headers = {}, mode = 'webhook') {
		const text = typeof body === 'string' ? body : JSON.stringify(body);
		const signature = sign(this.stand.sim.world.app.webhookSecret, text);
		return await this.receive(text, { 'X-Inkress-Webhook-Signature': signature, ...headers }, mode);
	}

	/** Routes the simulator's deliveries to the stand's triggers. While one `isDown`, they fail. */
	listenToSimulator() {
		this.stand.sim.deliveries.post = async (url, headers, text) => {
			const trigger = this.stand.triggers.find((one) => one.url === url);
			if (!trigger || trigger.isDown) throw new Error('Connection refused');
			return { status: await trigger.receive(text, headers), text: '' };
		};
		return this;
	}
}
