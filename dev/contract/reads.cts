import { at, firstOf, objectsIn, type JsonObject } from '../../nodes/Inkress/records/json';
import { toIso, toMillis } from '../../nodes/Inkress/records/timestamps';
import { idsIn, readOrder, verdictOf, type Assumption } from './Assumption.cts';
import type { Target } from './Target.cts';

const HOUR_MS = 3_600_000;

/** Whether the first filter finds the shared order and the second leaves it out. */
function filterClaim(
	name: string,
	filters: (order: JsonObject) => [JsonObject, JsonObject],
): Assumption {
	return {
		claim: `Lists honour ${name}`,
		async holds(target: Target) {
			const order = await readOrder(target);
			const finds = async (filter: JsonObject): Promise<boolean> =>
				idsIn(
					await target.get('/orders', { order: 'id desc', page_size: 100, ...filter }),
				).includes(Number(order.id));
			const [matching, other] = filters(order);
			return (await finds(matching)) && !(await finds(other));
		},
	};
}

const around = (name: string, time: unknown): [JsonObject, JsonObject] => [
	{ [name]: toIso(toMillis(time) - 1000) },
	{ [name]: toIso(toMillis(time) + HOUR_MS) },
];

export const READS: Assumption[] = [
	filterClaim('reference_id', ({ reference_id }) => [{ reference_id }, { reference_id: 'none' }]),
	filterClaim('reference_id_in', (order) => [
		{ reference_id_in: `none,${String(order.reference_id)}` },
		{ reference_id_in: 'none,neither' },
	]),
	filterClaim('status_in', () => [{ status_in: '1,5' }, { status_in: '3,4' }]),
	filterClaim('id_in', ({ id }) => [{ id_in: `1,${String(id)}` }, { id_in: '1,2' }]),
	filterClaim('id_gt', ({ id }) => [{ id_gt: Number(id) - 1 }, { id_gt: id }]),
	filterClaim('id_lt', ({ id }) => [{ id_lt: Number(id) + 1 }, { id_lt: id }]),
	filterClaim('updated_since', (order) => around('updated_since', order.updated_at)),
	filterClaim('inserted_at_gte', (order) => around('inserted_at_gte', order.inserted_at)),
	filterClaim(
		'inserted_at_lt',
		(order) => around('inserted_at_lt', order.inserted_at).reverse() as [JsonObject, JsonObject],
	),
	filterClaim('customer_id_in', (order) => [
		{ customer_id_in: `1,${String(order.customer_id)}` },
		{ customer_id_in: '0' },
	]),
	filterClaim('q, which covers the reference of an order', ({ reference_id }) => [
		{ q: reference_id, app: 'me' },
		{ q: 'no-such-text' },
	]),
	{
		claim: 'Lists sort by ID and by updated_at, and say when there is another page',
		async holds(target) {
			const byId = await target.get('/orders', { order: 'id asc', page_size: 2 });
			const [newest, next] = (await target.get('/orders', { order: 'updated_at desc' })).entries;
			const hasMore = at(byId.result, 'pagination.more') === true;
			return (
				hasMore &&
				idsIn(byId)[0] < idsIn(byId)[1] &&
				toMillis(newest.updated_at) >= toMillis(next.updated_at)
			);
		},
	},
	{
		claim: 'status_on is the time of the last change of status, and lists filter and sort by it',
		async holds(target) {
			const { id, status_on: stamp, updated_at } = await readOrder(target);
			const from = async (status_on_gte: unknown): Promise<JsonObject[]> =>
				(await target.get('/orders', { status_on_gte, order: 'status_on desc' })).entries;
			const stamps = (await from(1)).map((order) => Number(order.status_on));
			const has = (orders: JsonObject[]): boolean => orders.some((order) => order.id === id);
			return (
				Math.abs(toMillis(stamp) - toMillis(updated_at)) < 60_000 &&
				stamps.every((value, index) => value <= (stamps[index - 1] ?? Infinity)) &&
				has(await from(stamp)) &&
				!has(await from(Number(stamp) + 1))
			);
		},
	},
	{
		question: 'Did the latest payment move updated_at? (Pay one order in the sandbox first.)',
		async answer(target) {
			const query = { status: 3, include_test: true, order: 'status_on desc' };
			const [order] = (await target.get('/orders', query)).entries;
			if (!order) return 'no order is paid';
			return toMillis(order.updated_at) >= toMillis(order.status_on) - 1000 ? 'yes' : 'no';
		},
	},
	{
		question: 'Does a list of orders have their lines and details?',
		async answer(target) {
			const [order] = (await target.get('/orders', { id: (await readOrder(target)).id })).entries;
			return `lines: ${'order_lines' in order ? 'yes' : 'no'}, details: ${'order_detail' in order ? 'yes' : 'no'}`;
		},
	},
	{
		claim: 'Lines and details can be listed for several orders at once',
		async holds(target) {
			for (const path of ['/order_lines', '/order_details']) {
				const [newest] = (await target.get(path, { order: 'id desc' })).entries;
				const listed = async (order_id_in: string): Promise<number[]> =>
					idsIn(await target.get(path, { order_id_in }));
				const isFound = (await listed(`1,${String(newest.order_id)}`)).includes(Number(newest.id));
				if (!isFound || (await listed('1,2')).length) return false;
			}
			return true;
		},
	},
	{
		question: 'Is updated_since inclusive?',
		async answer(target) {
			const { id, updated_at } = await readOrder(target);
			return idsIn(await target.get('/orders', { id, updated_since: updated_at })).length
				? 'yes'
				: 'no';
		},
	},
	{
		question: 'What page size does a request for 500 get?',
		answer: async (target) =>
			String(at((await target.get('/orders', { page_size: 500 })).result, 'pagination.page_size')),
	},
	{
		question: 'What does an unknown filter get?',
		answer: async (target) => verdictOf(await target.get('/orders', { no_such_column: 1 })),
	},
	{
		question: 'What does a missing record get?',
		answer: async (target) => verdictOf(await target.get('/orders/2000000000')),
	},
	{
		claim:
			"Customers carry ISO times, and the Date header is within a minute of the records' clock",
		async holds(target) {
			const { entries, headers } = await target.get('/users', { order: 'id desc' });
			const age =
				Date.parse(String(headers.get('date'))) - toMillis((await readOrder(target)).updated_at);
			return Number.isFinite(toMillis(entries[0]?.updated_at)) && Math.abs(age) < 60_000;
		},
	},
	{
		claim: 'Each wallet account names its currency, and balances come as a list of wallets',
		async holds(target) {
			const wallets = (await target.get('/financial_accounts', { type: 'inkress_wallet' })).entries;
			const balances = objectsIn(
				(await target.write('POST', '/merchants/account/balances', {})).result.wallets,
			);
			return (
				wallets.length > 0 &&
				balances.length > 0 &&
				wallets.every((wallet) => firstOf(wallet, 'currency_code', 'currency.code', 'currency'))
			);
		},
	},
	{
		claim: 'Payouts can be listed by type and reference',
		async holds(target) {
			const { ok, entries } = await target.get('/financial_requests', {
				type: 1,
				reference_id: 'none',
			});
			return ok && entries.length === 0;
		},
	},
];
