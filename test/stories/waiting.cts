// Order: Wait for Payment, through deadlines, outages and SIGKILL.
import { setTimeout as sleep } from 'node:timers/promises';

import { outputOf } from '../../dev/n8n/EditorApi.cts';
import { waitFor } from '../../dev/n8n/waiting.cts';
import { chain, node } from '../../dev/n8n/workflows.cts';
import { action, byId, ORDER } from '../support/parameters.cts';

const NEXT = node('Next', 'n8n-nodes-base.noOp');
const LONG = 200_000;
const checks = (shop) => shop.sim.traffic.to('GET /orders').length;

export const wait = (parameters = {}, settings = {}) =>
	action(
		'order.waitForPayment',
		{ orderId: byId('={{ $json.id }}'), ...parameters },
		{ typeVersion: 1.1, ...settings },
	);
const forOneMinute = { waitAmount: 1, waitUnit: 'minutes' };
const seconds = ({ startedAt, stoppedAt }) =>
	(Date.parse(stoppedAt) - Date.parse(startedAt)) / 1000;

const CREATE = action(
	'order.create',
	{ ...ORDER, total: '={{ $json.total }}' },
	{ name: 'Create', typeVersion: 1.2 },
);
/** Like a mail node, it puts its own reply in place of the item. */
const mail = (id) =>
	node(
		'Mail',
		'n8n-nodes-base.set',
		{ mode: 'raw', jsonOutput: JSON.stringify({ id }) },
		{ typeVersion: 3.4 },
	);
const waitForOwn = (parameters) => action('order.waitForPayment', parameters, { typeVersion: 1.2 });
const withSettings = (settings) => (draft) => ({
	...draft,
	settings: { ...draft.settings, ...settings },
});

/** The environment of an n8n that cuts executions short, and lets no workflow call another. */
export const STRICT_ENV = {
	EXECUTIONS_TIMEOUT: '30',
	N8N_WORKFLOW_CALLER_POLICY_DEFAULT_OPTION: 'none',
};

export const strictWaitingStories = {
	async *"a workflow whose time-out is off waits past the instance's, under any caller policy"(
		shop,
	) {
		const runs = [];
		for (const policy of [{}, { callerPolicy: 'none' }]) {
			const finish = withSettings({ executionTimeout: -1, ...policy });
			runs.push(await shop.startWaiting([CREATE, waitForOwn(), NEXT], [{ total: 500 }], finish));
		}
		for (const order of shop.rows('orders')) shop.sim.orders.pay(order);
		for (const run of runs)
			expect(outputOf(await shop.ended(run), 'Next')).toMatchObject([{ paid: true }]);
		yield;
	},

	async *'a run that is over its own time-out is cancelled, and not left waiting'(shop) {
		const finish = withSettings({ executionTimeout: 20 });
		const run = await shop.startWaiting([CREATE, waitForOwn(), NEXT], [{ total: 500 }], finish);
		shop.sim.orders.pay(shop.rows('orders')[0]);
		expect((await shop.ended(run)).status).toBe('canceled');
		yield;
	},
};

export const waitingStories = {
	async *'each item waits for its own order behind a mail node, and a picked order is refused'(
		shop,
	) {
		const picked = shop.payNewOrder();
		const orderId = { __rl: true, mode: 'list', value: String(picked.id) };
		const job = await shop.job(
			CREATE,
			mail(picked.id),
			waitForOwn({ orderSource: 'named', orderId }),
		);
		expect((await job.run([{ total: 200 }])).data.resultData.error.message).toContain(
			`'Order' is fixed to order ${picked.id}, but this item came from order`,
		);

		const run = await shop.startWaiting(
			[CREATE, mail(picked.id), waitForOwn({ ...forOneMinute, whenUnpaid: 'continue' }), NEXT],
			[{ total: 500 }, { total: 900 }],
		);
		shop.sim.orders.pay(shop.rows('orders').find(({ total }) => total === 900));
		expect(outputOf(await shop.ended(run), 'Next')).toMatchObject([
			{ total: 500, paid: false },
			{ total: 900, paid: true },
		]);
		yield;
	},

	async *'an order is created, waited for through SIGKILL and token expiry, and delivered'(shop) {
		const create = {
			...action(
				'order.create',
				{ ...ORDER, additionalFields: { referenceId: 'cart-7' } },
				{ typeVersion: 1.1 },
			),
			name: 'Create',
		};
		const run = await shop.startWaiting([create, wait(), NEXT]);
		yield;
		const [order] = shop.rows('orders');
		shop.sim.orders.pay(order);
		shop.sim.grants.expireAccessTokens();
		yield;
		const execution = await shop.ended(run);
		expect(outputOf(execution, 'Next')).toMatchObject([
			{ id: order.id, paid: true, payment_url: expect.stringContaining(order.uid), metadata: {} },
		]);
		expect(execution.customData).toEqual({
			inkress_order_id: String(order.id),
			inkress_order_reference: 'cart-7',
		});
		expect(shop.sim.grants.reuses).toBe(0);
	},

	async *'paid, unpaid and cancelled orders go to their outputs, each paired with its input'(shop) {
		const orders = ['late', 'pays', 'cancels', 'pays too'].map((who) => ({
			who,
			row: shop.sim.orders.add(),
		}));
		const label = (name) =>
			node(
				name,
				'n8n-nodes-base.set',
				{
					mode: 'raw',
					jsonOutput:
						"={{ { who: $('Items').item.json.who, id: $json.id ?? $json.details.order.id } }}",
				},
				{ typeVersion: 3.4 },
			);
		const run = await shop.startWaiting(
			[wait(forOneMinute, { onError: 'continueErrorOutput' }), label('Paid')],
			orders.map(({ who, row }) => ({ who, id: row.id })),
			(draft) => {
				draft.nodes.push(label('Unpaid'));
				draft.connections.Inkress.main.push([{ node: 'Unpaid', type: 'main', index: 0 }]);
				return draft;
			},
		);
		for (const at of [1, 3]) shop.sim.orders.pay(orders[at].row);
		shop.sim.orders.setStatus(orders[2].row, 5);
		const execution = await shop.ended(run);
		const expected = (...positions) =>
			positions.map((at) => ({ who: orders[at].who, id: orders[at].row.id }));
		expect([outputOf(execution, 'Paid'), outputOf(execution, 'Unpaid')]).toEqual([
			expected(1, 3),
			expected(0, 2),
		]);
		yield;
	},

	async *'an unpaid order stops the run at its deadline, and Retry execution does not let it through'(
		shop,
	) {
		const { id } = shop.sim.orders.add();
		const execution = await shop.ended(
			await shop.startWaiting([wait(forOneMinute, { retryOnFail: true }), NEXT], [{ id }]),
		);
		expect(execution.data.resultData.error.message).toContain(`Order ${id} was not paid in time`);
		expect(seconds(execution)).toBeGreaterThanOrEqual(60);
		for (const loadWorkflow of [false, true]) {
			const retried = await shop.api.retry(execution.id, loadWorkflow);
			expect([retried.status, outputOf(retried, 'Next')]).toEqual(['error', []]);
		}
		yield;
	},

	async *'an outage at the deadline is not taken for "not paid"'(shop) {
		const order = shop.sim.orders.add();
		const run = await shop.startWaiting(
			[wait({ ...forOneMinute, whenUnpaid: 'continue' }), NEXT],
			[{ id: order.id }],
		);
		shop.sim.orders.pay(order);
		shop.sim.traffic.fail('GET /orders', 'html-502');
		await waitFor('the failed check', () => checks(shop) === 2, LONG);
		await sleep(3000);
		yield;
		yield;
		expect(outputOf(await shop.ended(run), 'Next')).toMatchObject([{ paid: true }]);
	},

	async *'it waits in a run from the editor, inside a sub-workflow'(shop) {
		const order = shop.sim.orders.add();
		const inner = await shop.publish(
			chain(
				'inner',
				node('Called', 'n8n-nodes-base.executeWorkflowTrigger'),
				wait({ orderId: byId(order.id) }),
			),
		);
		const call = node('Call', 'n8n-nodes-base.executeWorkflow', { workflowId: inner.id });
		const manual = node('Start', 'n8n-nodes-base.manualTrigger');
		const runs = [];
		for (const step of [call, wait({ orderId: byId(order.id) })]) {
			const id = await shop.api.runInEditor(await shop.create(chain('outer', manual, step, NEXT)));
			runs.push(await shop.api.execution(id));
		}
		expect(runs.map(({ status }) => status)).toEqual(['waiting', 'waiting']);
		shop.sim.orders.pay(order);
		for (const run of runs)
			expect(outputOf(await shop.ended(run), 'Next')).toMatchObject([{ id: order.id, paid: true }]);
		yield;
	},

	async *'stopping the execution ends its helpers, and nothing is delivered'(shop) {
		const order = shop.sim.orders.add();
		const run = await shop.startWaiting([wait(), NEXT], [{ id: order.id }]);
		await shop.api.call('POST', `/executions/${run.id}/stop`, {});
		shop.sim.orders.pay(order);
		const executions = await shop.api.listExecutions(run.workflowId);
		const ended = [];
		for (const execution of executions.reverse()) ended.unshift(await shop.ended(execution));
		expect(ended.map(({ status }) => status)).toEqual(['canceled', 'success', 'success']);
		expect([checks(shop), outputOf(ended[0], 'Next')]).toEqual([1, []]);
		yield;
	},

	// Older n8n releases go on only after the deadline.
	...(!process.env.N8N_VERSION && {
		async *'SIGKILL in the middle of a check does not end the wait'(shop) {
			// So the first check falls just after the other stories, and the kill need not wait for a second.
			await sleep(20_000);
			const order = shop.sim.orders.add();
			const run = await shop.startWaiting([wait(), NEXT], [{ id: order.id }]);
			// Checks fail slowly, and n8n is killed during one of them.
			shop.sim.traffic.fail('GET /orders', 'time-out', Infinity);
			yield async () =>
				await waitFor(
					'a check',
					() => Date.now() - shop.sim.traffic.log.findLast(({ fault }) => fault)?.at < 12_000,
					LONG,
				);
			shop.sim.traffic.reset();
			shop.sim.orders.pay(order);
			yield;
			expect(outputOf(await shop.ended(run), 'Next')).toMatchObject([{ paid: true }]);
			expect((await shop.api.listExecutions(run.workflowId)).map(({ status }) => status)).toEqual([
				'success',
				'success',
				'crashed',
			]);
		},
	}),
};
