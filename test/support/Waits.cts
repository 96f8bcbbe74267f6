import { parse, stringify } from 'flatted';

import { chain, node } from '../../dev/n8n/workflows.cts';
import { letTimePass } from './clock.cts';
import { buildWorkflow, startEngine, startingWith } from './engine.cts';
import { action, byId } from './parameters.cts';

function withSettings(workflow, { settings }) {
	Object.assign(workflow.settings, settings);
	return workflow;
}

/** Plays n8n's part for executions that wait: it stores them, wakes them, and resumes their callers. */
export class Waits {
	executions = [];

	constructor(stand) {
		this.stand = stand;
	}

	/** Runs Order: Wait for Payment on one item for each order. */
	static async forOrders(stand, orders, parameters = {}, settings = {}) {
		const step = action(
			'order.waitForPayment',
			{ orderId: byId('={{ $json.id }}'), ...parameters },
			settings,
		);
		const items = orders.map(({ id }) => ({ id }));
		return await Waits.inDraft(stand, chain('test', node('Earlier', 'pass'), step), items);
	}

	/** Runs a workflow whose waiting node is called "Inkress". */
	static async inDraft(stand, draft, items = [{}]) {
		const waits = new Waits(stand);
		await waits.start(() => withSettings(stand.build(draft), draft), items);
		return waits;
	}

	async start(build, items, caller) {
		const execution = { id: this.executions.length, build, caller };
		this.executions.push(execution);
		return await this.run(execution, startingWith(build(), items));
	}

	async run(execution, input) {
		const { data, waitTill } = await startEngine(
			execution.build(),
			this.stand.credentials,
			input,
			'webhook',
			{
				executionId: String(execution.id),
				getRunExecutionData: async (id) => this.executions[id]?.data,
				executeWorkflow: async ({ code }, _data, { inputData }) => {
					const child = await this.start(
						() => withSettings(buildWorkflow(code), code),
						inputData.map(({ json }) => json),
						execution,
					);
					return { executionId: String(child.id), data: [], waitTill: child.waitTill };
				},
			},
		);
		const stored = stringify(data);
		return Object.assign(execution, { waitTill, data: parse(stored), size: stored.length });
	}

	async wake(execution) {
		const { caller, waitTill, data } = await this.run(execution, execution.data);
		if (waitTill || !caller?.waitTill) return;
		const { error, runData, lastNodeExecuted } = data.resultData;
		const [parked] = caller.data.executionData.nodeExecutionStack;
		if (error) parked.metadata = { ...parked.metadata, resumeError: error };
		else parked.data = runData[lastNodeExecuted].at(-1).data;
		await this.wake(caller);
	}

	/** Wakes each execution at its time, until `ms` have passed or none waits. */
	async letPass(ms) {
		const end = Date.now() + ms;
		for (;;) {
			const [next] = this.executions
				.filter(({ waitTill }) => waitTill)
				.sort((a, b) => a.waitTill - b.waitTill);
			if (!next) return;
			letTimePass(Math.max(0, Math.min(next.waitTill, end) - Date.now()));
			if (next.waitTill > end) return;
			await this.wake(next);
		}
	}

	/** What became of the builder's execution. */
	get result() {
		const [{ waitTill, data }] = this.executions;
		const { error, runData } = data.resultData;
		const items = runData.Inkress.at(-1).data?.main[0]?.map(({ json }) => json);
		return {
			isWaiting: Boolean(waitTill),
			error: error && `${error.message} | ${error.description}`,
			items,
			hints: runData.Inkress.flatMap(({ hints = [] }) => hints.map(({ message }) => message)),
		};
	}
}
