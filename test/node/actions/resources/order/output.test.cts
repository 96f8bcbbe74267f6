// The pay link that lasts, detailed orders, and what makes a run easy to find.
import { DAY, letTimePass, skipPauses } from '../../../../support/clock.cts';
import { byId, numbered, ORDER } from '../../../../support/parameters.cts';
import { salesOn } from '../../../../support/sales.cts';
import { useStand } from '../../../../support/Stand.cts';

const stand = useStand();
beforeEach(() => skipPauses());
const { publish, pay } = salesOn(stand);
const REFERENCED = {
	...ORDER,
	additionalFields: { referenceId: 'cart-7', metadata: '{"gift": true}' },
};
const create = (parameters = REFERENCED, settings = {}) =>
	stand.run('order.create', parameters, { typeVersion: 1.1, ...settings });
const get = (id, more) => stand.one('order.get', { orderId: byId(id), ...more });
const puts = () => stand.traffic.log.filter(({ method }) => method === 'PUT');
const failPuts = (fault) =>
	stand.traffic.rules.push(({ method }) => (method === 'PUT' ? fault : undefined));

describe('Keep Pay Link', () => {
	test('gives the link a month later, everywhere, and with no request that is refused', async () => {
		const triggers = [await publish('inkressTrigger'), await publish('inkressPollTrigger')];
		const [{ id, payment_url }] = (await create()).items;
		letTimePass(29 * DAY);
		await get(id);
		stand.traffic.reset();
		const repeat = await create();
		expect(stand.traffic.log.map(({ method, status }) => [method, status])).toEqual([['GET', 200]]);
		expect(repeat.hints).toEqual([expect.stringContaining('returned in place of a new one')]);

		const read = [repeat.items[0], await get(id), await stand.one('order.getAll')];
		await pay(stand.rows('orders')[0]);
		await triggers[1].poll();
		expect([...read, triggers[0].ran[0].order, triggers[1].ran[0]]).toMatchObject(
			Array(5).fill({ payment_url }),
		);
		expect(payment_url).toContain('/pay/');
	});

	test.each([
		[1, undefined, 0],
		[1, true, 1],
		[1.1, undefined, 1],
		[1.1, false, 0],
	])('in version %s, set to %s, it sends %i more', async (typeVersion, keepPayLink, count) => {
		await create(
			{ ...ORDER, options: { ...(keepPayLink !== undefined && { keepPayLink }) } },
			{ typeVersion },
		);
		expect([stand.traffic.log.length, puts().length]).toEqual([1 + count, count]);
	});

	test.each(['html-502', 'refuse', { status: 403 }])(
		'%j on saving is a hint, and a repeat mends it',
		async (fault) => {
			failPuts(fault);
			const first = await create(REFERENCED, { retryOnFail: true });
			expect(first).toMatchObject({
				error: undefined,
				hints: [expect.stringContaining('pay link was not kept')],
			});
			const [{ id, payment_url }] = first.items;

			stand.traffic.reset();
			await stand.one('order.update', {
				orderId: byId(id),
				updateFields: { metadata: '{"box": 7}' },
			});
			await create();
			expect(await get(id, { output: 'detailed' })).toMatchObject({
				payment_url,
				metadata: { gift: true, box: 7 },
			});
			expect(stand.rows('orders')).toHaveLength(1);
		},
	);

	test('a link that Inkress drops with a 200 is a hint', async () => {
		stand.behave({ metadataUpdate: 'ignored' });
		expect(await create()).toMatchObject({
			items: [{ payment_url: expect.stringContaining('/pay/') }],
			hints: [expect.stringContaining('pay link was not kept. Take it from this output')],
		});
	});

	test('a second try at saving keeps what was added meanwhile', async () => {
		stand.traffic.rules.push(({ method }) => {
			if (method !== 'PUT' || puts().length > 1) return undefined;
			stand.rows('orders')[0].meta_data = { tagged: true };
			return 'reset';
		});
		const [{ id, payment_url }] = (await create()).items;
		expect(await get(id, { output: 'detailed' })).toMatchObject({
			payment_url,
			metadata: { tagged: true },
		});
	});

	test("copied metadata gives no order another's link", async () => {
		const [[first], [second]] = [(await create(ORDER)).items, (await create(ORDER)).items];
		const { meta_data: metadata } = await get(first.id, { output: 'raw' });
		await stand.one('order.update', { orderId: byId(second.id), updateFields: { metadata } });
		const third = await stand.one('order.create', { ...ORDER, additionalFields: { metadata } });
		expect([await get(second.id), await get(third.id)]).toMatchObject([
			{ payment_url: second.payment_url },
			{ payment_url: null },
		]);
	});

	test('a repeated reference gives no link for a cancelled order', async () => {
		await create();
		stand.sim.orders.setStatus(stand.rows('orders')[0], 5);
		expect((await create()).items).toMatchObject([{ status: 'cancelled', payment_url: null }]);
	});
});

describe('Detailed output', () => {
	const output = 'detailed';
	function sale() {
		const { id } = stand.sim.world.insert('products', {
			title: 'Mug',
			price: 433.1,
			currency_id: 1,
			unlimited: true,
		});
		const shippingAddress = { address: { street: '1 Bay Rd', city: 'Negril', country: 'JM' } };
		const additionalFields = { phone: '+18765550142', metadata: '{"gift": true}', shippingAddress };
		const cart = {
			pricing: 'products',
			specifyProducts: 'json',
			productsJson: [{ id, quantity: 3 }],
		};
		return [
			{ customerEmail: 'kay@example.test', ...cart, additionalFields, output },
			{
				...{
					paid: false,
					test: false,
					customer_phone: '+18765550142',
					shipping_address: '1 Bay Rd, Negril, JM',
				},
				invoice_url: expect.stringContaining('?invoice'),
				lines: [
					{
						product_id: id,
						name: 'Mug',
						quantity: 3,
						unit_price: 433.1,
						total: expect.closeTo(1299.3),
					},
				],
			},
		];
	}

	test.each(['nothing', 'lines', 'lines-and-detail'])(
		'is the same everywhere when lists omit %s',
		async (listOmits) => {
			stand.behave({ listOmits });
			const trigger = await publish('inkressPollTrigger', { event: 'created', output });
			const [parameters, expected] = sale();
			const [made] = (await create(parameters)).items;
			expect(made).toMatchObject(expected);
			expect(made.metadata).toEqual({ gift: true });
			expect([
				await get(made.id, { output }),
				await stand.one('order.getAll', { output }),
				...(await trigger.poll()),
			]).toEqual([made, made, made]);
		},
	);

	test('fetches the parts of 250 orders in batches', async () => {
		stand.behave({ listOmits: 'lines-and-detail' });
		for (const { n } of numbered(250))
			stand.sim.orders.add({ title: `Sale ${n}`, lines: [{ quantity: n }] });
		const orders = await stand.all('order.getAll', { returnAll: true, output });
		expect(orders.map(({ title, lines }) => [title, lines[0].quantity])).toEqual(
			numbered(250)
				.map(({ n }) => [`Sale ${n}`, n])
				.reverse(),
		);
		expect(stand.traffic.log).toHaveLength(9);
	});

	test('a read whose lines cannot be fetched fails, and a write shows a hint', async () => {
		stand.traffic.fail('GET /order_lines', 'html-502', Infinity);
		const { items, hints } = await create(sale()[0]);
		expect(items).toMatchObject([{ lines: [{ name: 'Mug', quantity: 3 }] }]);
		expect(hints).toEqual([expect.stringContaining('details may be missing')]);
		expect(await stand.refusal('order.getAll', { output })).toContain('not available');
	});
});

describe('a run can be found', () => {
	test('by the IDs and references of its orders, as many as fit', async () => {
		const { data, items } = await create(
			{ ...ORDER, additionalFields: { referenceId: '=cart-{{ $json.n }}' } },
			{ items: numbered(60) },
		);
		const { inkress_order_id: ids, inkress_order_reference: references } = data.resultData.metadata;
		expect(ids).toMatch(new RegExp(`^${items[0].id}, ${items[1].id}, `));
		expect([references.slice(0, 14), references.length <= 255]).toEqual(['cart-1, cart-2', true]);
	});

	test.each(['inkressTrigger', 'inkressPollTrigger'])('when %s started it', async (type) => {
		const trigger = await publish(type);
		const id = await pay();
		await trigger.poll();
		expect(trigger.lastRun.data.resultData.metadata).toEqual({
			inkress_order_id: String(id),
			inkress_order_reference: `order-${id}`,
		});
	});
});

test('a payout with no Reference ID shows a hint, as does a record that a key replayed', async () => {
	expect((await stand.run('payout.create', stand.payout())).hints).toEqual([
		expect.stringContaining("no 'Reference ID'"),
	]);
	const run = () =>
		stand.run('category.create', { name: 'Cups', options: { idempotencyKey: 'category-1' } });
	expect([(await run()).hints, (await run()).hints]).toEqual([
		[],
		[expect.stringContaining('in place of a new one')],
	]);
});
