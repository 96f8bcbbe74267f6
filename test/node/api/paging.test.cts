import { ok } from '../../../dev/simulator/replies.cts';
import { listAll } from '../../../nodes/Inkress/api/paging';
import { PRODUCTS } from '../../../nodes/Inkress/api/tables';
import { HOUR } from '../../support/clock.cts';
import { byId, numbered, ORDER } from '../../support/parameters.cts';
import { useStand } from '../../support/Stand.cts';

const stand = useStand();
const LIST = 'GET /orders';
const addOrders = (count, values = () => ({})) =>
	numbered(count).map(({ n }) => stand.sim.orders.add(values(n)).id);
const ids = (items) => items.map(({ id }) => id);

test('a limit of 130 gives 130 records when the server caps pages at 50', async () => {
	stand.behave({ maxPageSize: 50 });
	const all = addOrders(200);
	expect(ids(await stand.all('order.getAll', { limit: 130 }))).toEqual(all.reverse().slice(0, 130));
});

test.each([0, 1, 7, 8, 50])(
	'Return All gives all of %i orders at 7 a page, newest first',
	async (count) => {
		stand.behave({ maxPageSize: 7 });
		const all = addOrders(count);
		expect(ids(await stand.all('order.getAll', { returnAll: true }))).toEqual(all.reverse());
		expect(stand.traffic.to(LIST)).toHaveLength(Math.max(1, Math.ceil(count / 7)));
	},
);

test('blank filters are left out, and the rest go with every page', async () => {
	addOrders(500, (n) => ({ status: n % 2 ? 3 : 1 }));
	const blanks = {
		referenceId: ' ',
		search: '',
		createdAfter: '',
		customerId: byId(''),
		customFilter: '{}',
		createdByThisApp: false,
	};
	const filters = { ...blanks, status: 'Paid', updatedSince: '4 March 2026' };

	expect(await stand.all('order.getAll', { returnAll: true, filters })).toHaveLength(250);
	expect(stand.traffic.to(LIST).map(({ query }) => query)).toEqual(
		['1', '2', '3'].map((page) => ({
			status: '3',
			updated_since: '2026-03-04T05:00:00Z',
			order: 'id asc',
			page,
			page_size: '100',
		})),
	);
});

test('each order filter narrows the list on the server', async () => {
	const { orders, world } = stand.sim;
	const old = orders.add({
		inserted_at: world.stamp('orders', Date.now() - 48 * HOUR),
		reference_id: 'A&B #1/2+ü',
	});
	const shipped = orders.add({ status: 7, total: 90, customer: { email: 'other@example.test' } });
	const testOrder = orders.add({ test: true });
	const ours = await stand.one('order.create', ORDER);
	const yesterday = Date.now() - 24 * HOUR;

	for (const [filters, expected] of [
		[{}, [ours, shipped, old]],
		[{ createdByThisApp: true }, [ours]],
		[{ status: ['shipped', 'paid'] }, [shipped]],
		[{ referenceId: 'A&B #1/2+ü' }, [old]],
		[{ search: 'b #1/2+' }, [old]],
		[{ customerId: byId(shipped.customer_id) }, [shipped]],
		[{ createdBefore: yesterday }, [old]],
		[{ createdAfter: yesterday }, [ours, shipped]],
		[{ includeTestOrders: true }, [ours, testOrder, shipped, old]],
		[{ onlyTestOrders: true }, [testOrder]],
		[{ customFilter: '{"total_max": 100}' }, [shipped]],
	]) {
		expect([filters, ids(await stand.all('order.getAll', { filters }))]).toEqual([
			filters,
			ids(expected),
		]);
	}
});

test.each([true, false])('sorting works with Return All set to %s', async (returnAll) => {
	addOrders(3, (n) => ({ total: [900, 80, 7000][n - 1] }));
	const totals = async (direction) =>
		(await stand.all('order.getAll', { returnAll, sort: { sortBy: 'total', direction } })).map(
			({ total }) => total,
		);

	expect(await totals('ascending')).toEqual([80, 900, 7000]);
	expect(await totals('descending')).toEqual([7000, 900, 80]);
});

test('a 429 on page 3 resumes after the wait', async () => {
	const all = addOrders(450);
	stand.traffic.fail(LIST, 'rate-limit', 1, ({ query }) => query.page === '3');

	expect(ids(await stand.all('order.getAll', { returnAll: true }))).toEqual(all.reverse());
	const [refused, repeated] = stand.traffic.to(LIST).filter(({ query }) => query.page === '3');
	expect(repeated.at - refused.at).toBeGreaterThanOrEqual(1000);
});

test.each([
	[{ returnAll: true }, { more: true }],
	[{ returnAll: true }, { more: true, total_pages: 1e9 }],
	[{ limit: 500 }, { more: true }],
])(
	'a server that repeats one page for ever stops %j with a message',
	async (parameters, pagination) => {
		stand.traffic.rules.push(() =>
			ok(stand.sim.world, { entries: [{ id: 1 }, { id: 2 }], pagination }),
		);
		expect(await stand.refusal('order.getAll', parameters)).toMatch(
			/keeps sending the same page of orders/,
		);
		expect(stand.traffic.log.length).toBeLessThan(25);
	},
);

test('a list with flat paging facts and an empty `pagination` is read to its end', async () => {
	stand.traffic.rules.push(({ query: { page } }) =>
		ok(stand.sim.world, {
			entries: [{ id: Number(page) }],
			pagination: {},
			page,
			page_size: 1,
			total_entries: 3,
		}),
	);
	expect(ids(await stand.all('order.getAll', { returnAll: true }))).toEqual([3, 2, 1]);
});

test('Return All fetches pages side by side, within the bound', async () => {
	addOrders(2500);
	stand.traffic.latencyMs = 150;
	stand.traffic.rules.push(() => {
		if (stand.traffic.log.length === 2) stand.traffic.holdUntil(10);
	});
	expect(await stand.all('order.getAll', { returnAll: true })).toHaveLength(2500);
	expect(stand.traffic.peakInFlight).toBe(10);
});

test.each([
	{ returnAll: true },
	{ returnAll: true, filters: { status: ['pending'] } },
	{ limit: 450 },
])('%j neither repeats nor skips while orders arrive', async (parameters) => {
	const before = addOrders(450);
	stand.traffic.rules.push(
		({ query }) => void (query.page !== '1' && stand.traffic.log.length < 6 && addOrders(70)),
	);
	const listed = ids(await stand.all('order.getAll', parameters));

	expect(new Set(listed).size).toBe(listed.length);
	expect(listed).toEqual(expect.arrayContaining(before));
});

test('Return All skips nothing when orders leave a filtered list meanwhile', async () => {
	const [, , ...staying] = addOrders(350);
	stand.traffic.rules.push(({ query }) => {
		if (query.page === '3')
			for (const order of stand.rows('orders').slice(0, 2)) stand.sim.orders.pay(order);
	});
	const listed = await stand.all('order.getAll', {
		returnAll: true,
		filters: { status: ['pending'] },
	});
	expect(ids(listed)).toEqual(staying.reverse());
});

test('more pages are asked for at once as the client comes to allow it', async () => {
	let [underWay, peak] = [0, 0];
	const client = {
		concurrency: 2,
		async send({ query: { page } }) {
			peak = Math.max(peak, ++underWay);
			await new Promise(setImmediate);
			underWay--;
			if (page === 5) client.concurrency = 8;
			return { result: { entries: [{ id: page }], pagination: { total_pages: 40 } } };
		},
	};
	expect(ids(await listAll(client, PRODUCTS, {}))).toEqual(numbered(40).map(({ n }) => n));
	expect(peak).toBe(8);
});
