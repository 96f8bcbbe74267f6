import { AsyncLocalStorage } from 'node:async_hooks';
import { randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';

import { ExecutionLifecycleHooks, HookContext, PollContext, WebhookContext } from 'n8n-core';

import { chain, node, PACK, withCredential } from '../../dev/n8n/workflows.cts';
import { sign } from '../../dev/simulator/Deliveries.cts';
import { processMemory } from '../../nodes/Inkress/host/processMemory';
import { additionalData, buildWorkflow, startingWith } from './engine.cts';

export const POLL_MODES = ['default', 'scheduler', 'cursors'];

/** Holds what the running poll does with the items that it emits. */
const polls = new AsyncLocalStorage();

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

	/** n8n stores each execution as failed before any node runs, as it does for an unshared credential. */
	isRefusingRuns = false;

	constructor(stand, type, parameters, name = 'Trigger') {
		this.stand = stand;
		this.node = node(name, `${PACK}.${type}`, parameters);
		this.credentialId = stand.credentialId;
		stand.triggers.push(this);
	}

	set version(typeVersion) {
		this.node.typeVersion = typeVersion;
	}

	get url() {
		return `${this.baseUrl}/webhook/${this.node.webhookId}/webhook`;
	}

	isAt(url) {
		return url.split('?')[0] === this.url;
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

	/** Without those that only report old events, ask a question or store the bookmark. */
	get executions() {
		return this.inputs.filter((items) => items[0].ticket).length;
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
		for (const { row, node: other, isRemoved } of this.stand.triggers) {
			if (row !== this.row || isRemoved || other.name === this.node.name) continue;
			draft.nodes.push(other);
			draft.connections[other.name] = draft.connections[this.node.name];
		}
		const { id, engineType } = this.row;
		const workflow = buildWorkflow(draft, {
			id,
			engineType,
			staticData: structuredClone(staticData),
		});
		const trigger = workflow.nodes[this.node.name];
		// n8n adds this parameter to every polling node as it loads it.
		trigger.parameters.pollTimes = this.node.parameters.pollTimes;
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
		const unused = Array(3).fill(undefined);
		const emit = ([items], response) => polls.getStore()(items, response);
		const context = new PollContext(
			...[
				workflow,
				trigger,
				this.data('trigger'),
				'trigger',
				activation,
				emit,
				...unused,
				nodeData,
			],
			budgetMs && (() => budgetMs),
		);
		return { workflow, type, context };
	}

	async publish(activation = 'activate') {
		this.isRemoved = false;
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
		this.isRemoved = true;
	}

	/** Listens in the editor, and returns the way to stop. */
	async listen() {
		const loaded = this.load({});
		if (!(await this.hook(loaded, 'checkExists', 'manual', 'manual', true)))
			await this.hook(loaded, 'create', 'manual', 'manual', true);
		return async () => await this.hook(loaded, 'delete', 'internal', 'update', true);
	}

	async runWith(items, mode, response) {
		if (this.isRefusingRuns) return [];
		const { workflow } = this.load();
		const stored = JSON.parse(JSON.stringify(items));
		this.inputs.push(structuredClone(stored));
		const data = startingWith(workflow, stored, (item) => item);
		const hooks = new ExecutionLifecycleHooks(mode, '1', {});
		hooks.addHandler('sendResponse', (sent) => response?.resolve(JSON.parse(JSON.stringify(sent))));
		const { error, json } = (this.lastRun = await this.stand.execute(workflow, data, mode, {
			hooks,
		}));
		if (error) throw error;
		this.ran.push(...json('Next'));
		return json('Next');
	}

	/** Static data is saved whenever the poll emits. `onEmit` returns false to have n8n lose those items. */
	async runPoll({ workflow, type, context }, onEmit = () => true) {
		const runs = [];
		const emit = (items, response) => {
			const run = async () => {
				if (!onEmit(items, () => this.save(workflow))) return [];
				this.save(workflow);
				return await this.runWith(items, 'trigger', response);
			};
			runs.push(run().finally(() => response?.resolve({})));
			runs.at(-1).catch(() => {});
		};
		try {
			const returned = await polls.run(emit, async () => await type.poll.call(context));
			if (returned) emit(returned[0]);
		} finally {
			await Promise.allSettled(runs);
		}
		return (await Promise.all(runs)).flat();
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
	async receive(text, headers, mode = 'webhook', url = this.url) {
		const { workflow, trigger, type } = this.load();
		const httpRequest = {
			query: Object.fromEntries(new URL(url).searchParams),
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
			const trigger = this.stand.triggers.find((one) => one.isAt(url));
			if (!trigger || trigger.isDown) throw new Error('Connection refused');
			return { status: await trigger.receive(text, headers, 'webhook', url), text: '' };
		};
		return this;
	}
}
