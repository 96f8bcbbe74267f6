// What a batch sends, and what its message says, when some of its items fail.
import { chain, node } from '../../../../dev/n8n/workflows.cts';
import { skipPauses } from '../../../support/clock.cts';
import { action, byId, numbered, ORDER } from '../../../support/parameters.cts';
import { useStand } from '../../../support/Stand.cts';

const stand = useStand({ duplicateOrderReference: 'accept', maxAttempts: 1 });
beforeEach(() => skipPauses());
const CREATE = 'POST /orders';
const RETRY_ON_FAIL = { retryOnFail: true, maxTries: 5, waitBetweenTries: 1 };
const CONTINUE = { onError: 'continueRegularOutput' };
const options = { maxRetries: 0 };
const payouts = () => stand.rows('financial_requests');

const told = (error) => `${error?.message} | ${error?.description}`;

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
		expect(told.match(/Retry execution/g)).toHaveLength(1);
	});

	test.each(['html-502', { status: 400 }])(
		'keeps two updates in order under Retry On Fail with continue (%j)',
		async (fault) => {
			const order = stand.sim.orders.add();
			stand.failInTurn(fault);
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
			expect(stand.traffic.log.flatMap(({ body }) => body.status ?? [])).toEqual([6, 6, 7]);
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
		stand.failInTurn('lose-reply');
		// That release took every key from the seed, as a run in the editor does.
		const failed = await stand.run('order.create', { ...ORDER, options }, { mode: 'manual' });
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
