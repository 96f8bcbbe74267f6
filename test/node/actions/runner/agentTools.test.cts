// The node as a tool of an agent: whom it serves, and what it tells the model.
import { node, PACK } from '../../../../dev/n8n/workflows.cts';
import { skipPauses } from '../../../support/clock.cts';
import { plainNode, TYPES } from '../../../support/engine.cts';
import { action, byId, ORDER } from '../../../support/parameters.cts';
import { removeGetPairedItem } from '../../../support/removedHelpers.cts';
import { runAgent } from '../../../support/ScriptedAgent.cts';
import { useStand } from '../../../support/Stand.cts';

const stand = useStand();
beforeEach(() => skipPauses());
const [ANN, BOB] = ['ann@example.test', 'bob@example.test'];
const FIRST = "={{ $('Chat').first().json.email }}";

/** Calls the tool once for each item, and gives each item's answer. */
async function call(name, parameters, { items, input = {}, typeVersion = 1.1, source } = {}) {
	const tool = action(name, parameters, { type: `${PACK}.inkressTool`, typeVersion });
	const model = (_item, answers) => (answers.length ? undefined : input);
	return (await runAgent(stand, { source, tool, model, items })).map(([answer]) => answer);
}

describe('when one run brings the agent several items', () => {
	const from = (...emails) => ({ items: emails.map((email) => ({ email })) });
	const REFUSED = Array(2).fill([
		{ error: expect.stringMatching(/one item at a time.*Loop Over Items/) },
	]);
	const list = (onlyCustomerEmail, settings) =>
		call('order.getAll', { options: { onlyCustomerEmail } }, settings);
	beforeEach(() => [ANN, BOB].forEach((email) => stand.sim.orders.add({ customer: { email } })));

	test.each([
		FIRST,
		"={{ $('Chat').item.json.email }}",
		'={{ $("Chat").last().json["email"].trim() }}',
		"={{ $('Chat').all()[0].json.email }}",
		"={{ $('Chat').all()[$itemIndex].json.email }}",
		"={{ $('Chat').all().map(mail => mail.json.email)[0] }}",
		"={{ $('Ch' + 'at').first().json.email }}",
	])("%s shows nobody another customer's orders", async (expression) => {
		expect(await list(expression, from(ANN, BOB))).toMatchObject(REFUSED);
		expect(stand.traffic.log).toEqual([]);
	});

	test("the node's name may hold quotes and brackets", async () => {
		const source = node("Ann's (mail)", 'pass');
		const expression = "={{ $('Ann\\'s (mail)').first().json.email }}";
		expect(await list(expression, { ...from(ANN, BOB), source })).toMatchObject(REFUSED);
	});

	test('two mails from one customer are both served', async () => {
		expect(await list(FIRST, from(BOB, BOB.toUpperCase()))).toMatchObject(
			Array(2).fill([{ customer_email: BOB }]),
		);
	});

	test.each([
		['customer.get', (value) => ({ customerId: byId(value) })],
		['order.getAll', (value) => ({ filters: { customerId: byId(value) } })],
		[
			'order.create',
			(street) => ({ ...ORDER, additionalFields: { shippingAddress: { address: { street } } } }),
		],
	])("%s takes no other parameter from another customer's item", async (name, parameters) => {
		const items = [{ n: 1 }, { n: 2 }];
		expect(await call(name, parameters("={{ $('Chat').item.json.n }}"), { items })).toMatchObject(
			REFUSED,
		);
		const first = parameters("={{ $('Chat').first().json.n }}");
		expect(await call(name, first, { items, typeVersion: 1.2 })).toMatchObject(REFUSED);
		expect(stand.traffic.log).toEqual([]);
	});

	test('older versions only hint where the first item may be meant for all', async () => {
		const [[order]] = await call(
			'order.create',
			{ ...ORDER, additionalFields: { title: FIRST } },
			from(ANN, BOB),
		);
		expect(order).toMatchObject({
			title: ANN,
			notices: [expect.stringContaining('different values')],
		});
	});

	test("no order is made in another's name, and no payout goes to another's account", async () => {
		expect(
			await call('order.create', { ...ORDER, customerEmail: FIRST }, from(ANN, BOB)),
		).toMatchObject(REFUSED);
		const payout = stand.payout({
			destinationId: byId("={{ $('Chat').item.json.n }}"),
			options: { maxTotal: 5000 },
		});
		expect(await call('payout.create', payout, { items: [{ n: 1 }, { n: 2 }] })).toMatchObject(
			REFUSED,
		);
		expect(stand.traffic.log).toEqual([]);
	});
});

describe('when the agent has one item', () => {
	/** Puts a node before the agent's source. */
	const beginWith = (name, source) => {
		const build = stand.build.bind(stand);
		jest.spyOn(stand, 'build').mockImplementationOnce((draft) => {
			draft.nodes.unshift(node(name, 'pass'));
			draft.connections[name] = { main: [[{ node: source.name, type: 'main', index: 0 }]] };
			return build(draft);
		});
		return source;
	};

	test('a version 1 tool reads the first row of a list', async () => {
		const { value: id } = stand.payout().destinationId;
		const parameters = stand.payout({
			destinationId: byId("={{ $('Accounts').first().json.id }}"),
		});
		const [answer] = await call('payout.create', parameters, {
			items: [{ id }, { id: id + 1 }],
			source: beginWith('Accounts', node('One', 'aggregate')),
			typeVersion: 1,
		});
		expect([answer[0].error, stand.rows('financial_requests').length]).toEqual([undefined, 1]);
	});

	test.each([
		['Customer', BOB, 2],
		['Chat', 'different values', 2],
		['Customer', BOB, 3],
		['Chat', 'different values', 3],
	])('the second pass of a loop that reads %s gives %s in n8n %i', async (name, expected, n8n) => {
		if (n8n === 3) removeGetPairedItem();
		TYPES.each = plainNode(async function () {
			const { $runIndex } = this.getWorkflowDataProxy(0);
			const email = [ANN, BOB][$runIndex];
			// As Loop Over Items links its items.
			const pairedItem = { item: $runIndex, sourceOverwrite: { previousNode: 'Chat' } };
			return [email ? [{ json: { email, pass: $runIndex }, pairedItem }] : []];
		});
		const build = stand.build.bind(stand);
		jest.spyOn(stand, 'build').mockImplementationOnce((draft) => {
			const main = [[{ node: 'Customer', type: 'main', index: 0 }]];
			draft.nodes.unshift(node('Chat', 'pass'));
			Object.assign(draft.connections, { Chat: { main }, Agent: { main } });
			return build(draft);
		});
		[ANN, BOB].forEach((email) => stand.sim.orders.add({ customer: { email } }));
		const options = { onlyCustomerEmail: `={{ $('${name}').first().json.email }}` };
		const [[, second]] = await runAgent(stand, {
			source: node('Customer', 'each'),
			tool: action('order.getAll', { options }, { type: `${PACK}.inkressTool` }),
			model: ({ pass }, answers) => (answers.length > pass ? undefined : {}),
			items: [{ email: ANN }, { email: BOB }],
		});
		expect(JSON.stringify(second)).toContain(expected);
	});

	test('it is not served with the values of an item that was filtered out', async () => {
		TYPES.second = plainNode(async function () {
			return [[{ json: {}, pairedItem: { item: 1 } }]];
		});
		stand.sim.orders.add({ customer: { email: BOB } });
		const list = async (onlyCustomerEmail) =>
			await call(
				'order.getAll',
				{ options: { onlyCustomerEmail } },
				{
					items: [{ email: ANN }, { email: BOB }],
					source: beginWith('Chat', node('Second', 'second')),
				},
			);
		expect(JSON.stringify(await list(FIRST))).toContain('different values');
		expect(JSON.stringify(await list("={{ $('Chat').last().json.email }}"))).toContain(BOB);
	});
});

test('a model is told that its reference gave the old payout', async () => {
	const parameters = stand.payout({
		additionalFields: { referenceId: "={{ $fromAI('reference') }}" },
		options: { maxTotal: 5000 },
	});
	const ask = async () =>
		(await call('payout.create', parameters, { input: { reference: 'a' } }))[0];
	const [[first], [second]] = [await ask(), await ask()];
	expect(first).not.toHaveProperty('notices');
	expect(second).toEqual({ ...first, notices: [expect.stringContaining('exists already')] });
});

test("a workflow's own output has no notices", async () => {
	const { items, hints } = await stand.run('payout.create', stand.payout());
	expect([hints.length, items[0].notices]).toEqual([1, undefined]);
});
