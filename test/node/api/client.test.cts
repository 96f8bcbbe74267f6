import { Simulator } from '../../../dev/simulator/Simulator.cts';
import { MAX_RETRY_TIME_MS } from '../../../nodes/Inkress/api/retry';
import { letTimePass } from '../../support/clock.cts';
import { logLines } from '../../support/engine.cts';
import { byId, numbered, ORDER } from '../../support/parameters.cts';
import { useStand } from '../../support/Stand.cts';

const stand = useStand();
const CREATE = 'POST /orders';
const inProgress = {
	status: 409,
	body: { state: 'error', result: { reason: 'request_in_progress' } },
};

test.each(['reset', 'lose-reply', 'time-out', 'rate-limit', 'html-502', inProgress])(
	'%j is retried with the same key and makes one order',
	async (fault) => {
		stand.traffic.fail(CREATE, fault);
		const order = await stand.one('order.create', { ...ORDER, options: { timeout: 1000 } });
		const [first, second] = stand.traffic.to(CREATE);

		expect(second).toMatchObject({ key: first.key, body: first.body });
		expect(stand.rows('orders').map(({ id }) => id)).toEqual([order.id]);
	},
);

test.each([400, 403, 404, 422])('HTTP %i is final', async (status) => {
	stand.traffic.fail(CREATE, { status, body: { state: 'error', data: 'No' } });
	expect(await stand.refusal('order.create', ORDER)).not.toMatch(/may have gone through/);
	expect(stand.traffic.to(CREATE)).toHaveLength(1);
});

test('HTTP 409 is final in the editor, and elsewhere may be another retry that holds the key', async () => {
	const conflict = { status: 409, body: { state: 'error', data: 'No' } };
	stand.traffic.fail(CREATE, conflict, 2);
	await stand.refusal('order.create', ORDER, { mode: 'manual' });
	await stand.one('order.create', ORDER);
	const [, first, second, ...others] = stand.traffic.to(CREATE);
	expect([second.key, others, stand.rows('orders').length]).toEqual([first.key, [], 1]);
});

test('when retries run out, a write may have gone through and a read just failed', async () => {
	const options = { maxRetries: 2 };
	stand.traffic.rules.push(() => 'lose-reply');

	expect(await stand.refusal('order.create', { ...ORDER, options })).toMatch(
		/could not be reached \(ECONNRESET\)\. The write may have gone through.*'Retry execution'.*'Reference ID'/,
	);
	expect(stand.traffic.to(CREATE)).toHaveLength(3);
	expect(await stand.refusal('order.getAll', { options })).not.toMatch(/gone through/);
});

test('a lost reply followed by a dead connection still says that the write may have gone through', async () => {
	stand.traffic.fail(CREATE, 'lose-reply');
	stand.traffic.rules.push(() => stand.sim.grants.disconnect());
	expect(await stand.refusal('order.create', ORDER)).toMatch(
		/revoked or has expired. The write may have gone through/,
	);
});

test('a Retry-After beyond the limit is refused at once', async () => {
	stand.traffic.fail(CREATE, { status: 429, headers: { 'Retry-After': '3600' } });
	expect(await stand.refusal('order.create', ORDER)).toMatch(
		/a wait of 3600 seconds \(the node waits 60 at most\)/,
	);
	expect(stand.traffic.to(CREATE)).toHaveLength(1);
});

test('retries stop when their time is up, however many are left', async () => {
	stand.traffic.rules.push(() => {
		letTimePass(MAX_RETRY_TIME_MS);
		return 'html-502';
	});
	expect(await stand.refusal('order.getAll', { options: { maxRetries: 10 } })).toMatch(
		/not available \(HTTP 502\)/,
	);
	expect(stand.traffic.log).toHaveLength(2);
});

test('a 429 holds back the whole batch for as long as Inkress asks', async () => {
	stand.traffic.latencyMs = 500;
	stand.traffic.holdUntil(3);
	stand.traffic.fail(CREATE, 'rate-limit');
	await stand.all(
		'order.create',
		{ ...ORDER, options: { concurrency: 3 } },
		{ items: numbered(9) },
	);
	const [limited, , , ...later] = stand.traffic.to(CREATE);

	expect(later).toHaveLength(7);
	expect(Math.min(...later.map(({ at }) => at)) - limited.at).toBeGreaterThanOrEqual(1000);
});

test.each(['404', 'error-with-200', 'null-with-200'])(
	'a missing record answered as %s is named',
	async (missingRecord) => {
		stand.behave({ missingRecord });
		expect(await stand.refusal('order.get', { orderId: byId(77) })).toMatch(
			/could not find order 77.*same business and 'Environment'/,
		);
	},
);

test('a payload under `data`, and 201 on create, read the same', async () => {
	stand.behave({ envelope: 'data', createdStatus: 201, orderStatusOnRead: 'name' });
	const { id } = await stand.one('order.create', ORDER);
	expect(await stand.all('order.getAll')).toMatchObject([{ id, status: 'pending' }]);
});

test('each field that Inkress refuses is named', async () => {
	const parameters = { title: 'x'.repeat(97), price: 1, additionalFields: { categoryId: byId(5) } };
	expect(await stand.refusal('product.create', parameters)).toMatch(
		/'Title' is too long; 'Category ID' does not exist \[item 0\]/,
	);
});

test.each([301, 302, 307, 308])('a %i to another origin is not followed', async (status) => {
	const other = await Simulator.start();
	stand.traffic.rules.push(() => ({ status, headers: { Location: `${other.url}/api/v1/orders` } }));
	const refusals = [
		await stand.refusal('order.create', ORDER),
		await stand.refusal('connection.revoke'),
	];
	await other.stop();

	for (const refusal of refusals) expect(refusal).toMatch(/a redirect .* which was not followed/);
	expect(other.traffic.log).toEqual([]);
});

test('no secret reaches execution data or the log, even when Inkress echoes it', async () => {
	const echo = () => `Bad request from ${stand.sim.secrets.join(' ')}`;
	const faults = [
		'reset',
		'expire-token',
		{ status: 401, body: echo() },
		{ status: 400, body: { data: echo() } },
		{ status: 422, body: { result: { title: [echo()] } } },
	];
	const stored = [];
	for (const fault of faults) {
		stand.traffic.rules = [({ path }) => (path.endsWith('/token') ? undefined : fault)];
		for (const [name, parameters] of [
			['order.create', ORDER],
			['connection.revoke', {}],
		]) {
			for (const onError of ['stopWorkflow', 'continueRegularOutput']) {
				stand.connect();
				stored.push(
					(await stand.run(name, { ...parameters, options: { maxRetries: 0 } }, { onError })).data,
				);
			}
		}
	}
	const text = JSON.stringify([
		stored,
		stored.map(({ resultData }) => ({ ...resultData.error })),
		logLines,
	]);

	expect(text).toContain('[hidden]');
	expect(stand.sim.secrets.filter((secret) => text.includes(secret))).toEqual([]);
});
