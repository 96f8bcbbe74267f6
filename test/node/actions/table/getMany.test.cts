import { skipPauses } from '../../../support/clock.cts';
import { numbered } from '../../../support/parameters.cts';
import { useStand } from '../../../support/Stand.cts';

const stand = useStand({ duplicateOrderReference: 'accept', maxAttempts: 1 });
beforeEach(() => skipPauses());

test.each([200, 110])(
	'Get Many with limit %i, sorted by a total that ties, skips no order',
	async (limit) => {
		numbered(130).forEach(({ n }) => stand.sim.orders.add({ total: n < 10 ? 900 : 500 }));
		const totals = (await stand.all('order.getAll', { limit, sort: { sortBy: 'total' } })).map(
			({ id, total }) => [id, total],
		);
		expect(new Map(totals).size).toBe(Math.min(limit, 130));
		expect(totals.slice(8, 10).map(([, total]) => total)).toEqual([900, 500]);
	},
);
