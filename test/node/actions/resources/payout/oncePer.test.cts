import { periodName } from '../../../../../nodes/Inkress/records/periods';
import { byId } from '../../../../support/parameters.cts';
import { useStand } from '../../../../support/Stand.cts';

const stand = useStand();
const weekly = (more) => stand.payout({ options: { oncePer: 'week' }, ...more });

test.each([
	['week', '2027-01-04T04:59Z', '2026-W53'],
	['week', '2027-01-04T05:00Z', '2027-W01'],
	['day', '2027-01-01T04:59Z', '2026-12-31'],
	['month', '2027-01-01T04:59Z', '2026-12'],
])('in Jamaica, the %s of %s is %s', (period, moment, name) => {
	expect(periodName(period, Date.parse(moment), 'America/Jamaica')).toBe(name);
});

test('an unknown time zone is refused, since all its weeks would have one name', () => {
	expect(() => periodName('week', Date.now(), 'Jamaica/Kingston')).toThrow(
		'time zone "Jamaica/Kingston" is unknown',
	);
});

test("a later run returns the week's payout, whatever its total, and the next week has its own", async () => {
	const first = await stand.one('payout.create', weekly());
	expect(first.reference_id).toMatch(/^payout-JMD-\d{4}-W\d\d$/);
	stand.sim.idempotency.forget();
	const { items, hints } = await stand.run('payout.create', weekly({ total: 7000 }));
	expect(items).toMatchObject([{ id: first.id, total: 5000 }]);
	expect(hints).toEqual([expect.stringContaining('exists already')]);

	jest.spyOn(Date, 'now').mockReturnValue(Date.now() + 7 * 24 * 3_600_000);
	await stand.one('payout.create', weekly({ total: 7000 }));
	expect(stand.rows('financial_requests').map(({ total }) => total)).toEqual([5000, 7000]);
});

test.each([
	[4, 'been rejected'],
	[5, 'failed'],
])("a later run fails if the week's payout has status %i", async (status, words) => {
	const { id } = await stand.one('payout.create', weekly());
	stand.rows('financial_requests')[0].status = status;
	expect(await stand.refusal('payout.create', weekly())).toContain(
		`payout ${id}, which has ${words}`,
	);
	expect(stand.rows('financial_requests')).toHaveLength(1);
});

test('a second bank account in the same week is refused, with a way out that works', async () => {
	await stand.one('payout.create', weekly());
	const account = { type: 'bank_account', currency_code: 'JMD', active: true };
	const destinationId = byId(stand.sim.world.insert('financial_accounts', account).id);
	expect(await stand.refusal('payout.create', weekly({ destinationId }))).toMatch(
		/one JMD payout a week.*another bank account.*remove 'Once Per'/,
	);
});

test("a retry in the next week finds the payout whose reply was lost, and leaves that week's free", async () => {
	stand.failInTurn('lose-reply', 'html-502', 'html-502');
	const failed = await stand.run(
		'payout.create',
		weekly({ options: { oncePer: 'week', maxRetries: 0 } }),
	);
	expect(failed.error.message).toContain('may have gone through');
	stand.traffic.rules.length = 0;
	stand.sim.idempotency.forget();
	jest.spyOn(Date, 'now').mockReturnValue(Date.now() + 7 * 24 * 3_600_000);
	expect((await failed.retry()).items).toMatchObject([{ total: 5000 }]);
	await stand.one('payout.create', weekly({ total: 7000 }));
	expect(stand.rows('financial_requests').map(({ total }) => total)).toEqual([5000, 7000]);
});

test('two runs at once with different totals make one payout', async () => {
	await Promise.all([5000, 7000].map((total) => stand.run('payout.create', weekly({ total }))));
	expect(stand.rows('financial_requests')).toHaveLength(1);
});

test('two items with different totals, or a Reference ID as well, are refused', async () => {
	const items = [{ total: 5000 }, { total: 7000 }];
	expect(
		await stand.refusal('payout.create', weekly({ total: '={{ $json.total }}' }), { items }),
	).toMatch(/The one for this week is an earlier item.*remove 'Once Per'/);
	expect(
		await stand.refusal('payout.create', weekly({ additionalFields: { referenceId: 'mine' } })),
	).toContain("both 'Once Per' and a 'Reference ID'");
	expect(stand.rows('financial_requests')).toEqual([]);
});
