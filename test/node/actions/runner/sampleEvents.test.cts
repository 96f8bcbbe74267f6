import { chain, node, PACK } from '../../../../dev/n8n/workflows.cts';
import { readEvent } from '../../../../nodes/Inkress/triggers/sources/webhook/payload';
import { action, byId } from '../../../support/parameters.cts';
import { useStand } from '../../../support/Stand.cts';

const stand = useStand();
const orderId = byId('={{ $json.order.id }}');

function run(step, marks = { headers: { 'x-inkress-webhook-test': 'true' } }) {
	const order = { id: 1, reference: 'sample', customer: { id: 2 } };
	const body = { event: 'orders.paid', order, ...marks.body };
	const event = readEvent(body, { source: 'webhook', headers: marks.headers ?? {} });
	const options = { includeTestEvents: true };
	const trigger = node('Start', `${PACK}.inkressTrigger`, { events: ['orders.paid'], options });
	return stand.runDraft(chain('test', trigger, step), [event], 'manual');
}

test.each([
	['order.get', { orderId }, 'order 1'],
	['order.get', { orderId: { __rl: true, mode: 'reference', value: 'sample' } }, 'order 1'],
	['order.update', { orderId, updateFields: { status: 'prepared' } }, 'order 1'],
	['order.waitForPayment', { orderSource: 'item' }, 'order 1'],
	['orderDetail.create', { orderId }, 'order 1'],
	['customer.get', { customerId: byId(2) }, 'customer 2'],
])('%s says that the record was a sample', async (name, parameters, record) => {
	const { error } = await run(action(name, parameters));
	expect(error.message).toContain(`a sample event, and its ${record} is made up`);
	expect(error.description).toContain("turn off 'Send Sample'");
});

test('a list that is empty after a sample says why', async () => {
	const { items, hints } = await run(action('orderLine.getAll', { filters: { orderId } }));
	expect([items, hints]).toEqual([[], [expect.stringContaining('a sample event')]]);
});

test.each([
	['another order', action('order.get', { orderId: byId(11) }), undefined],
	['a product with the same ID', action('product.get', { productId: byId(1) }), undefined],
	['the order of a live event', action('order.get', { orderId }), {}],
	['the order of a test payment', action('order.get', { orderId }), { body: { test: true } }],
])('%s is not called a sample', async (_, step, marks) => {
	expect((await run(step, marks)).error.message).toContain('could not find');
});
