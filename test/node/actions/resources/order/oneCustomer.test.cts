// Only for Customer.
import { PACK } from '../../../../../dev/n8n/workflows.cts';
import { skipPauses } from '../../../../support/clock.cts';
import { byId, numbered } from '../../../../support/parameters.cts';
import { useStand } from '../../../../support/Stand.cts';

const stand = useStand();
beforeEach(() => skipPauses());
const TOOL = { type: `${PACK}.inkressTool`, typeVersion: 1.1 };

describe("one customer's orders", () => {
	const options = { onlyCustomerEmail: ' Kay@Example.test' };
	let own, other;
	beforeEach(() => {
		own = ['kay@example.test', 'KAY@example.test'].map(
			(email) => stand.sim.orders.add({ customer: { email } }).id,
		);
		[other] = numbered(3).map(() =>
			stand.sim.orders.add({ customer: { email: 'okay@example.test' } }),
		);
	});
	const list = async (more) =>
		(await stand.all('order.getAll', { options, ...more })).map(({ id }) => id);

	test.each(['id', 'reference'])(
		"another's order by %s is answered as one that does not exist",
		async (mode) => {
			const orderId = { __rl: true, mode, value: mode === 'id' ? other.id : other.reference_id };
			const get = async () =>
				(await stand.run('order.get', { orderId, options }, { onError: 'continueRegularOutput' }))
					.items;
			const hidden = await get();
			stand.sim.world.table('orders').delete(other.id);
			expect(hidden).toEqual(await get());
			expect(hidden).toMatchObject([{ details: { kind: 'not_found' } }]);
			expect(await stand.one('order.get', { orderId: byId(own[1]), options })).toMatchObject({
				id: own[1],
			});
		},
	);

	test.each([[['orders:read']], [['orders:read', 'customers:read']]])(
		'no filter reaches one, with the scopes %j',
		async (scopes) => {
			stand.connect({ scopes });
			expect([await list(), await list({ limit: 1 })]).toEqual([[own[1], own[0]], [own[1]]]);
			for (const filters of [
				{ search: other.reference_id },
				{ referenceId: other.reference_id },
				{ customerId: byId(other.customer_id) },
				{ customFilter: { id: other.id, customer_id_in: other.customer_id } },
			])
				expect(await list({ filters })).toEqual([]);
			expect(await list({ options: { onlyCustomerEmail: 'new@example.test' } })).toEqual([]);
		},
	);

	test.each(['', '={{ undefined }}', "={{ $fromAI('email') }}", '={{ $json.email }}'])(
		'the email %j is refused',
		async (onlyCustomerEmail) => {
			const settings = { ...TOOL, typeVersion: 1, items: [{ email: 'okay@example.test' }] };
			for (const name of ['order.get', 'order.getAll'])
				expect(
					await stand.refusal(
						name,
						{ orderId: byId(other.id), options: { onlyCustomerEmail } },
						settings,
					),
				).toMatch(/'Only for Customer' is (?:empty|left to the model)/);
			expect(stand.traffic.log).toEqual([]);
		},
	);
});
