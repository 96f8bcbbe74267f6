import { waitFor } from '../../../../dev/n8n/waiting.cts';
import { chain, node } from '../../../../dev/n8n/workflows.cts';
import { startEngine, startingWith } from '../../../support/engine.cts';
import { action, byId, numbered, ORDER } from '../../../support/parameters.cts';
import { useStand } from '../../../support/Stand.cts';

const stand = useStand();
const byItem = { ...ORDER, total: '={{ $json.total }}' };
const withTotals = (...totals) => totals.map((total, n) => ({ total, n }));

test('only failing items go to the error output, and both branches stay paired', async () => {
	const value = "={{ $('Earlier').item.json.n }}";
	const draft = chain(
		'test',
		node('Earlier', 'pass'),
		action('order.create', byItem, { onError: 'continueErrorOutput' }),
		node('Good', 'pass', { value }),
	);
	draft.nodes.push(node('Bad', 'pass', { value }));
	draft.connections.Inkress.main.push([{ node: 'Bad', type: 'main', index: 0 }]);
	const { json } = await stand.runDraft(draft, withTotals(500, 'abc', 600, 5, 700));

	expect(json('Good').map(({ total, value }) => [total, value])).toEqual([
		[500, 0],
		[600, 2],
		[700, 4],
	]);
	expect(json('Bad')).toMatchObject([
		{
			value: 1,
			error: `'Total' is "abc", which is not an amount`,
			details: { kind: 'invalid_value' },
		},
		{ value: 3, details: { kind: 'refused', http_status: 422, may_have_gone_through: false } },
	]);
});

test('a fault of the whole run sends every item to the error output, never to success', async () => {
	stand.connect({ scopes: ['orders:read'] });
	const { json } = await stand.run('order.create', ORDER, {
		items: numbered(2),
		onError: 'continueErrorOutput',
	});

	expect(json('Inkress', 0)).toEqual([]);
	expect(json('Inkress', 1)).toMatchObject([
		{ n: 1, details: { kind: 'missing_scope' } },
		{ n: 2 },
	]);
});

test('each record of a list is paired with the item that asked for it', async () => {
	numbered(2).forEach(() => stand.sim.orders.add());
	const { outputs } = await stand.run('order.getAll', {}, { items: numbered(2) });
	expect(outputs('Inkress').map(({ pairedItem }) => pairedItem.item)).toEqual([0, 0, 1, 1]);
});

test('one bad value stops the batch before anything is sent, naming parameter and item', async () => {
	const refusal = await stand.refusal('order.create', byItem, {
		items: withTotals(500, 600, '1.250'),
	});
	expect(refusal).toContain(`'Total' is "1.250", which could mean 1250 or 1.25 [item 2]`);
	expect(stand.traffic.log).toEqual([]);
});

test.each([
	[undefined, 10],
	[3, 3],
	['1', 1],
])('concurrency %j keeps %i requests in flight, and output in order', async (concurrency, peak) => {
	stand.traffic.latencyMs = 100;
	stand.traffic.holdUntil(peak);
	// Retried, the first item ends after later ones.
	stand.traffic.fail('POST /orders', 'lose-reply');
	const totals = numbered(peak * 3).map(({ n }) => n * 200);
	const items = await stand.all(
		'order.create',
		{ ...byItem, options: { concurrency } },
		{ items: withTotals(...totals) },
	);

	expect(items.map(({ total }) => total)).toEqual(totals);
	expect(stand.traffic.peakInFlight).toBe(peak);
});

test('writes to one record keep their order, even when the first is retried', async () => {
	const [a, b] = [stand.sim.orders.add(), stand.sim.orders.add()];
	stand.traffic.fail(`PUT /orders/${a.id}`, 'html-502');
	const items = [
		{ id: a.id, status: 6 },
		{ id: b.id, status: 6 },
		{ id: `#${a.id}`, status: 7 },
	];
	await stand.all(
		'order.update',
		{ orderId: byId('={{ $json.id }}'), updateFields: { status: '={{ $json.status }}' } },
		{ items },
	);

	expect(stand.traffic.log.flatMap(({ body }) => body.status ?? []).slice(2)).toEqual([6, 7]);
	expect([a.status, b.status]).toEqual([7, 6]);
});

test('upserts of one email keep their order and make one customer', async () => {
	stand.behave({ duplicateEmail: 'accept' });
	const items = ['kay@example.test', ' KAY@example.test', 'Kay@Example.test'].map((email, n) => ({
		email,
		n,
	}));
	await stand.all(
		'customer.upsert',
		{ email: '={{ $json.email }}', additionalFields: { firstName: '=Kay {{ $json.n }}' } },
		{ items },
	);
	expect(stand.rows('users')).toMatchObject([{ first_name: 'Kay 2' }]);
});

test('payouts go one at a time, after one look at the accounts', async () => {
	stand.traffic.latencyMs = 30;
	await stand.all('payout.create', stand.payout({ total: '={{ $json.n }}' }), {
		items: numbered(5),
	});

	expect(stand.rows('financial_requests').map(({ total }) => total)).toEqual([1, 2, 3, 4, 5]);
	expect(stand.traffic.peakInFlight).toBe(1);
	expect(stand.traffic.to('GET /financial_accounts')).toHaveLength(1);
});

test('the node loads the credential once, beyond the load that n8n makes per request', async () => {
	const loads = jest.spyOn(stand.credentials, 'get');
	await stand.all('order.create', ORDER, { items: numbered(20) });
	expect(loads).toHaveBeenCalledTimes(21);
});

test('after a fatal failure no new item starts', async () => {
	stand.traffic.latencyMs = 500;
	stand.traffic.holdUntil(3);
	stand.traffic.fail('POST /orders', { status: 422, body: { data: 'No' } });
	await stand.refusal(
		'order.create',
		{ ...ORDER, options: { concurrency: 3 } },
		{ items: numbered(30) },
	);
	expect(stand.traffic.log).toHaveLength(3);
});

test('after a cancelled execution no new item starts and no retry is sent', async () => {
	const workflow = stand.build(
		chain('test', action('order.create', { ...ORDER, options: { concurrency: 2 } })),
	);
	const execution = startEngine(
		workflow,
		stand.credentials,
		startingWith(workflow, numbered(30)),
		'webhook',
	);
	stand.traffic.rules.push(() => ({ status: 503, headers: { 'Retry-After': '2' } }));
	await waitFor('two requests', () => stand.traffic.log.length === 2);
	execution.cancel();

	expect((await execution).data.resultData.error.message).toContain('The execution was cancelled');
	expect(stand.traffic.log).toHaveLength(2);
});

test('as a tool, the message holds the advice too, since an agent sees nothing else', async () => {
	const { error } = await stand.run(
		'order.create',
		{ ...ORDER, currency: 'EUR' },
		{ type: 'n8n-nodes-inkress.inkressTool' },
	);
	expect(error.message).toBe(
		`'Currency' is "EUR", which is not a known value. Use one of: JMD, USD.`,
	);
});

test("n8n's Custom API Call entry points to the HTTP Request node", async () => {
	expect(await stand.refusal('order.__CUSTOM_API_CALL__')).toContain('HTTP Request node');
});

test.each(['=A', '{{ 1 + 1 }}', ' x ', 0, 12.5, '', null, true, { a: 1 }])(
	'the field %j is read the same with and without the expression sandbox',
	async (value) => {
		const read = async (name) => {
			const { error, items } = await stand.run('category.create', { name }, { items: [{ value }] });
			return error?.message ?? items[0].name;
		};
		expect(await read('={{ $json.value }}')).toEqual(await read('={{ ($json.value) }}'));
	},
);
