// A write whose reply is lost, and what the next try makes of it.
import { processMemory } from '../../../../nodes/Inkress/host/processMemory';
import { letTimePass, MINUTE, skipPauses } from '../../../support/clock.cts';
import { byId, numbered, ORDER } from '../../../support/parameters.cts';
import { useStand } from '../../../support/Stand.cts';

const stand = useStand({ duplicateOrderReference: 'accept', maxAttempts: 1 });
beforeEach(() => skipPauses());
const PAY_OUT = 'POST /financial_requests';
const RETRY_ON_FAIL = { retryOnFail: true, maxTries: 5, waitBetweenTries: 1 };
const CONTINUE = { onError: 'continueRegularOutput' };
const options = { maxRetries: 0 };
const additionalFields = { referenceId: 'week-10' };
const payouts = () => stand.rows('financial_requests');

describe('a payout whose reply is lost', () => {
	const GATEWAY = { status: 404, body: '<html>Not Found</html>' };

	test.each([true, false])(
		'is made once though a gateway then answers 404 (may read payouts: %s)',
		async (mayRead) => {
			if (!mayRead) stand.connect({ scopes: ['payouts:create', 'financial_accounts:read'] });
			stand.failInTurn('lose-reply', GATEWAY, GATEWAY);
			let run = await stand.run('payout.create', stand.payout());
			for (let retry = 0; retry < 2; retry++) {
				expect(run.error.message).toContain('may have gone through');
				run = await run.retry();
			}
			expect([run.items[0].id]).toEqual(payouts().map(({ id }) => id));
		},
	);

	test('still may have gone through when later tries fail before they send', async () => {
		stand.failInTurn('lose-reply', ...Array(20).fill('html-502'));
		const [item] = await stand.all('payout.create', stand.payout({ options }), {
			...RETRY_ON_FAIL,
			...CONTINUE,
		});
		expect(item.details.may_have_gone_through).toBe(true);
	});

	test('is left alone when Inkress answered 500 and the node may not look', async () => {
		stand.connect({ scopes: ['payouts:create', 'financial_accounts:read'] });
		stand.failInTurn('crash-after-commit');
		expect(await stand.refusal('payout.create', stand.payout(), RETRY_ON_FAIL)).toMatch(
			/no way to look.*may have gone through/,
		);
		expect(payouts()).toHaveLength(1);
	});
});

test('a slow payout is made once, however the 409 for the second request is worded', async () => {
	stand.behave({ inProgressReason: 'conflict' });
	stand.failInTurn('slow');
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
		stand.failInTurn('crash-after-commit');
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
	stand.failInTurn('crash-after-commit');
	expect(await stand.one('webhook.delete', { webhookId: byId(id) })).toEqual({ deleted: true });
});

test('$now in a title: try 1 never arrives, the reply to try 2 is lost, and try 3 gets the order', async () => {
	stand.failInTurn('reset', 'lose-reply');
	const parameters = { ...ORDER, options, additionalFields: { title: '={{ Math.random() }}' } };
	const { items, hints } = await stand.run('order.create', parameters, RETRY_ON_FAIL);
	expect(items).toMatchObject([
		{ id: stand.rows('orders')[0].id, payment_url: expect.any(String) },
	]);
	expect(hints).toEqual([expect.stringContaining('the values of that try')]);
	expect(stand.rows('orders')).toHaveLength(1);
});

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
