import { byId } from '../../../support/parameters.cts';
import { useStand } from '../../../support/Stand.cts';

const stand = useStand();
const sent = () => stand.traffic.log.at(-1).body;

describe('the catalogue and customers', () => {
	test('a product with stock is not unlimited', async () => {
		const additionalFields = { unitsRemaining: '1,000', tagIds: '3, #8', public: 'no' };
		await stand.one('product.create', { title: 'Mug', price: 0, additionalFields });
		expect(sent()).toEqual({
			title: 'Mug',
			price: 0,
			currency_id: 1,
			public: false,
			unlimited: false,
			units_remaining: 1000,
			tag_ids: [3, 8],
		});
	});

	test('an upsert finds a customer whose stored email has capitals, or creates one', async () => {
		const { id } = stand.sim.world.insert('users', { email: 'Kay@Example.test' });
		stand.sim.world.insert('users', { email: 'mckay@example.test' });

		expect(
			await stand.one('customer.upsert', {
				email: 'kay@example.test',
				additionalFields: { phone: '1' },
			}),
		).toMatchObject({ id, phone: '1' });
		await stand.one('customer.upsert', { email: 'ay@example.test' });
		expect(stand.rows('users')).toHaveLength(3);
	});

	test("an address can be the merchant's own, and a null custom field clears a value", async () => {
		const parts = {
			owner: 'merchant',
			street: '1 Bay Rd',
			city: 'Negril',
			state: 'Hanover',
			country: 'JM',
			additionalFields: { postalCode: '10' },
		};
		const { id } = await stand.one('address.create', parts);
		expect(sent()).toMatchObject({ kind: 36, kind_id: 183, town: 'Negril', region: 'Hanover' });
		expect(
			await stand.one('address.update', {
				addressId: byId(id),
				updateFields: { customFields: '{"postal_code": null}' },
			}),
		).toMatchObject({ postal_code: null });
	});

	test('variants that Inkress cannot serve end in a message', async () => {
		expect(await stand.refusal('variant.getAll', { options: { maxRetries: 0 } })).toContain(
			'not available (HTTP 500)',
		);
	});
});
