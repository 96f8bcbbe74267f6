// Two faults in a row, and what the messages then say.
import { chain, node } from '../../../dev/n8n/workflows.cts';
import { processMemory } from '../../../nodes/Inkress/host/processMemory';
import { DAY, letTimePass, skipPauses } from '../../support/clock.cts';
import { action, byId, numbered, ORDER } from '../../support/parameters.cts';
import { PAID, salesOn } from '../../support/sales.cts';
import { useStand } from '../../support/Stand.cts';

const stand = useStand({ duplicateOrderReference: 'accept', maxAttempts: 1 });
beforeEach(() => skipPauses());
const [CREATE, PAY_OUT] = ['POST /orders', 'POST /financial_requests'];
const RETRY_ON_FAIL = { retryOnFail: true, maxTries: 5, waitBetweenTries: 1 };
const CONTINUE = { onError: 'continueRegularOutput' };
const options = { maxRetries: 0 };
const additionalFields = { referenceId: 'week-10' };
const payouts = () => stand.rows('financial_requests');

/** The next requests after the first write get these faults, whatever they ask for. */
function failInTurn(...faults) {
	let hasBegun = false;
	stand.traffic.rules.push(({ key }) => {
		hasBegun ||= Boolean(key);
		return hasBegun ? faults.shift() : undefined;
	});
}

describe('a payout whose reply is lost', () => {
	const GATEWAY = { status: 404, body: '<html>Not Found</html>' };

	test.each([true, false])(
		'is made once though a gateway then answers 404 (may read payouts: %s)',
		async (mayRead) => {
			if (!mayRead) stand.connect({ scopes: ['payouts:create', 'financial_accounts:read'] });
			failInTurn('lose-reply', GATEWAY, GATEWAY);
			let run = await stand.run('payout.create', stand.payout());
			for (let retry = 0; retry < 2; retry++) {
				expect(run.error.message).toContain('may have gone through');
				run = await run.retry();
			}
			expect([run.items[0].id]).toEqual(payouts().map(({ id }) => id));
		},
	);

	test('still may have gone through when later tries fail before they send', async () => {
		failInTurn('lose-reply', ...Array(20).fill('html-502'));
		const [item] = await stand.all('payout.create', stand.payout({ options }), {
			...RETRY_ON_FAIL,
			...CONTINUE,
		});
		expect(item.details.may_have_gone_through).toBe(true);
	});

	test('is left alone when Inkress answered 500 and the node may not look', async () => {
		stand.connect({ scopes: ['payouts:create', 'financial_accounts:read'] });
		failInTurn('crash-after-commit');
		expect(await stand.refusal('payout.create', stand.payout(), RETRY_ON_FAIL)).toMatch(
			/no way to look.*may have gone through/,
		);
		expect(payouts()).toHaveLength(1);
	});
});

test('a slow payout is made once, however the 409 for the second request is worded', async () => {
	stand.behave({ inProgressReason: 'conflict' });
	failInTurn('slow');
	stand.traffic.rules.push(
		() => void (stand.traffic.to(PAY_OUT).length === 4 && stand.traffic.finishSlow()),
	);
	expect(await stand.all('payout.create', stand.payout(), RETRY_ON_FAIL)).toHaveLength(1);
	expect(stand.traffic.to(PAY_OUT).map(({ status }) => status)).toContain(409);
	expect(payouts()).toHaveLength(1);
});

test.each([
	['payout.create', 'financial_requests', () => stand.payout({ additionalFields })],
	['order.create', 'orders', () => ORDER],
	['product.create', 'products', () => ({ title: 'Mug', price: 5 })],
])(
	'%s is looked up after Inkress commits, answers 500 and keeps no key',
	async (name, table, parameters) => {
		failInTurn('crash-after-commit');
		const { id } = await stand.one(name, parameters());
		expect(stand.rows(table)).toMatchObject([{ id }]);
	},
);

test("after a gateway's 502, an identical product that was just made is not taken for this one", async () => {
	stand.traffic.fail('POST /products', 'html-502', 1, () => stand.rows('products').length === 1);
	const items = await stand.all(
		'product.create',
		{ title: 'Mug', price: 5 },
		{ items: numbered(2) },
	);
	expect(items.map(({ id }) => id)).toEqual(stand.rows('products').map(({ id }) => id));
});

test('a delete that Inkress carried out before its 500 counts as done', async () => {
	const { id } = stand.sim.world.insert('webhook_urls', {});
	failInTurn('crash-after-commit');
	expect(await stand.one('webhook.delete', { webhookId: byId(id) })).toEqual({ deleted: true });
});

test('$now in a title: try 1 never arrives, the reply to try 2 is lost, and try 3 gets the order', async () => {
	failInTurn('reset', 'lose-reply');
	const parameters = { ...ORDER, options, additionalFields: { title: '={{ Math.random() }}' } };
	const { items, hints } = await stand.run('order.create', parameters, RETRY_ON_FAIL);
	expect(items).toMatchObject([
		{ id: stand.rows('orders')[0].id, payment_url: expect.any(String) },
	]);
	expect(hints).toEqual([expect.stringContaining('the values of that try')]);
	expect(stand.rows('orders')).toHaveLength(1);
});

describe('a batch', () => {
	test('sends no payout when item 2 names an inactive account', async () => {
		const banks = stand.rows('financial_accounts').filter(({ type }) => type === 'bank_account');
		const parameters = stand.payout({ destinationId: byId('={{ $json.id }}') });
		expect(await stand.refusal('payout.create', parameters, { items: banks })).toMatch(
			/active bank accounts \[item 1\].*Nothing was written/,
		);
		expect(payouts()).toEqual([]);
	});

	test.each([
		['belongs to another order', ['new', 'taken']],
		['is in it twice with other amounts', ['new', 'new']],
	])('writes nothing when a reference %s', async (_what, references) => {
		stand.sim.orders.add({ reference_id: 'taken' });
		const parameters = {
			...ORDER,
			total: '={{ $json.total }}',
			additionalFields: { referenceId: '={{ $json.reference }}' },
		};
		const items = references.map((reference, index) => ({ reference, total: 500 + index }));
		expect(await stand.refusal('order.create', parameters, { items })).toMatch(
			/already belongs to.*Nothing was written/,
		);
		expect(stand.traffic.to(CREATE)).toEqual([]);
	});

	test('changes nothing when a later item names a reference that no order has', async () => {
		const items = [stand.sim.orders.add(), { reference_id: 'none' }];
		const parameters = {
			orderId: { __rl: true, mode: 'reference', value: '={{ $json.reference_id }}' },
			updateFields: { status: 'shipped' },
		};
		expect(await stand.refusal('order.update', parameters, { items })).toContain(
			'Nothing was written',
		);
		expect(items[0].status).toBe(1);
	});

	test('says how many were written when Inkress refuses item 3, and points to Retry execution', async () => {
		const items = [10, 10, 99_000, 10].map((total) => ({ total }));
		const told = await stand.refusal(
			'payout.create',
			stand.payout({ total: '={{ $json.total }}' }),
			{ items },
		);
		expect(told).toMatch(
			/Insufficient funds. 2 of 4 items were written \[item 2\].*'Retry execution'/,
		);
		expect(told).not.toMatch(/run the node again/);
	});

	test('counts the items that went on while the first was being retried', async () => {
		stand.traffic.rules.push(({ body }) => (body.total === 201 ? 'reset' : undefined));
		const told = await stand.refusal(
			'order.create',
			{ ...ORDER, total: '={{ $json.n + 200 }}' },
			{ items: numbered(100) },
		);
		expect(told).toContain(
			`may have gone through. ${stand.rows('orders').length} of 100 items were written`,
		);
	});

	test.each(['html-502', { status: 400 }])(
		'keeps two updates in order under Retry On Fail with continue (%j)',
		async (fault) => {
			const order = stand.sim.orders.add();
			failInTurn(fault);
			const parameters = {
				orderId: byId(order.id),
				updateFields: { status: '={{ $json.n + 5 }}' },
				options,
			};
			await stand.all('order.update', parameters, {
				items: numbered(2),
				...RETRY_ON_FAIL,
				...CONTINUE,
			});
			expect(stand.traffic.log.map(({ body }) => body.status)).toEqual([6, 6, 7]);
		},
	);

	test('is not finished for another merchant after the credential was changed', async () => {
		const parameters = { ...ORDER, total: '={{ $json.total }}', options: { concurrency: 1 } };
		const failed = await stand.run('order.create', parameters, {
			items: [{ total: 500 }, { total: 5 }],
		});
		stand.connect({ id: stand.credentialId, merchantId: 184 });
		expect((await failed.retry({ total: 500 })).error.message).toContain(
			'for another merchant or app',
		);
		expect(stand.sim.world.rows('orders', 184)).toEqual([]);
	});

	test('that release 0.1.0 left unsettled is finished under its key', async () => {
		failInTurn('lose-reply');
		const failed = await stand.run('order.create', { ...ORDER, options });
		const stored = failed.data.executionData.contextData['node:Inkress'];
		const { sent, sentAt } = stored.items[0].known;
		Object.assign(stored, {
			run: undefined,
			items: { 0: { pending: { request: sent[0], sentAt } } },
		});
		expect((await failed.retry()).items).toMatchObject([
			{ id: stand.rows('orders')[0].id, payment_url: expect.any(String) },
		]);
		expect(stand.rows('orders')).toHaveLength(1);
	});
});

describe('a repeated Reference ID', () => {
	const repeat = (more) => stand.run('order.create', { ...ORDER, additionalFields, ...more });
	const existing = (values) =>
		stand.sim.orders.add({
			reference_id: 'week-10',
			total: 500,
			customer: { email: ORDER.customerEmail },
			...values,
		});

	test('makes one payout, though each of two simultaneous executions has its own key', async () => {
		stand.traffic.latencyMs = 50;
		await Promise.all(
			['first-key', 'second-key'].map((idempotencyKey) =>
				stand.one('payout.create', stand.payout({ additionalFields, options: { idempotencyKey } })),
			),
		);
		expect(payouts()).toHaveLength(1);
	});

	test('goes through when corrected, also in a process that did not see the refusal', async () => {
		await stand.refusal('payout.create', stand.payout({ total: 99_000, additionalFields }));
		processMemory.clear();
		expect(await stand.one('payout.create', stand.payout({ additionalFields }))).toMatchObject({
			total: 5000,
		});
	});

	test('marks a test order, and prefers a live twin', async () => {
		const { id } = existing({ test: true, status: PAID });
		expect(await repeat()).toMatchObject({
			items: [{ id, test: true }],
			hints: [expect.stringContaining('test order')],
		});
		const live = existing();
		const [found] = (await repeat()).items;
		expect([found.id, found.test]).toEqual([live.id, undefined]);
	});

	test('gives a cancelled order with a hint and no link, and a rejected payout with a hint', async () => {
		await repeat();
		stand.rows('orders')[0].status = 5;
		expect(await repeat()).toMatchObject({
			items: [{ status: 'cancelled', payment_url: null }],
			hints: [expect.stringContaining('is cancelled')],
		});

		const payOut = () => stand.run('payout.create', stand.payout({ additionalFields }));
		await payOut();
		payouts()[0].status = 4;
		expect(await payOut()).toMatchObject({
			items: [{ status: 'rejected' }],
			hints: [expect.stringContaining('rejected')],
		});
	});

	test('is refused for another bank account', async () => {
		await stand.one('payout.create', stand.payout({ additionalFields }));
		const { id } = stand.sim.world.insert('financial_accounts', {
			type: 'bank_account',
			active: true,
		});
		expect(
			await stand.refusal(
				'payout.create',
				stand.payout({ additionalFields, destinationId: byId(id) }),
			),
		).toContain('another bank account');
	});

	test('compares the total although there is a discount code, and the code too', async () => {
		for (const code of ['TEN', 'HALF']) stand.sim.world.insert('discounts', { code });
		const withCode = (discountCode, total = 500) =>
			repeat({ total, additionalFields: { ...additionalFields, discountCode } });
		const { items } = await withCode('TEN');
		expect((await withCode('TEN')).items).toEqual(items);
		expect((await withCode('TEN', 900)).error.message).toContain('a total of 500');
		expect((await withCode('HALF')).error.message).toContain('the discount code TEN');
	});

	test('finds the order that release 0.1.0 made with an invisible character in it', async () => {
		const { id } = existing({ reference_id: 'week-10\u200b' });
		expect(
			(await repeat({ additionalFields: { referenceId: 'week-10\u200b' } })).items,
		).toMatchObject([{ id }]);
	});
});

describe('in a run that a trigger started', () => {
	const { publish, pay, paySilently } = salesOn(stand);
	const create = (name = 'Inkress') => ({
		...action('order.create', { ...ORDER, additionalFields: { title: '={{ Math.random() }}' } }),
		name,
	});
	const made = () => stand.rows('orders').filter(({ total }) => total === ORDER.total);

	test.each(['inkressTrigger', 'inkressPollTrigger'])(
		'retrying a crashed run of %s makes no second order, also a day later',
		async (type) => {
			const trigger = await publish(type, {}, { steps: [create()] });
			await pay();
			await trigger.poll();
			const crashed = trigger.inputs.at(-1);
			for (const pause of [0, 2 * DAY]) {
				letTimePass(pause);
				processMemory.clear();
				expect(await trigger.runWith(crashed, 'retry')).toMatchObject([{ id: made()[0].id }]);
			}
			expect(made()).toHaveLength(1);
		},
	);

	test('events that ran one by one make no second order when they run again as one batch', async () => {
		const trigger = await publish(
			'inkressTrigger',
			{},
			{ steps: [node('Between', 'pass'), create()] },
		);
		for (let sale = 0; sale < 3; sale++) await pay();
		const again = await trigger.runWith(trigger.inputs.slice(1).flat().reverse(), 'retry');
		expect(again.map(({ id }) => id).reverse()).toEqual(made().map(({ id }) => id));
	});

	test('other workflows, nodes, events and editor runs make orders of their own', async () => {
		const steps = [create(), create('Second')];
		const [first, second] = [
			await publish('inkressPollTrigger', {}, { steps }),
			await publish('inkressPollTrigger', {}, { steps }),
		];
		paySilently();
		paySilently();
		await Promise.all([first.poll(), second.poll()]);
		expect(made()).toHaveLength(8);
		for (let run = 0; run < 2; run++) await first.pollInEditor();
		expect(made()).toHaveLength(12);
	});

	test('and so does each turn of a loop', async () => {
		const draft = chain(
			'loop',
			node('Start', 'n8n-nodes-inkress.inkressTrigger'),
			create(),
			node('Again', 'loop', { value: 3 }),
		);
		draft.connections.Again = draft.connections.Start;
		await stand.runDraft(draft, [{ event: 'orders.paid' }]);
		expect(made()).toHaveLength(3);
	});
});

test("a loop turn does not take over the last turn's items, even after a failed one", async () => {
	const draft = chain(
		'loop',
		node('Start', 'pass'),
		action('order.create', { ...ORDER, options: { concurrency: 1 } }, CONTINUE),
		node('Again', 'loop', { value: 2 }),
	);
	draft.connections.Again = draft.connections.Start;
	failInTurn(undefined, { status: 400 });
	await stand.runDraft(draft, numbered(2));
	expect(stand.rows('orders')).toHaveLength(3);
});

test('a status that Inkress ignores with a 200 is a message, and a retry sends it again', async () => {
	stand.behave({ statusUpdate: 'ignored' });
	const { id } = stand.sim.orders.add();
	const failed = await stand.run('order.update', {
		orderId: byId(id),
		updateFields: { status: 'cancelled' },
	});
	expect(failed.error.message).toContain(
		`ignored the status "cancelled": order ${id} is still pending`,
	);

	stand.behave({ statusUpdate: 'saved' });
	expect(await failed.retry()).toMatchObject({
		items: [{ status: 'cancelled' }],
		hints: [expect.stringContaining('pay link may still work')],
	});
});

test("an order detail's addresses are read and written under data", async () => {
	const address = { street: '1 Hope Rd', city: 'Kingston', country: 'JM' };
	await stand.one('order.create', {
		...ORDER,
		additionalFields: { note: 'Ring', shippingAddress: { address } },
	});
	const [detail] = stand.rows('order_details');
	const target = { orderDetailId: byId(detail.id) };
	expect(await stand.one('orderDetail.get', target)).toMatchObject({
		shipping_address: '1 Hope Rd, Kingston, JM',
	});

	const updateFields = {
		shippingAddress: '2 Bay St, Negril',
		billingAddress: '{"city": "Mandeville"}',
	};
	expect(await stand.one('orderDetail.update', { ...target, updateFields })).toMatchObject({
		shipping_address: '2 Bay St, Negril',
		billing_address: 'Mandeville',
	});
	expect(detail.data).toEqual({
		note: 'Ring',
		shipping_address: { street: '2 Bay St, Negril' },
		billing_address: { city: 'Mandeville' },
	});
});

test.each([200, 110])(
	'Get Many with limit %i, sorted by a total that ties, skips no order',
	async (limit) => {
		numbered(130).forEach(({ n }) => stand.sim.orders.add({ total: n < 10 ? 900 : 500 }));
		const totals = (await stand.all('order.getAll', { limit, sort: { sortBy: 'total' } })).map(
			({ id, total }) => [id, total],
		);
		expect(new Map(totals).size).toBe(Math.min(limit, 130));
		expect(totals.slice(8, 10).map(([, total]) => total)).toEqual([900, 500]);
	},
);
