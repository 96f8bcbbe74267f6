// The node as a tool of n8n's Agent node, driven by a scripted chat endpoint on loopback.
import { once } from 'node:events';

import express from 'express';

import { waitFor } from '../../dev/n8n/waiting.cts';
import { chain, itemsFromWebhook, node, PACK } from '../../dev/n8n/workflows.cts';
import { payoutParameters } from '../support/parameters.cts';
import { useRealN8n } from '../support/RealN8n.cts';
import { ScriptedModel } from '../support/ScriptedModel.cts';

const real = useRealN8n();
const LANGCHAIN = '@n8n/n8n-nodes-langchain';
const model = new ScriptedModel();
const fromAi = (name) => `={{ $fromAI('${name}', '', 'string') }}`;

beforeAll(async () => await model.start(real.api));
afterAll(() => model.server.close());
beforeEach(() =>
	['orders', 'financial_requests'].forEach((name) => real.sim.world.table(name).clear()),
);

/** Publishes an agent with one tool, which is called "Tool", and returns its webhook's path. */
async function publishAgent(
	version,
	parameters,
	settings = {},
	reviewer = undefined,
	arrange = () => {},
) {
	const path = `agent-${Math.random()}`;
	const agent = node(
		'Agent',
		`${LANGCHAIN}.agent`,
		{ promptType: 'define', text: 'Sell' },
		{ typeVersion: version },
	);
	const draft = chain(path, ...itemsFromWebhook(path), agent);
	const attach = (one, type, to = 'Agent') => {
		draft.nodes.push(one);
		draft.connections[one.name] = { [type]: [[{ node: to, type, index: 0 }]] };
	};
	attach(
		node(
			'Model',
			`${LANGCHAIN}.lmChatOpenAi`,
			{ model: 'scripted' },
			{ credentials: model.credentials },
		),
		'ai_languageModel',
	);
	attach(node('Tool', `${PACK}.inkressTool`, parameters, settings), 'ai_tool', reviewer?.name);
	if (reviewer) attach(reviewer, 'ai_tool');
	arrange(draft);
	return { path, ...(await real.publish(draft)) };
}

const SELL = {
	...{
		resource: 'order',
		operation: 'create',
		total: fromAi('total'),
		customerEmail: 'kay@example.test',
	},
	additionalFields: {
		title: fromAi('title'),
		phone: fromAi('phone'),
		metadata: fromAi('metadata'),
	},
	options: { maxRetries: 0 },
};

/** Lets the agent make the calls of each turn, and returns what the tool told it. */
async function converse(version, turns, settings = {}, parameters = SELL, items = undefined) {
	model.script(turns.map((calls) => calls.map((args) => ['Tool', args])));
	const { path } = await publishAgent(version, parameters, settings);
	expect(await real.call(path, items)).toEqual([{ output: 'Done' }]);
	return model.told;
}

const NEW = { typeVersion: 1.1 };
const payout = (options) => ({
	...{
		resource: 'payout',
		operation: 'create',
		...payoutParameters(real.sim),
		total: fromAi('total'),
	},
	additionalFields: { customFields: fromAi('more') },
	options,
});
const ask = (total, more = '') => ({ total, more });

const call = (total, title = '') => ({ total, title, phone: '', metadata: '' });

describe.each([3, 2.2])('Agent %s', (version) => {
	test('different calls make different orders, blanks are dropped and an expired token is refreshed', async () => {
		const { grants, traffic } = real.sim;
		const before = grants.refreshes;
		grants.expireAccessTokens();
		const told = await converse(version, [[call('J$1,500', 'Mug'), call('900')], [call('900')]]);

		expect(
			real
				.rows('orders')
				.map(({ total }) => total)
				.sort((a, b) => a - b),
		).toEqual([900, 900, 1500]);
		expect(told).toEqual(Array(3).fill(expect.stringContaining('/pay/')));
		expect(Object.keys(traffic.to('POST /orders').at(-1).body).sort()).toEqual([
			'currency_code',
			'customer',
			'kind',
			'reference_id',
			'total',
		]);
		expect(grants).toMatchObject({ refreshes: before + 1, reuses: 0 });
		expect(model.toolCalled('Tool').description).toMatch(/create order/i);
	});

	test('a refusal reaches the agent as text that it can act on', async () => {
		const told = await converse(version, [[call('1.250')], [call('20')], [call('1250')]]);

		expect(told[0]).toMatch(/could mean 1250 or 1.25.*two decimals or with none/);
		expect(told[1]).toContain('at least JMD 150');
		expect(real.rows('orders')).toMatchObject([{ total: 1250 }]);
	});

	test('Retry On Fail on the tool makes no second order', async () => {
		real.sim.traffic.fail('POST /orders', 'lose-reply');
		const told = await converse(version, [[call('900')]], {
			retryOnFail: true,
			waitBetweenTries: 10,
		});

		expect(told[0]).toContain(version < 3 ? 'may have gone through' : '/pay/');
		expect(real.rows('orders')).toHaveLength(1);
	});

	test('a model that repeats a call which may have gone through makes one order', async () => {
		real.sim.traffic.fail('POST /orders', 'lose-reply');
		const told = await converse(version, [[call('900')], [call('700')], [call('900')]]);

		expect(told[0]).toContain('may have gone through');
		expect(real.rows('orders')).toMatchObject([{ total: 900 }, { total: 700 }]);
		expect(JSON.parse(told[2])).toMatchObject([
			{
				reference_id: real.rows('orders')[0].reference_id,
				notices: [expect.stringContaining('exists already')],
			},
		]);
	});

	test('a model cannot pass a payout limit by size, by splitting or through Custom Fields', async () => {
		const turns = [
			[ask('5000')],
			[ask('5', '{"currency_id": 2}')],
			[ask('400'), ask('400'), ask('400')],
		];
		const told = await converse(version, turns, NEW, payout({ maxTotal: 500, maxPerDay: 1000 }));

		expect(told.slice(0, 2)).toEqual([
			expect.stringContaining('above the largest payout'),
			expect.stringContaining('may not set'),
		]);
		expect(told.filter((text) => text.includes('would pass the limit'))).toHaveLength(1);
		expect(real.rows('financial_requests')).toMatchObject([{ total: 400 }, { total: 400 }]);
	});

	test('a payout tool with no limit, or with one that the model gives, pays nothing', async () => {
		const [none] = await converse(version, [[ask('5')]], NEW, payout({}));
		const [own] = await converse(
			version,
			[[{ ...ask('5'), limit: '9' }]],
			NEW,
			payout({ maxTotal: fromAi('limit') }),
		);
		expect([none, own, real.rows('financial_requests')]).toEqual([
			expect.stringContaining('has no limit'),
			expect.stringContaining('left to the model'),
			[],
		]);
	});

	test("a model cannot read another customer's order", async () => {
		const [own, other] = ['kay', 'lee'].map((name) =>
			real.sim.orders.add({ customer: { email: `${name}@example.test` } }),
		);
		const get = {
			...{
				resource: 'order',
				operation: 'get',
				orderId: { __rl: true, mode: 'id', value: fromAi('id') },
			},
			options: { onlyCustomerEmail: "={{ $('Items').first().json.email }}" },
		};
		const turns = [own, other].map(({ id }) => [{ id: String(id), email: 'lee@example.test' }]);
		const told = await converse(version, turns, NEW, get, [{ email: 'kay@example.test' }]);
		expect(told).toEqual([
			expect.stringContaining('kay@example.test'),
			expect.stringContaining(`could not find order ${other.id}`),
		]);
	});

	test('two customers in one run are refused, and in the loop that it advises each sees their own', async () => {
		const items = ['ann', 'bob'].map((name) => ({ email: `${name}@example.test` }));
		for (const customer of items) real.sim.orders.add({ customer });
		const answers = async (source, arrange) => {
			const options = { onlyCustomerEmail: `={{ $('${source}').first().json.email }}` };
			const list = { resource: 'order', operation: 'getAll', options };
			const { path } = await publishAgent(version, list, NEW, undefined, arrange);
			// Each conversation makes one call. Version 3 begins both before it goes on with either.
			const turn = [['Tool', {}]];
			model.script(arrange || version < 3 ? [turn, undefined, turn] : [turn, turn]);
			await real.call(path, items);
			return model.requests.flatMap(({ messages }) =>
				messages.filter(({ role }) => role === 'tool').map(({ content }) => content),
			);
		};
		expect(await answers('Items')).toEqual(
			Array(2).fill(expect.stringContaining('Loop Over Items')),
		);

		const looped = await answers('Customer', ({ nodes, connections }) => {
			const to = (name) => [{ node: name, type: 'main', index: 0 }];
			const customer = { mode: 'raw', jsonOutput: '={{ { email: $json.email } }}' };
			nodes.push(
				node('Loop', 'n8n-nodes-base.splitInBatches', {}, { typeVersion: 3 }),
				node('Customer', 'n8n-nodes-base.set', customer, { typeVersion: 3.4 }),
			);
			Object.assign(connections, {
				Items: { main: [to('Loop')] },
				Loop: { main: [[], to('Customer')] },
				Customer: { main: [to('Agent')] },
				Agent: { main: [to('Loop')] },
			});
		});
		expect(looped.map((text) => text.match(/\w+@example.test/g))).toEqual(
			items.map(({ email }) => [email]),
		);
	});
});

test('an agent before version 3 that fails after its call and is retried does not make that order again', async () => {
	const turn = [['Tool', call('900')]];
	// The retry asks for the first order again, and then for a second like it.
	model.script([turn, 'refuse', turn, turn]);
	const agent = await publishAgent(2.2, SELL, { typeVersion: 1.2 });
	await real.call(agent.path);
	const [failed] = await real.api.executions(agent.id);
	expect([failed.status, real.rows('orders').length]).toEqual(['error', 1]);

	expect((await real.api.retry(failed.id)).status).toBe('success');
	expect(model.told.map((answer) => JSON.parse(answer)[0].id)).toEqual(
		real.rows('orders').map(({ id }) => id),
	);
});

test("with n8n's human review, a payout waits for approval and is made once", async () => {
	// The reviewer's chat app, which only takes messages.
	const messages = [];
	const chat = express()
		.use(express.json(), ({ body }, response) => response.json({ ok: messages.push(body) > 0 }))
		.listen(0, '127.0.0.1')
		.unref();
	await once(chat, 'listening');
	const id = await real.api.createCredential(
		{ accessToken: 'scripted', baseUrl: `http://127.0.0.1:${chat.address().port}` },
		'telegramApi',
		'Chat',
	);
	const reviewer = node(
		'Review',
		'n8n-nodes-base.telegramHitlTool',
		{ chatId: '1' },
		{ typeVersion: 1.2, credentials: { telegramApi: { id, name: 'Chat' } } },
	);
	model.script([[['Tool', { toolParameters: ask('400'), hitlParameters: {} }]]]);
	const agent = await publishAgent(3, payout({ maxTotal: 500 }), NEW, reviewer);
	void real.call(agent.path).catch(() => {});

	const { reply_markup } = await waitFor('the request for approval', () => messages[0]);
	const [run] = await real.api.executions(agent.id);
	expect([run.status, real.rows('financial_requests')]).toEqual(['waiting', []]);
	await fetch(reply_markup.inline_keyboard[0].at(-1).url, {
		headers: {
			'user-agent': 'Mozilla/5.0 (X11; Linux x86_64; rv:130.0) Gecko/20100101 Firefox/130.0',
		},
	});
	expect((await real.ended(run, 30_000)).status).toBe('success');
	expect(real.rows('financial_requests')).toMatchObject([{ total: 400 }]);
	chat.close();
});
