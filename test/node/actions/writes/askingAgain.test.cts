// A failed write that the same execution asks for again, through a loop or an agent.
import { chain, node, PACK } from '../../../../dev/n8n/workflows.cts';
import { skipPauses } from '../../../support/clock.cts';
import { plainNode, TYPES } from '../../../support/engine.cts';
import { withErrorLoop } from '../../../support/loops.cts';
import { action, byId, numbered, ORDER } from '../../../support/parameters.cts';
import { removeGetPairedItem } from '../../../support/removedHelpers.cts';
import { runAgent } from '../../../support/ScriptedAgent.cts';
import { useStand } from '../../../support/Stand.cts';

const stand = useStand({ duplicateOrderReference: 'accept' });
beforeEach(() => skipPauses());
const options = { maxRetries: 0 };
const totals = (table) => stand.rows(table).map(({ total }) => total);
const TOOL = { type: `${PACK}.inkressTool` };
const LATEST = { typeVersion: 1.2 };
const SALE = numbered(1);
const to = (name) => [{ node: name, type: 'main', index: 0 }];
const saying = (calls) => (_item, answers) => calls[answers.length];
const payouts = () => stand.rows('financial_requests');
const addMug = () =>
	stand.sim.world.insert('products', {
		title: 'Mug',
		price: 500,
		currency_id: 1,
		status: 2,
		units_remaining: 10,
		data: { sku: 'MUG' },
	});

test.each([
	['gets its order back', '={{ 1 }}', {}, /exists already/],
	[
		'is refused if it has changed',
		'={{ Math.random() }}',
		{ title: '=a{{ $json.value }}' },
		/a duplicate/,
	],
])(
	'without the helper that n8n 3 removes, an item that loops back %s',
	async (_what, value, additionalFields, told) => {
		removeGetPairedItem();
		stand.traffic.fail('POST /orders', 'lose-reply');
		const step = action('order.create', { ...ORDER, additionalFields, options }, LATEST);
		const draft = withErrorLoop(
			chain('loop', node('Start', 'pass'), node('Set', 'pass', { value }), step),
		);
		draft.connections.Again = { main: [to('Set')] };
		const { hints, json } = await stand.runDraft(draft);
		expect(totals('orders')).toEqual([500]);
		expect(hints[0] ?? json('Inkress', 1).at(-1).error).toMatch(told);
	},
);

describe('an error output that loops back', () => {
	const looping = (step) => withErrorLoop(chain('loop', node('Start', 'pass'), step));

	test.each([
		['lose-reply', 'webhook'],
		['crash-after-commit', 'webhook'],
		['lose-reply', 'manual'],
	])('makes one payout after %s in a %s run, and says so', async (fault, mode) => {
		stand.traffic.fail('POST /financial_requests', fault);
		const draft = looping(action('payout.create', stand.payout({ options })));
		const { items, hints, json } = await stand.runDraft(draft, [{}], mode);

		expect(json('Again')).toMatchObject([{ details: { may_have_gone_through: true } }]);
		expect(items.map(({ id }) => id)).toEqual(stand.rows('financial_requests').map(({ id }) => id));
		expect(items).toHaveLength(1);
		expect(hints).toContainEqual(expect.stringContaining('exists already'));
	});

	test('gives each failed item its own order back, though $now is in the title', async () => {
		stand.traffic.fail('POST /orders', 'lose-reply', 2, ({ body }) => body.total > 1000);
		const step = action('order.create', {
			...ORDER,
			total: '={{ $json.n * 1000 }}',
			additionalFields: { title: '=Sold {{ $now.toISO() }} {{ Math.random() }}' },
			options,
		});
		const { items } = await stand.runDraft(looping(step), numbered(3));
		expect(items.map(({ total }) => total)).toEqual([1000, 2000, 3000]);
		expect(totals('orders').sort()).toEqual([1000, 2000, 3000]);
	});

	test('sends a different write under a key of its own', async () => {
		stand.traffic.fail('POST /orders', 'lose-reply');
		const total = '={{ 500 + $runIndex }}';
		await stand.runDraft(looping(action('order.create', { ...ORDER, total, options })));
		expect(totals('orders')).toEqual([500, 501]);
	});

	test("sends an item that was corrected to another item's values", async () => {
		const step = action('order.create', { ...ORDER, total: '={{ $json.value }}' }, LATEST);
		const draft = withErrorLoop(
			chain('loop', node('Start', 'pass'), step),
			node('Correct', 'pass', { value: 500 }),
		);
		await stand.runDraft(draft, [{ value: 500 }, { value: 'lots' }]);
		expect(totals('orders')).toEqual([500, 500]);
	});

	test('does not undo what happened to an order between the passes', async () => {
		const order = stand.sim.orders.add({ status: 3 });
		stand.traffic.fail(`PUT /orders/${order.id}`, 'lose-reply');
		stand.traffic.rules.push(() => {
			if (order.status === 4) Object.assign(order, { status: 7, meta_data: { tracking: 'KN-1' } });
		});
		const updateFields = { status: 'confirmed', metadata: '{"seen": true}' };
		const step = action('order.update', { orderId: byId(order.id), updateFields, options });
		const { items, hints } = await stand.runDraft(looping(step));
		expect(items).toMatchObject([{ status: 'shipped' }]);
		expect(hints).toEqual([expect.stringContaining('not made again')]);
	});

	test("leaves a refused write its number, so that the event's rerun finds it", async () => {
		stand.traffic.fail('POST /orders', 'refuse');
		const steps = [action('order.create', { ...ORDER, options })];
		await stand.runEvents(steps, numbered(1), { arrange: withErrorLoop });
		await stand.runEvents(steps, numbered(1), { mode: 'retry' });
		expect(totals('orders')).toEqual([500]);
	});
});

describe.each([
	['', () => {}],
	[', without the helper that n8n 3 removes', removeGetPairedItem],
])('an error output that loops back to before the list is split%s', (_how, arrange) => {
	TYPES.lines = plainNode(async function () {
		const linesOf = (item) => this.getNodeParameter('value', item).split(',');
		const split = (_, item) => linesOf(item).map((id) => ({ json: { id }, pairedItem: { item } }));
		return [this.getInputData().flatMap(split)];
	});
	beforeEach(() => arrange());
	const FAULTS = ['lose-reply', 'crash-after-commit', 'reset'];
	const order = action('order.create', { ...ORDER, total: '={{ $json.id }}', options }, LATEST);

	const runLines = (lines, step, events = SALE) =>
		stand.runEvents([node('Split', 'lines', { value: lines.join() }), step], events, {
			arrange(draft) {
				withErrorLoop(draft).connections.Again = { main: [to('Split')] };
				return draft;
			},
		});

	test.each(FAULTS.flatMap((fault) => [1, 2].map((times) => [fault, times])))(
		'makes each order once after %s, %d times',
		async (fault, times) => {
			stand.traffic.fail('POST /orders', fault, times);
			const { hints } = await runLines([200, 400, 300, 300], order);
			expect(totals('orders').sort()).toEqual([200, 300, 300, 400]);
			expect(hints).toContainEqual(expect.stringMatching(/written already/));
		},
	);

	test.each(FAULTS)('takes each line of each sale off the stock once after %s', async (fault) => {
		const [mug, cup, jug] = [addMug(), addMug(), addMug()];
		for (const { id } of [cup, jug]) stand.traffic.fail(`PUT /products/${id}`, fault);
		const adjust = { productId: byId('={{ $json.id }}'), change: -1, options };
		const lines = [mug, cup, jug, mug].map(({ id }) => id);
		await runLines(lines, action('product.adjustStock', adjust, LATEST), numbered(2));
		expect([mug, cup, jug].map((one) => one.units_remaining)).toEqual([6, 8, 8]);
	});

	test('does not repeat the good lines for one that is never sent', async () => {
		await runLines([200, 'lots', 300], order);
		expect(totals('orders').sort()).toEqual([200, 300]);
	});
});

describe('an agent', () => {
	test('that repeats a failed call makes one order, and its other calls make their own', async () => {
		stand.traffic.fail('POST /orders', 'lose-reply');
		const tool = action(
			'order.create',
			{ ...ORDER, total: "={{ $fromAI('total') }}", options },
			TOOL,
		);
		const calls = [1500, 900, 'J$1,500.00', 1500].map((total) => ({ total }));
		const [answers] = await runAgent(stand, { tool, model: saying(calls) });

		expect(answers[0][0].error).toContain('may have gone through');
		expect(totals('orders')).toEqual([1500, 900, 1500]);
		const [first, second, third] = stand.rows('orders').map(({ id }) => id);
		expect(answers.slice(1).map(([{ id }]) => id)).toEqual([second, first, third]);
	});

	test('that sets a price, another, and the first again ends on the first', async () => {
		const mug = stand.sim.world.insert('products', { title: 'Mug', price: 5, currency_id: 1 });
		stand.traffic.fail(`PUT /products/${mug.id}`, 'lose-reply');
		const updateFields = { price: "={{ $fromAI('price') }}" };
		const tool = action('product.update', { productId: byId(mug.id), updateFields, options }, TOOL);
		await runAgent(stand, { tool, model: saying([10, 20, 10].map((price) => ({ price }))) });
		expect(mug.price).toBe(10);
	});
});

test.each([
	[
		'the amount with its currency',
		{ total: 1500, currency: 'JMD' },
		{ total: 'JMD 1,500', currency: 'JMD' },
	],
	['one decimal place', { total: '1500', currency: 'JMD' }, { total: '1500.0', currency: 'JMD' }],
	[
		'the currency in lower case',
		{ total: 1500, currency: 'JMD' },
		{ total: 1500, currency: 'jmd' },
	],
])('an agent that repeats a lost payout with %s pays out once', async (_what, ...calls) => {
	stand.traffic.fail('POST /financial_requests', 'lose-reply');
	const parameters = stand.payout({
		total: "={{ $fromAI('total') }}",
		currency: "={{ $fromAI('currency') }}",
		options: { ...options, maxTotal: 'JMD 5,000' },
	});
	await runAgent(stand, {
		tool: action('payout.create', parameters, { ...TOOL, typeVersion: 1.2 }),
		model: saying(calls),
	});
	expect(payouts().map(({ total }) => total)).toEqual([1500]);
});

test.each([
	['the email in another case', { email: 'Kay@example.test' }],
	['the SKU in another case', { cart: '[{"sku":"mug","quantity":"1"}]' }],
	['the cart spaced otherwise', { cart: '[{"sku": "MUG", "quantity": 1}]' }],
])('an agent that repeats a lost order with %s makes one', async (_what, change) => {
	addMug();
	stand.traffic.fail('POST /orders', 'lose-reply');
	const parameters = {
		pricing: 'products',
		specifyProducts: 'json',
		productsJson: "={{ $fromAI('cart') }}",
		customerEmail: "={{ $fromAI('email') }}",
		options,
	};
	const first = { email: 'kay@example.test', cart: '[{"sku":"MUG","quantity":1}]' };
	await runAgent(stand, {
		tool: action('order.create', parameters, { ...TOOL, typeVersion: 1.2 }),
		model: saying([first, { ...first, ...change }]),
	});
	expect(stand.rows('orders')).toHaveLength(1);
});

test.each(['lose-reply', 'crash-after-commit', 'reset'])(
	'an error output that loops back to Product: Get after %s takes one sale off once',
	async (fault) => {
		const mug = addMug();
		stand.traffic.fail(`PUT /products/${mug.id}`, fault);
		const updateFields = { unitsRemaining: '={{ $json.units_remaining - 1 }}' };
		const steps = [
			action('product.get', { productId: byId(mug.id) }, { name: 'Read' }),
			action('product.update', { productId: byId(mug.id), updateFields, options }, LATEST),
		];
		const arrange = (draft) => {
			withErrorLoop(draft).connections.Again = { main: [to('Read')] };
			return draft;
		};
		const { error } = await stand.runEvents(steps, SALE, { arrange });
		expect([error, mug.units_remaining]).toEqual([undefined, 9]);
	},
);

test('an error output that loops back through a node that stamps the time makes one order', async () => {
	stand.traffic.fail('POST /orders', 'lose-reply');
	const steps = [
		node('Stamp', 'pass', { value: '={{ $now.toISO() }}' }),
		action(
			'order.create',
			{ ...ORDER, additionalFields: { note: '=Taken {{ $json.value }}' }, options },
			LATEST,
		),
	];
	const arrange = (draft) => {
		withErrorLoop(draft).connections.Again = { main: [to('Stamp')] };
		return draft;
	};
	await stand.runEvents(steps, SALE, { arrange });
	expect(stand.rows('orders')).toHaveLength(1);
});

describe('a write that may be an unanswered one in other words', () => {
	/** Makes new items with no link to its input, as a Code node can. */
	TYPES.unlinked = plainNode(async function () {
		const pass = this.getNodeParameter('value', 0);
		return [this.getInputData().map(({ json }) => ({ json: { n: json.n, pass }, pairedItem: [] }))];
	});
	const loopThrough = async (between, additionalFields, typeVersion = 1.2) => {
		stand.traffic.fail('POST /orders', 'lose-reply');
		const step = action('order.create', { ...ORDER, additionalFields, options }, { typeVersion });
		const draft = withErrorLoop(chain('loop', node('Start', 'pass'), between, step));
		draft.connections.Again = { main: [to(between.name)] };
		return await stand.runDraft(draft, SALE);
	};
	const random = () => node('Code', 'pass', { value: '={{ Math.random() }}' });
	const TITLE = { title: '=Sale {{ $json.value }}' };

	test.each([
		['draws a random value', random, TITLE],
		['changes and unlinks the item', () => node('Code', 'unlinked', { value: '={{ $runIndex }}' })],
	])('is refused in every pass of a loop that %s', async (_what, between, fields = {}) => {
		const { outputs } = await loopThrough(between(), fields);
		expect(totals('orders')).toEqual([500]);
		expect(outputs('Inkress', 1).map(({ json }) => /a duplicate/.test(json.error))).toEqual([
			false,
			true,
			true,
			true,
		]);
	});

	test('is refused if it is an update that an unlinked item has worked out anew', async () => {
		const mug = addMug();
		stand.traffic.fail(`PUT /products/${mug.id}`, 'lose-reply');
		const updateFields = { unitsRemaining: '={{ $json.units_remaining - 1 }}' };
		const draft = chain(
			'loop',
			node('Start', 'pass'),
			node('Code', 'unlinked'),
			action('product.get', { productId: byId(mug.id) }, { name: 'Read' }),
			action('product.update', { productId: byId(mug.id), updateFields, options }, LATEST),
		);
		withErrorLoop(draft).connections.Again = { main: [to('Code')] };
		const { json } = await stand.runDraft(draft, SALE);
		expect([json('Inkress', 1).at(-1).error, mug.units_remaining]).toEqual([
			expect.stringContaining('a duplicate'),
			9,
		]);
	});

	test('is refused if it is a stock adjustment whose item was changed and unlinked', async () => {
		const mug = addMug();
		stand.traffic.fail(`PUT /products/${mug.id}`, 'lose-reply');
		const draft = chain(
			'loop',
			node('Start', 'pass'),
			node('Code', 'unlinked', { value: '={{ $runIndex }}' }),
			action('product.adjustStock', { productId: byId(mug.id), change: -1, options }, LATEST),
		);
		withErrorLoop(draft).connections.Again = { main: [to('Code')] };
		const { json } = await stand.runDraft(draft, SALE);
		expect([json('Inkress', 1).at(-1).error, mug.units_remaining]).toEqual([
			expect.stringContaining('a duplicate'),
			9,
		]);
	});

	test('is taken for a repeat if the unlinked item is the same', async () => {
		const { items } = await loopThrough(node('Code', 'unlinked'), {});
		expect([items.length, totals('orders')]).toEqual([1, [500]]);
	});

	test('goes through with the Reference ID that the refusal advises', async () => {
		const { items } = await loopThrough(random(), { ...TITLE, referenceId: '=sale-{{ $json.n }}' });
		expect([items.length, totals('orders')]).toEqual([1, [500]]);
	});

	test('is a hint before version 1.2', async () => {
		const { hints } = await loopThrough(random(), TITLE, 1.1);
		expect(hints).toEqual([expect.stringContaining('could be a duplicate')]);
	});

	test('is refused to an agent until it has repeated the first', async () => {
		stand.traffic.fail('POST /orders', 'lose-reply');
		const additionalFields = { title: "={{ $fromAI('title') }}" };
		const parameters = { ...ORDER, additionalFields, options };
		const [answers] = await runAgent(stand, {
			tool: action('order.create', parameters, { ...TOOL, ...LATEST }),
			model: saying(['Mug', 'One mug', 'Mug', 'Bowl'].map((title) => ({ title }))),
		});
		expect(answers[1][0].error).toContain('Repeat that call');
		expect(answers.slice(2).map(([{ id }]) => id)).toEqual(
			stand.rows('orders').map(({ id }) => id),
		);
	});

	test('is refused to an agent that makes up another Idempotency Key', async () => {
		stand.traffic.fail('POST /orders', 'lose-reply');
		const title = "={{ $fromAI('title') }}";
		const parameters = {
			...ORDER,
			additionalFields: { title },
			options: { ...options, idempotencyKey: title },
		};
		const [answers] = await runAgent(stand, {
			tool: action('order.create', parameters, { ...TOOL, ...LATEST }),
			model: saying([{ title: 'Mug' }, { title: 'One-mug' }]),
		});
		expect([answers[1][0].error, totals('orders')]).toEqual([
			expect.stringContaining('Repeat that call'),
			[500],
		]);
	});

	test('is refused to an agent that makes up another Reference ID', async () => {
		stand.traffic.fail('POST /financial_requests', 'lose-reply');
		const parameters = stand.payout({
			total: 1500,
			additionalFields: { referenceId: "={{ $fromAI('reference') }}" },
			options: { ...options, maxTotal: 'JMD 5,000' },
		});
		const [answers] = await runAgent(stand, {
			tool: action('payout.create', parameters, { ...TOOL, ...LATEST }),
			model: saying(['rent', 'rent-retry', 'rent'].map((reference) => ({ reference }))),
		});
		expect(payouts().map(({ reference_id }) => reference_id)).toEqual(['rent']);
		expect(answers[1][0].error).toContain('Repeat that call');
		expect(answers[2]).toMatchObject([{ id: payouts()[0].id }]);
	});
});

describe('Loop Over Items, where the first row fails and the second is identical', () => {
	TYPES.oneAtATime = plainNode(async function () {
		const state = this.getContext('node');
		// As n8n's own node does, it pairs each row with the node before the loop.
		const sourceOverwrite = this.getInputSourceData();
		state.left ??= this.getInputData().map(({ json }, item) => ({
			json,
			pairedItem: { item, sourceOverwrite },
		}));
		return [state.left.splice(0, 1)];
	});
	const overTwoRows = async (name, parameters) => {
		const step = action(name, parameters, { ...LATEST, onError: 'continueRegularOutput' });
		const draft = chain('test', node('Start', 'pass'), node('Loop', 'oneAtATime'), step);
		draft.connections.Inkress = { main: [to('Loop')] };
		return await stand.runDraft(draft, [{ sale: 'A' }, { sale: 'A' }]);
	};

	test.each([
		['n8n 2', () => {}],
		['n8n 3', removeGetPairedItem],
	])('pays both rows with the expression helpers of %s', async (_host, arrange) => {
		arrange();
		stand.traffic.fail('POST /financial_requests', 'lose-reply');
		await overTwoRows('payout.create', stand.payout({ options }));
		expect(payouts()).toHaveLength(2);
	});

	test('takes both sales off the stock', async () => {
		const mug = addMug();
		stand.traffic.fail(`PUT /products/${mug.id}`, 'lose-reply');
		await overTwoRows('product.adjustStock', { productId: byId(mug.id), change: -1, options });
		expect(mug.units_remaining).toBe(8);
	});
});
