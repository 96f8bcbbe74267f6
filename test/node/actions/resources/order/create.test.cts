import { byId, ORDER } from '../../../../support/parameters.cts';
import { useStand } from '../../../../support/Stand.cts';

const stand = useStand();
const sent = () => stand.traffic.log.at(-1).body;

describe('orders', () => {
	test('every field goes where Inkress reads it, and the pay link can be paid', async () => {
		const additionalFields = {
			referenceId: 5521,
			title: 'Two mugs',
			firstName: 'Kay',
			lastName: 'Reid',
			phone: 18765550142,
			metadata: '{"cart": 7}',
			returnUrl: 'https://shop.example.test/done',
			cancelUrl: 'https://shop.example.test/back',
			shippingAddress: {
				address: { street: '1 Bay Rd', city: 'Negril', country: 'JM', postalCode: 10, state: '' },
			},
			customFields: { booking_id: 9, total: 1 },
		};
		const order = await stand.one('order.create', {
			total: 'JMD 1 250,50',
			customerEmail: ' Kay@Example.test',
			additionalFields,
		});

		expect(sent()).toEqual({
			kind: 'online',
			reference_id: '5521',
			total: 1250.5,
			currency_code: 'JMD',
			title: 'Two mugs',
			booking_id: 9,
			customer: {
				email: 'kay@example.test',
				first_name: 'Kay',
				last_name: 'Reid',
				phone: '18765550142',
			},
			meta_data: {
				cart: 7,
				return_url: additionalFields.returnUrl,
				cancel_url: additionalFields.cancelUrl,
			},
			data: {
				shipping_address: {
					street: '1 Bay Rd',
					city: 'Negril',
					town: 'Negril',
					postal_code: '10',
					country: 'JM',
				},
			},
		});
		await fetch(order.payment_url, { method: 'POST' });
		expect(await stand.one('order.get', { orderId: byId(order.id) })).toEqual({
			...order,
			status: 'paid',
			payment_url: null,
		});
		expect(await stand.one('wallet.getContribution')).toMatchObject({
			net_contribution: 1250.5,
			entry_count: 1,
			currency: null,
		});
	});

	test('blank optional values are not sent', async () => {
		const additionalFields = {
			title: '',
			firstName: '={{ undefined }}',
			phone: null,
			metadata: '{}',
			returnUrl: ' ',
			shippingAddress: { address: {} },
		};
		await stand.one('order.create', { ...ORDER, additionalFields });
		expect(Object.keys(sent()).sort()).toEqual([
			'currency_code',
			'customer',
			'kind',
			'reference_id',
			'total',
		]);
		expect(sent().customer).toEqual({ email: ORDER.customerEmail });
	});

	test('a new product can be sold at once, by fields or by JSON', async () => {
		const { id } = await stand.one('product.create', {
			title: 'Mug',
			price: 12.5,
			currency: 'USD',
		});
		const base = { ...ORDER, pricing: 'products', currency: 'USD' };

		expect(
			await stand.one('order.create', {
				...base,
				products: { product: [{ productId: byId(id), quantity: '2' }] },
			}),
		).toMatchObject({ total: 25 });
		expect(
			await stand.one('order.create', {
				...base,
				specifyProducts: 'json',
				productsJson: `[{"id": "${id}"}]`,
			}),
		).toMatchObject({ total: 12.5 });
		expect(sent()).not.toHaveProperty('total');
		expect(await stand.refusal('order.create', base)).toContain("'Products' is empty");
	});

	test('a reference finds its order, a test order too, and only an exact match', async () => {
		const { id } = stand.sim.orders.add({ reference_id: 'A&B #1/2+ü', test: true });
		const orderId = (value) => ({ __rl: true, mode: 'reference', value });

		expect(await stand.one('order.get', { orderId: orderId('A&B #1/2+ü') })).toMatchObject({ id });
		expect(
			await stand.one('order.update', {
				orderId: orderId('A&B #1/2+ü'),
				updateFields: { status: 7 },
			}),
		).toMatchObject({ id, status: 'shipped' });
		stand.traffic.rules.push(() => ({
			status: 200,
			body: { result: { entries: [{ id, reference_id: 'other' }] } },
		}));
		expect(await stand.refusal('order.get', { orderId: orderId('A') })).toContain(
			'could not find an order with the reference "A"',
		);
	});

	test('metadata is merged into what is there, and nothing else is sent', async () => {
		const { id } = stand.sim.orders.add({
			meta_data: { return_url: 'https://a.example', tags: { vip: true } },
		});
		await stand.one('order.update', {
			orderId: byId(id),
			updateFields: { metadata: { tags: { late: true } } },
		});
		expect(sent()).toEqual({
			meta_data: { return_url: 'https://a.example', tags: { vip: true, late: true } },
		});
	});

	test.each(['1/../2', '1?x=1', '..', '={{ undefined }}'])(
		'the ID %j never reaches a path',
		async (value) => {
			expect(await stand.refusal('order.get', { orderId: byId(value) })).toMatch(
				/^'Order' is .*\[item 0\]/,
			);
			expect(stand.traffic.log).toEqual([]);
		},
	);
});
