// Which order Wait for Payment waits for.
import { chain, node } from '../../../../../dev/n8n/workflows.cts';
import { MINUTE, skipPauses } from '../../../../support/clock.cts';
import { plainNode, TYPES } from '../../../../support/engine.cts';
import { action, byId, numbered, ORDER } from '../../../../support/parameters.cts';
import { salesOn } from '../../../../support/sales.cts';
import { useStand } from '../../../../support/Stand.cts';
import { Waits } from '../../../../support/Waits.cts';

const stand = useStand();
let paid;
beforeEach(() => {
	skipPauses();
	paid = stand.sim.orders.add({ status: 3 });
});

const step = (name, change, outputs) => {
	TYPES[name] = plainNode(async function () {
		return change(this.getInputData().map(({ json }, item) => ({ json, pairedItem: { item } })));
	}, outputs);
	return node(name, name);
};
const START = node('Start', 'pass');
// Its own ID happens to be that of a paid order.
const MAIL = step('Mail', (items) => [items.map((item) => ({ ...item, json: { id: paid.id } }))]);
const REVERSE = step('Reverse', (items) => [items.reverse()]);
const MERGE = step('Merge', (items) => [
	[{ json: {}, pairedItem: items.map((one) => one.pairedItem) }],
]);
const UNLINK = step('Unlink', () => [numbered(3).map((json) => ({ json }))]);
const IF_ODD = step(
	'If',
	(items) => [1, 0].map((rest) => items.filter(({ json }) => json.n % 2 === rest)),
	['main', 'main'],
);

const create = (more = {}, settings = {}) =>
	action('order.create', { ...ORDER, ...more }, { name: 'Create', ...settings });
const getPaid = () => action('order.get', { orderId: byId(paid.id) }, { name: 'Get' });
const wait = (parameters = {}, typeVersion = 1.2) =>
	action(
		'order.waitForPayment',
		{ waitAmount: 0, whenUnpaid: 'continue', ...parameters },
		{ typeVersion },
	);
const named = (orderId, typeVersion) => wait({ orderSource: 'named', orderId }, typeVersion);
const run = async (steps, count = 2) =>
	(await Waits.inDraft(stand, chain('test', START, ...steps), numbered(count))).result;
const madeIds = () =>
	stand
		.rows('orders')
		.slice(1)
		.map(({ id }) => id);

describe('by default', () => {
	test("it waits for each item's own order, behind nodes that replace and reorder items", async () => {
		const steps = [
			create({ total: '={{ $json.n * 500 }}' }),
			MAIL,
			REVERSE,
			wait({ waitAmount: 1 }),
		];
		const waits = await Waits.inDraft(stand, chain('test', START, ...steps), numbered(2));
		await waits.letPass(2 * MINUTE);
		expect(waits.result.isWaiting).toBe(true);
		stand.sim.orders.pay(stand.rows('orders').find(({ total }) => total === 500));
		await waits.letPass(60 * MINUTE);
		expect(waits.result.items).toMatchObject([
			{ total: 1000, paid: false },
			{ total: 500, paid: true },
		]);
	});

	test.each(['simplified', 'raw', 'fields'])(
		'a new order (%s) replaces an earlier one',
		async (output) => {
			const { items } = await run([getPaid(), create({ output }), MAIL, wait()], 1);
			expect(items).toMatchObject([{ id: madeIds()[0], paid: false }]);
		},
	);

	test('an order from a calling workflow counts', async () => {
		const order = await stand.one('order.create', ORDER);
		const { result } = await Waits.inDraft(stand, chain('test', START, MAIL, wait()), [order]);
		expect(result.items).toMatchObject([{ id: order.id }]);
	});

	test.each(['inkressTrigger', 'inkressPollTrigger'])('the order of an %s counts', async (type) => {
		const { publish, pay } = salesOn(stand);
		const trigger = await publish(type, {}, { steps: [MAIL, wait()] });
		await pay();
		await trigger.poll();
		expect(trigger.ran).toMatchObject([{ id: madeIds()[0], paid: true }]);
	});

	test('each pass of a loop has its own order, also when n8n combines JSON and files', async () => {
		const again = node('Again', 'loop', { value: 2 });
		const draft = chain('test', START, create(), MAIL, wait(), again);
		draft.connections.Again = draft.connections.Start;
		draft.settings.binaryMode = 'combined';
		const { result } = await Waits.inDraft(stand, draft);
		expect(madeIds()).toHaveLength(2);
		expect(result.items).toMatchObject([{ id: madeIds()[1] }]);
	});

	test('each branch keeps its own order', async () => {
		const draft = chain('test', START, IF_ODD, create(), MAIL, wait());
		draft.nodes.push(create({ total: 900 }, { name: 'Other' }));
		draft.connections.If.main.push([{ node: 'Other', type: 'main', index: 0 }]);
		draft.connections.Other = draft.connections.Create;
		const { items } = await stand.runDraft(draft, numbered(2));
		expect(items.map(({ total }) => total).sort()).toEqual([500, 900]);
	});

	test.each([
		['no order', () => [MAIL], 'did not come from an Inkress order'],
		['merged orders', () => [create(), MERGE], 'traced to one order from the node "Create"'],
		['unlinked items', () => [create(), UNLINK], 'traced to one order from the node "Create"'],
		[
			'an order that failed',
			() => [getPaid(), create({ total: 1 }, { onError: 'continueRegularOutput' }), MAIL],
			'traced to one order from the node "Create"',
		],
		['a read of another order', () => [create(), getPaid()], 'came from several orders'],
	])('it refuses after %s', async (_what, steps, message) => {
		expect((await run([...steps(), wait()])).error).toContain(message);
	});
});

describe('an order that the builder names', () => {
	test.each([
		['from the list', () => ({ __rl: true, mode: 'list', value: String(paid.id) })],
		['by reference', () => ({ __rl: true, mode: 'reference', value: paid.reference_id })],
		['by a constant expression', () => byId(`={{ ${paid.id} }}`)],
		['as the first of several', () => byId("={{ $('Create').first().json.id }}")],
	])("%s is refused unless it is the item's, and older versions warn", async (_how, orderId) => {
		expect((await run([create(), MAIL, named(orderId())])).error).toMatch(
			/'Order' is fixed to .*, but this item came from order \d+.*This Item's Order/,
		);
		const old = await run([create(), MAIL, wait({ orderId: orderId() }, 1.1)]);
		expect(old.items).toHaveLength(2);
		expect(old.hints).toContainEqual(expect.stringContaining('but this item came from'));
	});

	test("goes on if it is the item's, if the item has none, or if an expression gives it", async () => {
		for (const steps of [
			[getPaid(), MAIL, named(byId(paid.id))],
			[named(byId(paid.id))],
			[create(), MAIL, named(byId('={{ $json.id }}'))],
		])
			expect((await run(steps, 1)).items).toMatchObject([{ id: paid.id, paid: true }]);
	});
});

describe('an item that goes on alone', () => {
	const SECOND = step('Second', (items) => [[items[1]]]);

	test.each([
		"={{ $('Create').first().json.id }}",
		'={{ $node["Create"].json.id }}',
		"={{ $items('Create')[0].json.id }}",
		"={{ $('Create').all()[$itemIndex].json.id }}",
	])('waits by %s only for its own order', async (expression) => {
		const wanted = named(byId(expression));
		expect((await run([create(), SECOND, wanted])).error).toContain('but this item came from');
		expect(await run([create(), MAIL, wanted], 1)).toMatchObject({
			items: [{ paid: false }],
			hints: [],
		});
	});
});

describe('an item that holds part of an order', () => {
	const holding = (json, name = 'Row') =>
		step(name, (items) => [items.map((item) => ({ ...item, json }))]);

	test.each([
		({ id }) => ({ order_id: id }),
		({ id, reference_id }) => ({ order_id: String(id), reference_id }),
		({ id, reference_id }) => ({ id, reference_id }),
		({ id }) => ({ id, payment_url: 'https://pay.example.test/1' }),
	])('does not pass as another order (%#)', async (partOf) => {
		const row = holding(partOf(stand.sim.orders.add()));
		expect((await run([row, MAIL, named(byId(paid.id))], 1)).error).toContain(
			'but this item came from',
		);
		expect((await run([getPaid(), row, wait()], 1)).error).toContain('came from several orders');
		expect((await run([row, wait()], 1)).error).toContain('did not come from an Inkress order');
	});

	test.each([
		{ order_id: 'WC-77' },
		{ order_id: 5512345678901 },
		{ order_id: 77, order_key: 'wc_1' },
	])("goes on with another shop's %j", async (json) => {
		expect((await run([holding(json), named(byId(paid.id))], 1)).items).toMatchObject([
			{ paid: true },
		]);
	});

	test("goes on with the shop's number that its order was made for", async () => {
		const row = holding({ order_id: 77, payment_url: 'https://pay.example.test/1' });
		for (const steps of [
			[holding({ id: 77 }, 'Shop'), create()],
			[create({ additionalFields: { referenceId: 'shop-77' } })],
		])
			expect((await run([...steps, row, wait()], 1)).items).toHaveLength(1);
	});
});

test('whole orders that were aggregated and split again are each waited for', async () => {
	const steps = [create(), node('All', 'aggregate'), node('Each', 'splitOut'), MAIL, wait()];
	const { items } = await run(steps);
	expect(items.map(({ id }) => id)).toEqual(madeIds());
});
