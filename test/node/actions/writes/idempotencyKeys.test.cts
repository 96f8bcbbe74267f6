import { chain, node } from '../../../../dev/n8n/workflows.cts';
import { DAY, letTimePass } from '../../../support/clock.cts';
import { action, byId, numbered, ORDER } from '../../../support/parameters.cts';
import { seededRandom } from '../../../support/seededRandom.cts';
import { useStand } from '../../../support/Stand.cts';

const stand = useStand();
const CREATE = 'POST /orders';
const RETRY_ON_FAIL = { retryOnFail: true, maxTries: 3, waitBetweenTries: 5 };
const NO_RETRIES = { maxRetries: 0 };
const byItem = { ...ORDER, total: '={{ $json.n * 1000 }}', options: NO_RETRIES };
const isThird = ({ body }) => body.total === 3000;
const totals = () =>
	stand
		.rows('orders')
		.map(({ total }) => total)
		.sort();
const FIVE = [1000, 2000, 3000, 4000, 5000];

describe.each([
	'lose-reply',
	'html-502',
	{ status: 422, body: { state: 'error', data: 'Slow down' } },
])('item 3 of 5 fails once with %j', (fault) => {
	beforeEach(() => stand.traffic.fail(CREATE, fault, 1, isThird));

	test('Retry On Fail makes exactly 5 orders', async () => {
		const items = await stand.all('order.create', byItem, { items: numbered(5), ...RETRY_ON_FAIL });
		expect(items.map(({ total }) => total)).toEqual(FIVE);
		expect(totals()).toEqual(FIVE);
	});

	test('"Retry execution" makes exactly 5 orders', async () => {
		const failed = await stand.run('order.create', byItem, { items: numbered(5) });
		expect(failed.error.message).toContain('[item 2]');
		expect((await failed.retry()).items.map(({ total }) => total)).toEqual(FIVE);
		expect(totals()).toEqual(FIVE);
	});
});

test('Retry On Fail with Continue: the first item fails once, and all reach the success output', async () => {
	stand.traffic.fail(CREATE, 'lose-reply', 1, ({ body }) => body.total === 1000);
	const settings = { items: numbered(5), onError: 'continueErrorOutput', ...RETRY_ON_FAIL };
	const { json } = await stand.run('order.create', byItem, settings);

	expect(json('Inkress', 0).map(({ total }) => total)).toEqual(FIVE);
	expect(json('Inkress', 1)).toEqual([]);
	expect(totals()).toEqual(FIVE);
});

test.each([
	['body', { additionalFields: { title: '={{ $now.toMillis() }}' } }],
	['reference', { additionalFields: { referenceId: '={{ $now.toMillis() }}' } }],
	['own key', { options: { ...NO_RETRIES, idempotencyKey: '={{ $now.toMillis() }}' } }],
])('a retry whose %s changed through $now ends in the first order', async (_part, parameters) => {
	stand.behave({ duplicateOrderReference: 'accept' });
	stand.traffic.fail(CREATE, 'lose-reply');
	const [order] = await stand.all(
		'order.create',
		{ ...ORDER, options: NO_RETRIES, ...parameters },
		RETRY_ON_FAIL,
	);

	expect(stand.rows('orders').map(({ id }) => id)).toEqual([order.id]);
	expect(order.payment_url).toContain('/pay/');
});

test('values corrected after a write that never arrived are the ones sent', async () => {
	stand.traffic.fail(CREATE, 'reset');
	const failed = await stand.run('order.create', { ...ORDER, options: NO_RETRIES });
	await failed.retry({ total: 700 });
	expect(totals()).toEqual([700]);
});

test.each(['none', 'lose-reply'])(
	'a refusal (fault: %s) that is corrected and retried goes through',
	async (fault) => {
		if (fault !== 'none') stand.traffic.fail(CREATE, fault);
		const failed = await stand.run('order.create', { ...ORDER, total: 5, options: NO_RETRIES });
		expect((await failed.retry({ total: 700 })).error).toBeUndefined();
		expect(totals()).toEqual([700]);
	},
);

test('a retry after Inkress forgot the key finds the order, and for a product that has changed since sends nothing', async () => {
	stand.behave({ duplicateOrderReference: 'accept' });
	stand.traffic.rules.push(() => 'lose-reply');
	const order = await stand.run('order.create', { ...ORDER, options: NO_RETRIES });
	const product = await stand.run('product.create', {
		title: 'Mug',
		price: 5,
		options: NO_RETRIES,
	});
	stand.traffic.reset();
	letTimePass(2 * DAY);
	stand.rows('products')[0].price = 6;

	expect((await order.retry()).items).toMatchObject([{ id: stand.rows('orders')[0].id }]);
	expect((await product.retry()).error.message).toMatch(
		/Inkress no longer remembers it.*may have gone through/,
	);
	expect([stand.rows('orders').length, stand.rows('products').length]).toEqual([1, 1]);
});

test('identical items, loop turns and separate executions each make their own order', async () => {
	const draft = chain(
		'loop',
		node('Start', 'pass'),
		action('order.create', ORDER),
		node('Again', 'loop', { value: 3 }),
	);
	draft.connections.Again = draft.connections.Start;
	await stand.runDraft(draft, [{}, {}]);
	await stand.runDraft(draft, [{}, {}]);

	expect(new Set(stand.rows('orders').map((order) => order.reference_id)).size).toBe(12);
});

test('two nodes in one execution do not share keys', async () => {
	await stand.runDraft(
		chain('two', action('order.create', ORDER), {
			...action('order.create', ORDER),
			name: 'Second',
		}),
	);
	expect(stand.rows('orders')).toHaveLength(2);
});

test.each(['signup-5521', '42', 'ü\r\nX-Evil: 1', 'k'.repeat(300)])(
	"the builder's key %j replays across executions",
	async (idempotencyKey) => {
		const parameters = { ...ORDER, options: { idempotencyKey } };
		const first = await stand.one('order.create', parameters);

		expect(await stand.one('order.create', parameters)).toEqual(first);
		expect(stand.traffic.log[0].key).toMatch(
			idempotencyKey === 'signup-5521' ? /^signup-5521$/ : /^n8n-[0-9a-f]{48}$/,
		);
		expect(await stand.refusal('order.create', { ...parameters, total: 900 })).toMatch(
			/key was used .* with other values.*new 'Idempotency Key'/,
		);
		expect(stand.rows('orders')).toHaveLength(1);
	},
);

test('retried updates of one order end in the last value, with all the metadata', async () => {
	const order = stand.sim.orders.add({ meta_data: { kept: true } });
	stand.traffic.fail(`PUT /orders/${order.id}`, 'lose-reply', 1, ({ body }) => body.status === 8);
	const updateFields = {
		status: '={{ $json.n + 6 }}',
		metadata: '={{ ({ ["step" + $json.n]: $now.toMillis() }) }}',
	};
	await stand.all(
		'order.update',
		{ orderId: byId(order.id), updateFields, options: NO_RETRIES },
		{ items: numbered(3), ...RETRY_ON_FAIL },
	);

	expect(order.status).toBe(9);
	expect(Object.keys(order.meta_data)).toEqual(['kept', 'step1', 'step2', 'step3']);
});

test('a finished execution stores only its seed and counts', async () => {
	const { data } = await stand.run('order.create', ORDER);
	expect(Object.keys(data.executionData.contextData['node:Inkress']).sort()).toEqual([
		'counts',
		'seed',
		'turn',
		'writtenEarlier',
	]);
});

test('1,000 writes with one call in five failing make exactly 1,000 orders', async () => {
	const faults = ['lose-reply', 'rate-limit', 'html-502', 'time-out', 'expire-token'];
	const shortLimit = { status: 429, headers: { 'Retry-After': '0' } };
	const dice = seededRandom(5);
	const injected = [];
	stand.behave({ duplicateOrderReference: 'accept' });
	stand.traffic.rules.push(({ path }) => {
		if (path !== '/orders' || dice() >= 0.2) return undefined;
		injected.push(faults[Math.floor(dice() * faults.length)]);
		return injected.at(-1) === 'rate-limit' ? shortLimit : injected.at(-1);
	});
	const options = { concurrency: 25, timeout: 1000, maxRetries: 10 };
	const items = await stand.all(
		'order.create',
		{ ...ORDER, total: '={{ $json.n + 200 }}', options },
		{ items: numbered(1000) },
	);

	expect(items.map(({ total }) => total)).toEqual(numbered(1000).map(({ n }) => n + 200));
	expect(stand.rows('orders')).toHaveLength(1000);
	expect(stand.sim.grants.reuses).toBe(0);
	expect(injected.length).toBeGreaterThan(200);
	expect(new Set(injected)).toEqual(new Set(faults));
});
