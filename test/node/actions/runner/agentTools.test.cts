// The node as a tool of an agent: whom it serves, and what it tells the model.
import { node, PACK } from '../../../../dev/n8n/workflows.cts';
import { skipPauses } from '../../../support/clock.cts';
import { action, byId, ORDER } from '../../../support/parameters.cts';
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
