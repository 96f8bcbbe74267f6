// The node as a tool of n8n's Agent node, driven by a scripted chat endpoint on loopback.
import { once } from 'node:events';

import express from 'express';

import { chain, itemsFromWebhook, node, PACK } from '../../dev/n8n/workflows.cts';
import { useRealN8n } from '../support/RealN8n.cts';

const real = useRealN8n();
const LANGCHAIN = '@n8n/n8n-nodes-langchain';
const model = { turns: [], requests: [] };

beforeAll(async () => {
	const app = express().use(express.json());
	app.post('/v1/chat/completions', ({ body }, response) => {
		model.requests.push(body);
		const calls = model.turns.shift()?.map((args, index) => ({
			id: `call_${model.requests.length}_${index}`,
			type: 'function',
			function: { name: body.tools[0].function.name, arguments: JSON.stringify(args) },
		}));
		const message = { role: 'assistant', content: calls ? '' : 'Done', tool_calls: calls };
		response.json({
			id: `chat_${model.requests.length}`,
			object: 'chat.completion',
			choices: [{ index: 0, message, finish_reason: calls ? 'tool_calls' : 'stop' }],
		});
	});
	model.server = app.listen(0, '127.0.0.1');
	await once(model.server, 'listening');
	const url = `http://127.0.0.1:${model.server.address().port}/v1`;
	model.credentialId = await real.api.createCredential(
		{ apiKey: 'scripted', url },
		'openAiApi',
		'Scripted model',
	);
});
afterAll(() => model.server.close());
beforeEach(() => real.sim.world.table('orders').clear());

/** Lets the agent make the calls of each turn, and returns what the tool told it. */
async function converse(agentVersion, turns, toolSettings = {}) {
	Object.assign(model, { turns, requests: [] });
	const fromAi = (name) => `={{ $fromAI('${name}', '', 'string') }}`;
	const tool = {
		resource: 'order',
		operation: 'create',
		total: fromAi('total'),
		customerEmail: 'kay@example.test',
		additionalFields: {
			title: fromAi('title'),
			phone: fromAi('phone'),
			metadata: fromAi('metadata'),
		},
		options: { maxRetries: 0 },
	};
	const path = `agent-${Math.random()}`;
	const draft = chain(
		path,
		...itemsFromWebhook(path),
		node(
			'Agent',
			`${LANGCHAIN}.agent`,
			{ promptType: 'define', text: 'Sell' },
			{ typeVersion: agentVersion },
		),
	);
	const credentials = { openAiApi: { id: model.credentialId, name: 'Scripted model' } };
	draft.nodes.push(
		node('Model', `${LANGCHAIN}.lmChatOpenAi`, { model: 'scripted' }, { credentials }),
		node('Create order', `${PACK}.inkressTool`, tool, toolSettings),
	);
	for (const [name, type] of [
		['Model', 'ai_languageModel'],
		['Create order', 'ai_tool'],
	]) {
		draft.connections[name] = { [type]: [[{ node: 'Agent', type, index: 0 }]] };
	}
	await real.publish(draft);

	expect(await real.call(path)).toEqual([{ output: 'Done' }]);
	return model.requests
		.at(-1)
		.messages.filter(({ role }) => role === 'tool')
		.map(({ content }) => content);
}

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
		expect(model.requests[0].tools[0].function.description).toMatch(/create order/i);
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
});
