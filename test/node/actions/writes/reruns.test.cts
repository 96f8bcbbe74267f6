// An event that runs again, with nothing remembered of its first run.
import { node } from '../../../../dev/n8n/workflows.cts';
import { deriveKey } from '../../../../nodes/Inkress/api/idempotency';
import { processMemory } from '../../../../nodes/Inkress/host/processMemory';
import { digest } from '../../../../nodes/Inkress/records/json';
import { DAY, letTimePass, skipPauses } from '../../../support/clock.cts';
import { filteredOut, plainNode, TYPES } from '../../../support/engine.cts';
import { action, byId, numbered, ORDER } from '../../../support/parameters.cts';
import { SHIPPED } from '../../../support/sales.cts';
import { useStand } from '../../../support/Stand.cts';

const stand = useStand({ duplicateOrderReference: 'accept' });
beforeEach(() => skipPauses());
const [SALE, RETRY] = [numbered(1), { mode: 'retry' }];
const CONTINUE = { onError: 'continueRegularOutput' };
const listed = (rows, step) => [
	[node('Each', 'splitOut'), node('Due', 'filter'), step],
	[{ n: 0, rows }],
];
const addMug = (sku = 'MUG') =>
	stand.sim.world.insert('products', {
		title: sku,
		price: 500,
		currency_id: 1,
		units_remaining: 10,
		data: { sku },
	});

describe('an update', () => {
	const unitsRemaining = '={{ $json.units_remaining - 1 }}';
	const read = (id) => action('product.get', { productId: byId(id) }, { name: 'Read' });
	const lower = (more) =>
		action('product.update', {
			productId: byId('={{ $json.id }}'),
			updateFields: { unitsRemaining },
			...more,
		});

	test.each([
		['Update', () => lower()],
		[
			'Create or Update',
			() => action('product.upsert', { sku: 'MUG', additionalFields: { unitsRemaining } }),
		],
	])('by %s takes one sale off the stock once, and says so', async (_how, step) => {
		const mug = addMug();
		const steps = [read(mug.id), step()];
		await stand.runEvents(steps, SALE);
		processMemory.clear();
		const { items, hints } = await stand.runEvents(steps, SALE, RETRY);
		expect([mug.units_remaining, items[0].id]).toEqual([9, mug.id]);
		expect(hints).toEqual([expect.stringContaining('not made again')]);

		await stand.runEvents(steps, [{ n: 2 }]);
		expect(mug.units_remaining).toBe(8);
	});

	test('that Inkress saved before a 500 is not made again with other values', async () => {
		const mug = addMug();
		const steps = [read(mug.id), lower({ options: { maxRetries: 0 } })];
		stand.traffic.fail(`PUT /products/${mug.id}`, 'crash-after-commit');
		await stand.runEvents(steps, SALE);
		expect((await stand.runEvents(steps, SALE, RETRY)).items).toMatchObject([
			{ units_remaining: 9 },
		]);
	});

	test('that was refused goes through once it is corrected', async () => {
		stand.behave({ storesRefusals: true });
		const mug = addMug();
		const step = (title) =>
			action(
				'product.update',
				{ productId: byId(mug.id), updateFields: { title } },
				{ id: 'step' },
			);
		expect((await stand.runEvents([step('x'.repeat(200))], SALE)).error).toBeDefined();
		await stand.runEvents([step('Cup')], SALE, RETRY);
		expect(mug.title).toBe('Cup');
	});

	test('reaches the records that are left in a shorter list, and no record twice', async () => {
		const mugs = ['A', 'B', 'C'].map(addMug);
		const [[each, due], events] = listed(mugs.map(({ id }, n) => ({ id, n })));
		const steps = [each, due, read('={{ $json.id }}'), lower()];
		filteredOut.add(2);
		await stand.runEvents(steps, events);
		filteredOut.clear();
		filteredOut.add(0);
		await stand.runEvents(steps, events, RETRY);
		expect(mugs.map((mug) => mug.units_remaining)).toEqual([9, 9, 9]);
	});

	test.each([
		['a rerun', {}, undefined],
		['a rerun with metadata', { metadata: '{"seen": true}' }, undefined],
		[
			'Retry execution after a lost reply',
			{ metadata: '={{ { at: $now.toISO() } }}' },
			'lose-reply',
		],
	])('leaves an order that has shipped as it is in %s', async (_how, more, fault) => {
		const order = stand.sim.orders.add({ status: 3 });
		stand.traffic.fail(`PUT /orders/${order.id}`, fault);
		const updateFields = { status: 'confirmed', ...more };
		const steps = [
			action('order.update', { orderId: byId(order.id), updateFields, options: { maxRetries: 0 } }),
		];
		const first = await stand.runEvents(steps, SALE);
		Object.assign(order, { status: SHIPPED, meta_data: { ...order.meta_data, tracking: 'KN-1' } });

		const { items, hints } = await (fault ? first.retry() : stand.runEvents(steps, SALE, RETRY));
		expect([order.status, items[0].status]).toEqual([SHIPPED, 'shipped']);
		expect(hints).toEqual([expect.stringContaining('not made again')]);
	});

	test("of the event's own order has the key that earlier releases gave it", async () => {
		const { id } = stand.sim.orders.add();
		const parameters = {
			orderId: byId('={{ $json.order.id }}'),
			updateFields: { status: 'shipped' },
		};
		await stand.runEvents(
			[action('order.update', parameters, { id: 'step' })],
			[{ n: 1, order: { id } }],
		);
		const source = digest(['workflow', 'step', 'order.update'], 'event-1', 1).slice(0, 32);
		expect(stand.traffic.to(`PUT /orders/${id}`)).toMatchObject([
			{ key: deriveKey('event', source, 0) },
		]);
	});
});

describe('a create whose list has become shorter', () => {
	const order = (additionalFields) => ['order.create', 'orders', { ...ORDER, additionalFields }];
	const NAME = '=Instalment {{ $json.n }}';

	test.each([
		['title', ...order({ title: NAME })],
		['title, beside $now', ...order({ title: `${NAME} of {{ $now.toISO() }}` })],
		['metadata, beside $now', ...order({ metadata: '={{ { part: $json.n, at: $now.toISO() } }}' })],
		[
			'description',
			'product.create',
			'products',
			{ title: 'Mug', price: 5, additionalFields: { description: NAME } },
		],
	])(
		"is not given another item's record that differs in its %s",
		async (_what, name, table, parameters) => {
			const run = listed(numbered(2), action(name, parameters));
			filteredOut.add(2);
			const first = await stand.runEvents(...run);
			processMemory.clear();
			letTimePass(5000);
			expect((await stand.runEvents(...run, RETRY)).items).toMatchObject([
				{ id: first.items[0].id },
			]);

			filteredOut.clear();
			filteredOut.add(1);
			const { error } = await stand.runEvents(...run, RETRY);
			expect(error.message).toMatch(/earlier run .* another value for|used .* with other values/);
			expect(stand.rows(table)).toHaveLength(1);
		},
	);

	test('makes no record again whose item has moved to the place of one that failed', async () => {
		const parameters = stand.payout({ total: '={{ $json.n * 100 }}' });
		const run = listed(numbered(3), action('payout.create', parameters, CONTINUE));
		stand.traffic.fail(
			'POST /financial_requests',
			'html-502',
			Infinity,
			({ body }) => body.total < 300,
		);
		await stand.runEvents(...run);
		stand.traffic.reset();
		processMemory.clear();
		filteredOut.add(1);
		const { items } = await stand.runEvents(...run, RETRY);
		expect(items).toMatchObject([
			{ total: 200 },
			{ error: expect.stringContaining('same values') },
		]);
		expect(stand.rows('financial_requests').map(({ total }) => total)).toEqual([300, 200]);
	});

	test('makes no record again that has moved to a free place, also days later', async () => {
		const run = listed(
			numbered(2),
			action('order.create', { ...ORDER, additionalFields: { title: NAME } }, CONTINUE),
		);
		filteredOut.add(1);
		await stand.runEvents(...run);
		filteredOut.clear();
		letTimePass(3 * DAY);
		const { items } = await stand.runEvents(...run, RETRY);
		expect(items).toMatchObject(Array(2).fill({ details: { kind: 'reference_taken' } }));
		expect(stand.rows('orders')).toHaveLength(1);
	});
});

describe('tracing items to their events', () => {
	test.each(['separate', 'combined'])('works in the binary mode %s', async (binaryMode) => {
		const steps = [action('payout.create', stand.payout({ total: 100 }))];
		const arrange = (draft) => ({ ...draft, settings: { binaryMode } });
		await stand.runEvents(steps, numbered(2), { arrange });
		await stand.runEvents(steps, numbered(3), { arrange, ...RETRY });
		expect(stand.rows('financial_requests')).toHaveLength(3);
	});

	test('keeps identical lines on two branches apart, and knows them in another batch', async () => {
		const steps = [node('Each', 'splitOut'), action('order.create', ORDER)];
		const arrange = (draft) => {
			draft.nodes.push(node('Other branch', 'pass'));
			draft.connections.Each.main[0].push({ node: 'Other branch', type: 'main', index: 0 });
			draft.connections['Other branch'] = { main: [[{ node: 'Inkress', type: 'main', index: 0 }]] };
			return draft;
		};
		const run = async (names, mode) => {
			await stand.runEvents(
				steps,
				names.map((n) => ({ n, rows: [{}, {}] })),
				{ arrange, mode },
			);
			return stand.rows('orders').length;
		};
		expect([await run([1]), await run([2]), await run([1, 2, 3], 'retry')]).toEqual([4, 8, 12]);
	});

	test.each([
		['one event', () => 0],
		['all events', (n) => n % 2],
	])('takes work in step with the items that Aggregate joined from %s', async (_what, eventOf) => {
		const stepsTaken = async (count) => {
			let reads = 0;
			TYPES.rows = plainNode(async () => [
				numbered(count).map((json) => ({ json, pairedItem: { item: eventOf(json.n) } })),
			]);
			TYPES.countedAggregate = plainNode(async function () {
				const [[joined]] = await TYPES.aggregate.execute.call(this);
				const counted = ({ item }) => ({
					get item() {
						return ++reads && item;
					},
				});
				return [[{ ...joined, pairedItem: joined.pairedItem.map(counted) }]];
			});
			const steps = ['rows', 'countedAggregate', 'splitOut', 'pass'].map((type) =>
				node(type, type),
			);
			const events = [{ n: `${count}a` }, { n: `${count}b` }];
			const { items } = await stand.runEvents(
				[...steps, action('category.create', { name: '=c{{ $json.n }}' })],
				events,
			);
			expect(items).toHaveLength(count);
			return reads;
		};
		const few = await stepsTaken(15);
		expect(few).toBeGreaterThan(0);
		expect(await stepsTaken(60)).toBeLessThanOrEqual(4 * few);
	});
});

describe('a rerun gets its own order back', () => {
	const rerun = async (steps) => {
		expect((await stand.runEvents(steps, SALE)).error).toBeUndefined();
		const { error } = await stand.runEvents(steps, SALE, { mode: 'retry' });
		expect([error?.message, stand.rows('orders').length]).toEqual([undefined, 1]);
	};

	test('with $now in the JSON text of Metadata', async () => {
		const metadata = '={ "taken_at": "{{ $now.toISO() }}" }';
		await rerun([action('order.create', { ...ORDER, additionalFields: { metadata } })]);
	});

	test('after a later step has changed its metadata', async () => {
		await rerun([
			action('order.create', { ...ORDER, additionalFields: { metadata: '{"link_sent": false}' } }),
			action(
				'order.update',
				{ orderId: byId('={{ $json.id }}'), updateFields: { metadata: '{"link_sent": true}' } },
				{ name: 'Note' },
			),
		]);
	});
});

test("a shorter rerun is not given another item's order when the title ends in a date", async () => {
	const title = "=INV-{{ $json.n }}-{{ $now.toFormat('yyyyMMdd') }}";
	const steps = [
		node('Each', 'splitOut'),
		node('Due', 'filter'),
		action('order.create', { ...ORDER, additionalFields: { title } }, { typeVersion: 1.2 }),
	];
	const events = [{ n: 0, rows: numbered(2) }];
	await stand.runEvents(steps, events);
	filteredOut.add(1);
	const { items } = await stand.runEvents(steps, events, { mode: 'retry' });
	expect(items.map((order) => order.title)).not.toContainEqual(expect.stringContaining('INV-1'));
});

describe('a refused update whose event runs again, corrected, after a restart', () => {
	const correct = async (meanwhile) => {
		stand.behave({ storesRefusals: true });
		const mug = addMug();
		letTimePass(60_000);
		const events = [{ n: 1, order: { id: 1, created_at: new Date(Date.now()).toISOString() } }];
		const step = (title) =>
			action(
				'product.update',
				{ productId: byId(mug.id), updateFields: { title } },
				{ id: 'step' },
			);
		expect((await stand.runEvents([step('x'.repeat(200))], events)).error).toBeDefined();
		processMemory.clear();
		meanwhile?.(mug);
		const again = (title) => stand.runEvents([step(title)], events, RETRY);
		return { mug, again, ...(await again('Cup')) };
	};

	test('is made if the record has not changed since the event', async () => {
		const { error, mug } = await correct();
		expect([error, mug.title]).toEqual([undefined, 'Cup']);
	});

	const edit = (changes) => (mug) =>
		Object.assign(mug, changes, { updated_at: new Date(Date.now()).toISOString() });

	test('is refused if the record has changed, unless it has the new values', async () => {
		const { error, mug, again } = await correct(edit({ price: 600 }));
		expect([error.description, mug.title]).toEqual([
			expect.stringContaining('make the change there'),
			'MUG',
		]);
		edit({ title: 'Cup' })(mug);
		expect((await again('Cup')).items).toMatchObject([{ title: 'Cup' }]);
	});

	test('counts as made once it has been', async () => {
		const { again, mug } = await correct();
		processMemory.clear();
		const { error, hints } = await again('Beaker');
		expect([error, mug.title]).toEqual([undefined, 'Cup']);
		expect(hints).toEqual([expect.stringContaining('not made again')]);
	});
});
