import fc from 'fast-check';

import { chain, node } from '../../../../../dev/n8n/workflows.cts';
import { processMemory } from '../../../../../nodes/Inkress/host/processMemory';
import { DAY, letTimePass, skipPauses } from '../../../../support/clock.cts';
import { filteredOut, startingWith } from '../../../../support/engine.cts';
import { withErrorLoop } from '../../../../support/loops.cts';
import { loadOtherProcess } from '../../../../support/otherProcess.cts';
import { action, byId, numbered } from '../../../../support/parameters.cts';
import { searchRuns } from '../../../../support/search.cts';
import { useStand } from '../../../../support/Stand.cts';

const stand = useStand();
beforeEach(() => skipPauses());
const NAME = 'product.adjustStock';
const RETRY = { mode: 'retry' };
const addMug = (more) =>
	stand.sim.world.insert('products', {
		...{ title: 'Mug', price: 500, currency_id: 1, units_remaining: 10, data: { sku: 'MUG' } },
		...more,
	});
const by = ({ id }, change, options = {}) => ({ productId: byId(id), change, options });
const puts = () => stand.traffic.log.filter(({ method }) => method === 'PUT');

test.each([
	[10, -3, 7, 0],
	[10, '−3', 7, 0],
	[10, '+1,000', 1010, 0],
	[2, '-5', 0, 3],
	[0, -1, 0, 1],
	[-2, -1, -2, 1],
	[10, 0, 10, 0],
])(
	'a stock of %i and a change of %j leave %i, and %i short',
	async (before, change, after, shortfall) => {
		const mug = addMug({ units_remaining: before });
		const { items, hints } = await stand.run(NAME, by(mug, change));
		expect(items).toMatchObject([
			{
				sku: 'MUG',
				units_before: before,
				units_remaining: after,
				shortfall,
				already_adjusted: false,
			},
		]);
		expect([mug.units_remaining, mug.data.sku, hints.length]).toEqual([
			after,
			'MUG',
			Math.sign(shortfall),
		]);
	},
);

test.each([' ', '-', '--2', '-1.5', 0.5, 'two', '={{ [2] }}', '=-{{ $json.missing }}'])(
	'%j is refused as a change',
	async (change) => {
		expect(await stand.refusal(NAME, by(addMug(), change))).toMatch(/'Change'.*whole number/);
		expect(puts()).toEqual([]);
	},
);

test('a refused change is quoted with its sign', async () => {
	expect(await stand.refusal(NAME, by(addMug(), '-2 pcs'))).toContain('"-2 pcs"');
});

test('an unlimited product is left alone', async () => {
	const item = await stand.one(NAME, by(addMug({ unlimited: true }), -20));
	expect(item).toMatchObject({ unlimited: true, change: 0, units_remaining: 10, shortfall: 0 });
	expect(puts()).toEqual([]);
});

test('a sale that runs again days later, after a restart and a delivery, is not taken off again', async () => {
	const mug = addMug({ units_remaining: 1 });
	const steps = [action(NAME, by(mug, -3))];
	await stand.runEvents(steps, numbered(1));
	mug.units_remaining = 50;
	processMemory.clear();
	letTimePass(3 * DAY);
	const { items } = await stand.runEvents(steps, numbered(2), RETRY);
	expect(items).toMatchObject([
		{ already_adjusted: true, shortfall: 2, units_remaining: 50 },
		{ already_adjusted: false, shortfall: 0, units_remaining: 47 },
	]);
});

test("a rerun with fewer lines takes off the rest, and does not take one line's change for another's", async () => {
	const [mug, bowl] = [addMug(), addMug()];
	const rows = [mug, bowl, mug].map(({ id }, index) => ({ id, n: index + 1 }));
	const step = action(NAME, by({ id: '={{ $json.id }}' }, '=-{{ $json.n }}'), {
		onError: 'continueRegularOutput',
	});
	const run = [[node('Each', 'splitOut'), node('Due', 'filter'), step], [{ n: 0, rows }]];
	filteredOut.add(2).add(3);
	await stand.runEvents(...run);
	filteredOut.clear();
	filteredOut.add(1);
	const { items } = await stand.runEvents(...run, RETRY);
	expect(items).toMatchObject([
		{ units_remaining: 8 },
		{ error: expect.stringContaining('by -1') },
	]);
	expect(mug.units_remaining).toBe(9);
});

test('sales that an earlier node joined are refused, and count once with a key of their own', async () => {
	const mug = addMug();
	const joined = (options) => [
		node('All', 'aggregate'),
		node('Each', 'splitOut'),
		action(NAME, by(mug, -1, options)),
	];
	const { error } = await stand.runEvents(joined(), numbered(2));
	expect([error.description, puts()]).toEqual([expect.stringContaining('Idempotency Key'), []]);

	const keyed = joined({ idempotencyKey: '=sale-line-{{ $json.n }}' });
	await stand.runEvents(keyed, numbered(2));
	await stand.runEvents(keyed, numbered(3).slice(1), RETRY);
	expect(mug.units_remaining).toBe(7);
});

test('twenty sales at once take turns', async () => {
	const mug = addMug({ units_remaining: 30 });
	await Promise.all(numbered(20).map(() => stand.one(NAME, by(mug, -1))));
	expect([mug.units_remaining, puts().length]).toEqual([10, 20]);
});

test('two processes that read the same stock both count', async () => {
	const [mug, inOtherProcess] = [addMug(), await loadOtherProcess()];
	const build = () => stand.build(chain('test', node('Start', 'pass'), action(NAME, by(mug, -1))));
	stand.traffic.holdUntil(2);
	await Promise.all(
		[build(), inOtherProcess(build())].map((one) =>
			stand.execute(one, startingWith(one, numbered(3))),
		),
	);
	expect(puts().map(({ status }) => status)).toContain(409);
	expect(mug.units_remaining).toBe(4);
});

test('a product keeps its latest 1,000 adjustments', async () => {
	const kept = numbered(1000).map(({ n }) => `m${n}:-1:5`);
	const mug = addMug({ data: { n8n_stock_adjustments: kept.join(' ') } });
	await stand.one(NAME, by(mug, -2));
	expect(mug.data.n8n_stock_adjustments.split(' ')).toEqual([
		...kept.slice(1),
		expect.stringMatching(/^[0-9a-f]{12}:-2:10$/),
	]);
});

test(
	'each sale counts exactly once, whatever fails and however it is tried again',
	async () => {
		const faults = [
			'reset',
			'lose-reply',
			'crash-after-commit',
			'slow',
			'refuse',
			'html-502',
			undefined,
		];
		const scenarios = fc.record({
			faults: fc.array(fc.constantFrom(...faults), { maxLength: 8 }),
			maxRetries: fc.constantFrom(0, 2),
			loops: fc.boolean(),
			storesRefusals: fc.boolean(),
			restarts: fc.boolean(),
			pause: fc.constantFrom(0, 2 * DAY),
		});
		let sales = 0;
		const play = async ({ faults: given, maxRetries, loops, storesRefusals, restarts, pause }) => {
			const [mug, left] = [addMug({ units_remaining: 100 }), [...given]];
			stand.behave({ storesRefusals });
			stand.traffic.rules.push(({ method }) => (method === 'PUT' ? left.shift() : undefined));
			const steps = [action(NAME, by(mug, '=-{{ $json.units }}', { maxRetries }))];
			const events = [1, 2, 4].map((units) => ({ n: ++sales, units }));
			const arrange = loops ? withErrorLoop : undefined;
			const runs = await Promise.all(
				events.map((event) => stand.runEvents(steps, [event], { arrange })),
			);
			for (const run of runs) if (run.error) await run.retry();
			await stand.traffic.finishSlow();
			stand.traffic.reset();
			if (restarts) processMemory.clear();
			letTimePass(pause);

			expect((await stand.runEvents(steps, events, RETRY)).error).toBeUndefined();
			expect(mug.units_remaining).toBe(93);
		};
		await fc.assert(fc.asyncProperty(scenarios, play), searchRuns(25));
	},
	searchRuns(25).numRuns * 4000,
);
