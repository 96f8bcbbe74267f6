import { randomUUID } from 'node:crypto';

import { LoadOptionsContext } from 'n8n-core';

import { chain, node, PACK, withCredential } from '../../dev/n8n/workflows.cts';
import { Simulator } from '../../dev/simulator/Simulator.cts';
import { processMemory } from '../../nodes/Inkress/host/processMemory';
import { resetClock } from './clock.cts';
import {
	additionalData,
	buildWorkflow,
	duplicateStore,
	filteredOut,
	logLines,
	servicesDown,
	startEngine,
	startingWith,
	storedForRetry,
} from './engine.cts';
import { action, payoutParameters } from './parameters.cts';

/** A simulator, a connected credential and ways to run the action node against them. */
export class Stand {
	credentials = new Map();

	async start(behaviour = {}) {
		logLines.length = 0;
		duplicateStore.rows.clear();
		servicesDown.clear();
		filteredOut.clear();
		processMemory.clear();
		this.triggers = [];
		this.sim = await Simulator.start(behaviour);
		this.connect();
		return this;
	}

	async stop() {
		resetClock();
		await this.sim.stop();
	}

	get traffic() {
		return this.sim.traffic;
	}

	get credential() {
		return this.credentials.get(this.credentialId);
	}

	rows(table) {
		return this.sim.world.rows(table);
	}

	behave(behaviour) {
		Object.assign(this.sim.world.behaviour, behaviour);
	}

	/** Makes a new credential, or with `id` reconnects one, and uses it from now on. */
	connect({
		scopes = this.sim.credential.permissions,
		merchantId,
		id = randomUUID(),
		...overrides
	} = {}) {
		this.credentials.set(id, {
			...this.sim.credential,
			permissions: scopes,
			grantType: 'pkce',
			authentication: 'body',
			accessTokenUrl: `${this.sim.url}/api/v1/hooks/oauth/token`,
			oauthTokenData: this.sim.grants.connect([...scopes, 'offline_access'], merchantId),
			...overrides,
		});
		return (this.credentialId = id);
	}

	/** The next requests after the first write get these faults, whatever they ask for. */
	failInTurn(...faults) {
		let hasBegun = false;
		this.traffic.rules.push(({ key }) => {
			hasBegun ||= Boolean(key);
			return hasBegun ? faults.shift() : undefined;
		});
	}

	build(draft, options) {
		return buildWorkflow(withCredential(draft, this.credentialId), options);
	}

	/** Runs a workflow from its first node. The result describes the node called "Inkress". */
	async execute(workflow, data, mode = 'webhook', more = {}) {
		const run = await startEngine(workflow, this.credentials, data, mode, more);
		const outputs = (name, output = 0) =>
			(run.data.resultData.runData[name] ?? []).flatMap((task) => task.data?.main[output] ?? []);
		const json = (name, output) => outputs(name, output).map((item) => item.json);
		return {
			data: run.data,
			error: run.data.resultData.error,
			items: json('Inkress'),
			hints: (run.data.resultData.runData.Inkress ?? []).flatMap(({ hints = [] }) =>
				hints.map(({ message }) => message),
			),
			outputs,
			json,
			/** "Retry execution", with `changes` to the node's parameters if the builder made any. */
			retry: async (changes = {}) => {
				const stored = storedForRetry(run.data);
				Object.assign(workflow.nodes.Inkress.parameters, changes);
				const [next] = stored.executionData.nodeExecutionStack;
				next.node = workflow.nodes[next.node.name];
				return await this.execute(workflow, stored, 'retry');
			},
		};
	}

	/**
	 * Runs `steps` after our trigger, which gets an event for each item. The same call in the mode
	 * `retry` is what n8n does with a crashed run.
	 */
	async runEvents(steps, events, { mode, arrange = (draft) => draft } = {}) {
		const trigger = node('Start', `${PACK}.inkressTrigger`);
		const workflow = this.build(arrange(chain('test', trigger, ...steps)));
		const toItem = (json) => ({
			json: { event: 'orders.paid', ...json },
			ticket: { keys: [`event-${json.n}`] },
		});
		return await this.execute(workflow, startingWith(workflow, events, toItem), mode);
	}

	async runDraft(draft, items = [{}], mode = undefined) {
		const workflow = this.build(draft);
		return await this.execute(workflow, startingWith(workflow, items), mode);
	}

	async run(name, parameters = {}, { items, mode, ...settings } = {}) {
		return await this.runDraft(
			chain('test', node('Earlier', 'pass'), action(name, parameters, settings)),
			items,
			mode,
		);
	}

	/** The output of a run that must succeed. */
	async all(name, parameters, settings) {
		const { error, items } = await this.run(name, parameters, settings);
		if (error) throw new Error(`${name}: ${error.message}`);
		return items;
	}

	async one(name, parameters) {
		return (await this.all(name, parameters))[0];
	}

	/** The message and advice of a run that must fail. */
	async refusal(name, parameters, settings) {
		const { error } = await this.run(name, parameters, settings);
		if (!error) throw new Error(`${name} succeeded`);
		return `${error.message} | ${error.description}`;
	}

	async pick(method, text, token) {
		const workflow = this.build(chain('test', action('order.get')));
		const { Inkress } = workflow.nodes;
		const context = new LoadOptionsContext(
			workflow,
			Inkress,
			additionalData(this.credentials, 'internal'),
			'',
		);
		return await workflow.nodeTypes
			.getByName(Inkress.type)
			.methods.listSearch[method].call(context, text, token);
	}

	payout(more) {
		return payoutParameters(this.sim, more);
	}
}

/** A fresh stand for each test of the file. */
export function useStand(behaviour = {}) {
	const stand = new Stand();
	beforeEach(async () => await stand.start(behaviour));
	afterEach(async () => {
		jest.restoreAllMocks();
		await stand.stop();
	});
	return stand;
}
