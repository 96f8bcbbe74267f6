// The whole node against model servers, on a fake clock.
import * as transport from '../../../nodes/Inkress/api/transport';
import { numbered, ORDER } from '../../support/parameters.cts';
import { seededRandom } from '../../support/seededRandom.cts';
import { useStand } from '../../support/Stand.cts';

const stand = useStand();
afterEach(() => jest.useRealTimers());

const BUSY = { status: 429, headers: { 'retry-after': '1' }, ms: 5 };
const NO_LINK = { keepPayLink: false };
const ACCOUNTS = [
	{ id: 1, type: 'bank_account', active: true },
	{ id: 2, type: 'inkress_wallet', currency_code: 'JMD' },
];

/** `answer` sees each request, and gives its `ms`, and its `status` if that is not 200. */
async function runBatch({
	answer = () => ({}),
	count = 1000,
	typeVersion = 1.1,
	name = 'order.create',
	parameters = { ...ORDER, total: '={{ $json.total }}' },
	options = NO_LINK,
}) {
	jest.useFakeTimers({ now: 1_800_000_000_000, doNotFake: ['nextTick', 'setImmediate'] });
	const [log, startedAt] = [[], Date.now()];
	let flying = 0;
	jest.spyOn(transport, 'transmit').mockImplementation(async (_context, _url, request) => {
		const seen = { ...request, at: Date.now() - startedAt, flying: ++flying, nth: log.length };
		const { ms = 100, status = 200, headers = {} } = answer(seen) ?? {};
		log.push(Object.assign(seen, { status }));
		await new Promise((resolve) => setTimeout(resolve, ms));
		flying--;
		const entries = request.path === '/financial_accounts' ? ACCOUNTS : [];
		const payment_urls = { short_link: 'https://pay.example.test/1' };
		const result =
			request.method === 'GET' ? { entries } : { id: seen.nth + 1, payment_urls, ...request.body };
		const body = status === 200 ? { state: 'ok', result } : { state: 'error', data: 'No' };
		return { status, headers, text: JSON.stringify(body) };
	});

	let run;
	const items = numbered(count).map(({ n }) => ({ total: n + 200 }));
	void stand.run(name, { ...parameters, options }, { items, typeVersion }).then((r) => (run = r));
	while (!run) {
		await new Promise((resolve) => setImmediate(resolve));
		if (!run) jest.advanceTimersToNextTimer();
	}
	const seconds = (Date.now() - startedAt) / 1000;
	jest.useRealTimers();
	const posts = log.filter(({ method }) => method === 'POST');
	return {
		...run,
		seconds,
		log,
		posts,
		made: posts.filter(({ status }) => status === 200).map(({ body }) => body.total),
		peak: Math.max(...log.map((seen) => seen.flying)),
	};
}

/** Allows `count` requests in each `ms` of the clock. */
function limit(count, ms = 1000) {
	const used = {};
	return ({ at }) => {
		const window = Math.floor(at / ms);
		const headers = { 'retry-after': String(Math.ceil((ms - (at % ms)) / 1000)) };
		return (used[window] = (used[window] ?? 0) + 1) > count ? { ...BUSY, headers } : {};
	};
}

function expectEachOnce({ error, made, items }, count) {
	const totals = numbered(count).map(({ n }) => n + 200);
	expect(error?.message).toBeUndefined();
	expect([...made].sort((a, b) => a - b)).toEqual(totals);
	expect(items.map(({ total }) => total)).toEqual(totals);
}

/** How many times as long version 1.1 takes as version 1. `server` makes a fresh `answer`. */
async function againstVersion1(server, more = {}) {
	const old = await runBatch({ ...more, answer: server(), typeVersion: 1 });
	const adaptive = await runBatch({ ...more, answer: server() });
	expectEachOnce(adaptive, more.count ?? 1000);
	return adaptive.seconds / old.seconds;
}

describe('the width', () => {
	test('starts at 10 and ends at 32', async () => {
		const run = await runBatch({ answer: () => ({ ms: 400 }) });
		expectEachOnce(run, 1000);
		expect([run.log.filter(({ at }) => at < 400).length, run.peak]).toEqual([10, 32]);
	});

	test.each([
		[1, undefined, 10],
		[1.1, 1, 1],
		[1.1, 10, 10],
		[1.1, 50, 50],
	])('in version %d with Concurrency %s stays at %i', async (typeVersion, concurrency, width) => {
		const run = await runBatch({
			typeVersion,
			count: 400,
			options: { ...NO_LINK, concurrency },
			answer: ({ nth }) => (nth === 60 ? BUSY : { ms: nth < 100 ? 500 : 3000 }),
		});
		expectEachOnce(run, 400);
		const latePeak = Math.max(...run.log.slice(300).map(({ flying }) => flying));
		expect([run.peak, latePeak]).toEqual([width, width]);
	});

	test('narrows after a 429', async () => {
		const { log } = await runBatch({ answer: ({ nth }) => (nth === 500 ? BUSY : { ms: 400 }) });
		const resumedAt = log.find(({ at }) => at > log[500].at + 1000).at;
		const firstWave = log.filter(({ at }) => at >= resumedAt && at < resumedAt + 400);
		expect(firstWave.length).toBeLessThan(32);
	});

	test('leaves payouts one at a time and in order', async () => {
		const run = await runBatch({
			name: 'payout.create',
			count: 200,
			parameters: {
				total: '={{ $json.total }}',
				currency: 'JMD',
				destinationId: { __rl: true, mode: 'id', value: 1 },
			},
			options: {},
			answer: ({ nth }) => (nth === 150 ? BUSY : {}),
		});
		expect([run.peak, run.made]).toEqual([1, numbered(200).map(({ n }) => n + 200)]);
	});

	test('widens when an order takes 400 ms and saving its pay link 100', async () => {
		const answer = ({ method }) => ({ ms: method === 'POST' ? 400 : 100 });
		const run = await runBatch({ answer, options: {} });
		expect(run.log).toHaveLength(2000);
		expect(run.peak).toBe(32);
	});
});

describe('version 1.1 takes at most 1.25 times as long as version 1', () => {
	test('when replies take 100 to 900 ms whatever the load', async () => {
		const answer = ({ nth }) => ({ ms: 100 + ((nth * 337) % 800) });
		expect(await againstVersion1(() => answer)).toBeLessThan(1.25);
	});

	test('when a quick look-up of references comes before slower writes', async () => {
		const answer = ({ method }) => ({ ms: method === 'GET' ? 60 : 600 });
		const parameters = {
			...ORDER,
			total: '={{ $json.total }}',
			additionalFields: { referenceId: '=cart-{{ $json.total }}' },
		};
		expect(await againstVersion1(() => answer, { parameters, count: 100 })).toBeLessThan(1.25);
	});

	test('when only the first request gets a 429', async () => {
		const answer = ({ nth }) => (nth === 0 ? BUSY : {});
		expect(await againstVersion1(() => answer, { count: 200 })).toBeLessThan(1.25);
	});

	test('when one request in 50 gets a 429 at random', async () => {
		const server =
			(random = seededRandom(7)) =>
			() =>
				random() < 0.02 ? BUSY : {};
		expect(await againstVersion1(server)).toBeLessThan(1.25);
	});

	test('when Inkress is busy for 3 seconds in every 10', async () => {
		const answer = ({ at }) => (at % 10_000 >= 2000 && at % 10_000 < 5000 ? BUSY : {});
		expect(await againstVersion1(() => answer)).toBeLessThan(1.25);
	});

	test('when Inkress allows 300 requests in 10 seconds', async () => {
		expect(await againstVersion1(() => limit(300, 10_000))).toBeLessThan(1.25);
	});
});

describe('under a rate limit', () => {
	test.each([
		[20, 1000, 1000],
		[5, 1000, 200],
		[2, 1000, 100],
		[1, 1000, 100],
		[60, 60_000, 300],
	])('of %i in %i ms, each of %i orders is made once', async (allowed, ms, count) => {
		expectEachOnce(await runBatch({ answer: limit(allowed, ms), count }), count);
	});

	test('of 4 requests at once, each order is made once', async () => {
		const answer = ({ flying }) => (flying > 4 ? BUSY : {});
		expectEachOnce(await runBatch({ answer, count: 300 }), 300);
	});

	test('no item is sent for the first time after another has failed', async () => {
		const allows = limit(20);
		const { posts, error } = await runBatch({
			answer: (seen) => (seen.body.total === 500 ? { status: 422 } : allows(seen)),
		});
		const knownAt = posts.find(({ status }) => status === 422).at + 100;
		const begun = new Set(posts.filter(({ at }) => at <= knownAt).map(({ body }) => body.total));
		expect(error.message).toContain('items were written');
		expect(posts.filter(({ body }) => !begun.has(body.total)).length).toBe(0);
	});
});

describe('an expression that only names a field', () => {
	const read = async (name, items, settings) => {
		const run = await stand.run('category.create', { name }, { items, ...settings });
		return run.error ? 'refused' : run.items.map((item) => item.name);
	};

	test.each(['name', 'length', 'toString', 'isEmpty', 'class', '_id'])(
		"gives what n8n's sandbox gives for the field %s",
		async (field) => {
			const items = [{ [field]: 'Mugs' }, { [field]: 7 }];
			expect(await read(`={{ $json.${field} }}`, items)).toEqual(
				await read(`={{ ($json.${field}) }}`, items),
			);
		},
	);

	test.each([NaN, Infinity, -0, 1e21, '2026-12-25T10:00:00Z', '\ud83d', 'undefined'])(
		"gives what n8n's sandbox gives for the value %p",
		async (value) => {
			expect(await read('={{ $json.value }}', [{ value }])).toEqual(
				await read('={{ ($json.value) }}', [{ value }]),
			);
		},
	);

	test('reads the first item under Execute Once', async () => {
		const items = [{ value: 'A' }, { value: 'B' }];
		expect(await read('={{ $json.value }}', items, { executeOnce: true })).toEqual(['A']);
	});
});
