import { periodName } from '../../../../../nodes/Inkress/records/periods';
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

test('two runs at once with different totals make one payout', async () => {
	await Promise.all([5000, 7000].map((total) => stand.run('payout.create', weekly({ total }))));
	expect(stand.rows('financial_requests')).toHaveLength(1);
});

test('two items with different totals, or a Reference ID as well, are refused', async () => {
	const items = [{ total: 5000 }, { total: 7000 }];
	expect(
		await stand.refusal('payout.create', weekly({ total: '={{ $json.total }}' }), { items }),
	).toContain('already belongs to an earlier item');
	expect(
		await stand.refusal('payout.create', weekly({ additionalFields: { referenceId: 'mine' } })),
	).toContain("both 'Once Per' and a 'Reference ID'");
	expect(stand.rows('financial_requests')).toEqual([]);
});
