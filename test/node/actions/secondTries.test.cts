// What a second try makes of a first one that it knows little about, and what it then says.
import { chain, node } from '../../../dev/n8n/workflows.cts';
import { processMemory } from '../../../nodes/Inkress/host/processMemory';
import { letTimePass, MINUTE, skipPauses } from '../../support/clock.cts';
import { action, byId, ORDER } from '../../support/parameters.cts';
import { salesOn } from '../../support/sales.cts';
import { useStand } from '../../support/Stand.cts';

const stand = useStand({ duplicateOrderReference: 'accept', maxAttempts: 1 });
beforeEach(() => skipPauses());
const CONTINUE = { onError: 'continueRegularOutput' };
const options = { maxRetries: 0 };
const additionalFields = { referenceId: 'week-10' };
const payouts = () => stand.rows('financial_requests');
const told = (error) => `${error?.message} | ${error?.description}`;

describe('a look-up by values', () => {
	const shirt = (description) => ({
		title: 'Shirt',
		price: 1500,
		additionalFields: { description },
	});
	const colours = () => stand.rows('products').map(({ data }) => data.description);

	test("does not take another worker's red shirt for the blue one", async () => {
		await stand.one('product.create', shirt('Red'));
		processMemory.clear();
		stand.traffic.fail('POST /products', 'html-502');
		await stand.one('product.create', shirt('Blue'));
		expect(colours()).toEqual(['Red', 'Blue']);
	});

	test("does not take an unsettled sibling's record, which is then written twice", async () => {
		// Red meets a gateway's 502. Blue is saved and answered with 500.
		stand.traffic.fail('POST /products', 'html-502');
		stand.traffic.fail('POST /products', 'crash-after-commit');
		await stand.all(
			'product.create',
			{ ...shirt('={{ $json.colour }}'), options },
			{
				items: [{ colour: 'Red' }, { colour: 'Blue' }],
				...CONTINUE,
				retryOnFail: true,
				maxTries: 3,
				waitBetweenTries: 1,
			},
		);
		expect(colours().sort()).toEqual(['Blue', 'Red']);
	});

	test('makes no second product when one unit was sold between the 500 and Retry execution', async () => {
		stand.traffic.fail('POST /products', 'crash-after-commit');
		const failed = await stand.run('product.create', {
			title: 'Mug',
			price: 500,
			additionalFields: { unitsRemaining: 10 },
			options,
		});
		stand.rows('products')[0].units_remaining = 9;
		await failed.retry();
		expect(stand.rows('products')).toHaveLength(1);
	});

	test('does not let Create or Update succeed without its changes', async () => {
		stand.traffic.fail('POST /users', 'html-502');
		const failed = await stand.run('customer.upsert', {
			email: 'kay@example.test',
			additionalFields: { phone: '+18765550142' },
			options,
		});
		await stand.one('customer.create', { email: 'kay@example.test' });
		processMemory.clear();
		expect((await failed.retry()).error).toBeUndefined();
		expect(stand.rows('users')).toMatchObject([{ phone: '+18765550142' }]);
	});
});

describe('"Nothing was written"', () => {
	test('is not said in turn 2 of a loop whose turn 1 made a payout', async () => {
		const draft = chain(
			'loop',
			node('Start', 'pass'),
			action('payout.create', stand.payout({ total: '={{ $runIndex ? 99000 : 10 }}' })),
			node('Again', 'loop', { value: 2 }),
		);
		draft.connections.Again = draft.connections.Start;
		const { error } = await stand.runDraft(draft);
		expect(payouts()).toHaveLength(1);
		expect(told(error)).not.toContain('Nothing was written');
	});

	test("is not said when a later item's metadata was saved and only its status ignored", async () => {
		stand.behave({ statusUpdate: 'ignored' });
		const [refused, order] = [stand.sim.orders.add(), stand.sim.orders.add()];
		stand.traffic.latencyMs = 50;
		stand.traffic.fail(`PUT /orders/${refused.id}`, 'refuse');
		const { error } = await stand.run(
			'order.update',
			{
				orderId: byId('={{ $json.id }}'),
				updateFields: { status: 'shipped', metadata: '{"box": 7}' },
			},
			{ items: [{ id: refused.id }, { id: order.id }] },
		);
		expect(order.meta_data).toMatchObject({ box: 7 });
		expect(told(error)).not.toContain('Nothing was written');
	});
});

describe('in a run that a trigger started', () => {
	const { publish, pay } = salesOn(stand);
	async function crashedRun(step) {
		const trigger = await publish('inkressPollTrigger', {}, { steps: [step] });
		const orderId = await pay();
		await trigger.poll();
		processMemory.clear();
		const input = trigger.inputs.at(-1);
		const retry = async () => await trigger.runWith(input, 'retry').catch((error) => error);
		return { trigger, orderId, retry };
	}

	test("a crashed run's retry gets its order line back although $now is in the metadata", async () => {
		const { id } = stand.sim.orders.add();
		const { retry } = await crashedRun(
			action('orderLine.create', {
				orderId: byId(id),
				name: 'Gift wrap',
				quantity: 1,
				total: 200,
				additionalFields: { metadata: '={{ { at: $now.toISO() } }}' },
			}),
		);
		const [line] = stand.rows('order_lines');
		letTimePass(60_000);
		const result = await retry();
		expect(Array.isArray(result) ? result : told(result)).toMatchObject([{ id: line.id }]);
	});

	test("a crashed run's retry that cannot reach Inkress does not say that nothing was written", async () => {
		const { retry } = await crashedRun(action('payout.create', stand.payout()));
		expect(payouts()).toHaveLength(1);
		stand.traffic.rules.push(() => 'html-502');
		expect(told(await retry())).not.toContain('Nothing was written');
	});

	test('reading a lost batch again with a Start Date makes no second payout', async () => {
		const startDate = new Date(Date.now() - 60_000).toISOString();
		const { trigger } = await crashedRun(action('payout.create', stand.payout()));
		letTimePass(10 * MINUTE);
		await trigger.edit(({ parameters }) => (parameters.filters = { startDate }));
		await trigger.pollUntilIdle();
		expect(trigger.ran).toHaveLength(2);
		expect(payouts().map(({ reference_id }) => reference_id)).toHaveLength(1);
	});
});

describe('a repeated Reference ID', () => {
	test('is refused when it adds a discount code to an order that has none', async () => {
		stand.sim.world.insert('discounts', { code: 'HALF' });
		await stand.one('order.create', { ...ORDER, additionalFields });
		const { error, items } = await stand.run('order.create', {
			...ORDER,
			additionalFields: { ...additionalFields, discountCode: 'HALF' },
		});
		expect(items).toEqual([]);
		expect(error.message).toContain('discount code');
	});

	test('goes through when corrected, also without the Read permission', async () => {
		stand.connect({ scopes: ['orders:write'] });
		await stand.refusal('order.create', { ...ORDER, total: 5, additionalFields });
		const { error } = await stand.run('order.create', { ...ORDER, additionalFields });
		expect(error && told(error)).toBeUndefined();
	});

	test('makes one payout in one process, while the first request is still running', async () => {
		stand.traffic.fail('POST /financial_requests', 'slow');
		const first = await stand.run('payout.create', stand.payout({ total: 100, additionalFields }));
		expect(first.error.message).toContain('may have gone through');
		await stand.run('payout.create', stand.payout({ total: 120, additionalFields }));
		await stand.traffic.finishSlow();
		expect(payouts().map(({ total }) => total)).toHaveLength(1);
	});
});

test("changes to one order land in input order, though a later item's look-up failed", async () => {
	const order = stand.sim.orders.add();
	stand.traffic.fail('GET /orders', 'html-502', 1, () => stand.traffic.log.length === 3);
	stand.traffic.fail(`PUT /orders/${order.id}`, 'slow');
	await stand.all(
		'order.update',
		{
			orderId: { __rl: true, mode: 'reference', value: order.reference_id },
			updateFields: { status: '={{ $json.status }}' },
			options: { ...options, concurrency: 1 },
		},
		{ items: ['prepared', 'shipped', 'delivered'].map((status) => ({ status })), ...CONTINUE },
	);
	// Item 0 is still running at Inkress, so item 1 must not be sent.
	expect(stand.traffic.to(`PUT /orders/${order.id}`).map(({ body }) => body.status)).toEqual([6]);
});

test('an update with its own Idempotency Key does not succeed with the values of an earlier try', async () => {
	const { id } = await stand.one('product.create', { title: 'Mug', price: 500 });
	stand.traffic.fail(`PUT /products/${id}`, 'lose-reply');
	const failed = await stand.run('product.update', {
		productId: byId(id),
		updateFields: { price: 60 },
		options: { ...options, idempotencyKey: 'price-change-1' },
	});
	const { error } = await failed.retry({ updateFields: { price: 600 } });
	expect(error.message).toMatch(/used .* with other values.*may have gone through/);
});

test.each([
	['crash-after-commit', 0],
	['lose-reply', 25 * 60 * MINUTE],
])(
	'an update that met %s, and is refused %i ms later, may have gone through',
	async (fault, ms) => {
		const { id } = await stand.one('product.create', { title: 'Mug', price: 500 });
		for (const one of [fault, 'refuse']) stand.traffic.fail(`PUT /products/${id}`, one);
		const failed = await stand.run('product.update', {
			productId: byId(id),
			updateFields: { price: 600 },
			options,
		});
		letTimePass(ms);
		await stand.one('product.get', { productId: byId(id) });
		expect((await failed.retry()).error.message).toMatch(/refused.*may have gone through/);
	},
);

test("a retry under the builder's key finds the order that another process made with a 500", async () => {
	const parameters = { ...ORDER, options: { ...options, idempotencyKey: 'checkout-1234' } };
	for (const fault of [{ status: 404 }, 'crash-after-commit'])
		stand.traffic.fail('POST /orders', fault);
	const refused = await stand.run('order.create', parameters);
	await stand.run('order.create', parameters);
	processMemory.clear();
	expect((await refused.retry()).items.map(({ id }) => id)).toEqual(
		stand.rows('orders').map(({ id }) => id),
	);
});
