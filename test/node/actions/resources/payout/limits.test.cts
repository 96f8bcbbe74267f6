// The limits that a builder fixes for payouts.
import { PACK } from '../../../../../dev/n8n/workflows.cts';
import { HOUR, letTimePass, skipPauses } from '../../../../support/clock.cts';
import { numbered } from '../../../../support/parameters.cts';
import { useStand } from '../../../../support/Stand.cts';

const stand = useStand();
beforeEach(() => skipPauses());
const TOOL = { type: `${PACK}.inkressTool`, typeVersion: 1.1 };

describe('payouts', () => {
	const payouts = () => stand.rows('financial_requests');
	const ask = async (total, options, more = {}, settings = {}) =>
		(await stand.run('payout.create', stand.payout({ total, options, ...more }), settings)).error
			?.message ?? 'paid';
	const DAILY = { maxPerDay: '1,000' };

	test('one above the largest is refused, and so is one in another currency than the limit names', async () => {
		expect(await ask(500.01, { maxTotal: 500 })).toContain(
			'JMD 500.01 is above the largest payout allowed, JMD 500.00',
		);
		expect(await ask(5, { maxTotal: 'JMD 500' }, { currency: 'USD' })).toContain(
			"is in JMD while 'Currency' is USD",
		);
		expect([await ask(500, { maxTotal: 500 }), payouts().length]).toEqual(['paid', 1]);
	});

	test("splitting does not help, and the sum counts anyone's payouts of 24 hours but rejected ones", async () => {
		await ask(900);
		letTimePass(23 * HOUR);
		await ask(200, {}, { currency: 'USD' });
		await ask(900);
		payouts().at(-1).status = 4;
		expect([await ask(60, DAILY), await ask(40, DAILY)]).toEqual(['paid', 'paid']);
		expect(await ask(0.01, DAILY)).toContain(
			'limit of JMD 1,000.00 in 24 hours, of which JMD 1,000.00 is used',
		);
		letTimePass(HOUR + 5000);
		expect(await ask(900, DAILY)).toBe('paid');
	});

	test('an approved payout counts towards the daily sum', async () => {
		await ask(600, DAILY);
		payouts()[0].status = 3;
		expect(await ask(600, DAILY)).toContain('of which JMD 600.00 is used');
	});

	test.each(["={{ $fromAI('currency') }}", '={{ $json.currency }}'])(
		'a limit must name its currency when the model gives %s',
		async (currency) => {
			const askIn = (code, maxTotal, typeVersion) =>
				ask(200, { maxTotal }, { currency }, { ...TOOL, typeVersion, items: [{ currency: code }] });
			const refused = expect.stringContaining('the limit on payouts names none');
			expect([
				await askIn('USD', 5000, 1.1),
				await askIn('USD', '$5,000', 1.2),
				await askIn('JMD', 5000, 1.2),
				await askIn('USD', 'JMD 5,000', 1.2),
			]).toEqual([refused, refused, refused, expect.stringContaining('is in JMD')]);
			expect(payouts()).toEqual([]);
			expect([await askIn('JMD', 5000, 1.1), await askIn('USD', 'US$500', 1.2)]).toEqual([
				'paid',
				'paid',
			]);
		},
	);

	test.each([{}, { onError: 'continueRegularOutput' }])(
		'a batch is checked whole (%j)',
		async (settings) => {
			const { error, items } = await stand.run(
				'payout.create',
				stand.payout({ total: 400, options: DAILY }),
				{ items: numbered(3), ...settings },
			);
			expect(error?.message ?? items[0].error).toContain('Paying out JMD 1,200.00');
			expect(payouts()).toEqual([]);
		},
	);

	test('a repeat and a retry do not count twice', async () => {
		const more = { additionalFields: { referenceId: 'week-10' } };
		expect([
			await ask(600, DAILY, more, { items: numbered(2) }),
			await ask(600, DAILY, more),
		]).toEqual(['paid', 'paid']);
		stand.traffic.fail('POST /financial_requests', 'lose-reply');
		const failed = await stand.run(
			'payout.create',
			stand.payout({ total: 400, options: { ...DAILY, maxRetries: 0 } }),
		);
		expect([(await failed.retry()).error, payouts().length]).toEqual([undefined, 2]);
	});

	test('simultaneous executions of one process count each other', async () => {
		stand.traffic.holdUntil(5);
		await Promise.all(numbered(5).map(() => ask(400, DAILY)));
		expect(payouts()).toHaveLength(2);
	});

	test.each([DAILY, {}])(
		'a payout that Inkress is still working on counts in full (%j)',
		async (limit) => {
			const more = { additionalFields: { referenceId: 'week-10' } };
			for (const [total, fault] of [
				[600, 'slow'],
				[100, 'html-502'],
			]) {
				stand.traffic.fail('POST /financial_requests', fault);
				await ask(total, { ...limit, maxRetries: 0 }, more);
			}
			expect(await ask(600, DAILY)).toContain('of which JMD 600.00 is used');
		},
	);

	test('none goes out when the list cannot be read', async () => {
		stand.traffic.fail('GET /financial_requests', 'html-502', Infinity);
		expect([await ask(5, DAILY), payouts()]).toEqual([
			expect.stringContaining('not available'),
			[],
		]);
	});

	test('Custom Fields get round nothing', async () => {
		const custom = (customFields) =>
			ask(5, { maxTotal: 500 }, { additionalFields: { customFields } });
		for (const name of ['currency_id', 'amount', 'status'])
			expect(await custom({ [name]: 2 })).toContain(`'Custom Fields' has "${name}"`);
		await custom({ total: 9000, currency_code: 'USD', type: 2 });
		expect(payouts()).toMatchObject([{ total: 5, currency_code: 'JMD', type: 1 }]);
	});

	test('a tool needs a limit in version 1.1', async () => {
		expect(await ask(5, {}, {}, TOOL)).toContain('This tool has no limit');
		expect([
			await ask(5, DAILY, {}, TOOL),
			await ask(5, {}, {}, { ...TOOL, typeVersion: 1 }),
		]).toEqual(['paid', 'paid']);
	});

	test.each([
		[{ maxTotal: "={{ $fromAI('limit') }}" }, 'is left to the model'],
		[{ maxPerDay: '={{ $json.limit }}' }, 'is left to the model'],
		[{ maxTotal: '={{ undefined }}' }, 'is empty'],
		[{ maxPerDay: '' }, 'is empty'],
	])('the limit %j is refused in both versions', async (options, reason) => {
		for (const typeVersion of [1, 1.1])
			expect(
				await ask(5, options, {}, { ...TOOL, typeVersion, items: [{ limit: 9000 }] }),
			).toContain(reason);
	});
});
