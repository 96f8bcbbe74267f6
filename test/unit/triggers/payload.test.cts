import fc from 'fast-check';

import { deliveryKeys } from '../../../nodes/Inkress/triggers/dedupe/storedKeys';
import {
	merchantsIn,
	parsePayload,
	readEvent,
} from '../../../nodes/Inkress/triggers/sources/webhook/payload';

const read = (body, headers = { 'x-inkress-webhook-id': 'from-header' }) =>
	readEvent(body, { source: 'webhook', headers });
const order = { id: 9, status: 'paid', reference: 'shop-1', currency: 'JMD', total: 10.5 };
const simplified = { id: 9, status: 'paid', reference_id: 'shop-1', currency: 'JMD', total: 10.5 };

test.each([
	{ event: 'orders.paid', order },
	{ event: 'orders.paid', data: { order } },
	{ timestamp: 1, event: { action: 'orders.paid', data: { order } } },
	{ event: { action: 'order.paid', data: order } },
	{ event_type: 'orders.paid', data: order },
])('order shape %#', (body) => {
	expect(read(body)).toMatchObject({
		event: 'orders.paid',
		event_id: 'from-header',
		order: simplified,
		payload: body,
	});
});

test.each([
	[
		{ event: 'orders.error', order: { status: 'error' } },
		{ event: 'orders.failed', order: { status: 'failed' } },
	],
	[
		{ event: 'financial_requests.requested', financial_request: { id: 4, status: 'pending' } },
		{ payout: { id: 4, status: 'pending', status_code: 1 } },
	],
	[{ event: 'subscriptions.activated', subscription: { id: 5 } }, { subscription: { id: 5 } }],
	[
		{
			id: 'evt',
			type: 'subscription.renewed',
			event: 'subscription.renewed',
			merchant: { id: 183 },
			reference_id: 'plan-1',
			data: { id: 6, amount: 20 },
		},
		{ event_id: 'evt', subscription: { id: 6, reference_id: 'plan-1', total: 20 } },
	],
	[{ id: 'evt', type: 'refund.completed', data: { id: 7 } }, { refund: { id: 7 } }],
	[
		{
			id: 'evt',
			type: 'app.disconnected',
			data: { merchant: { id: '183' }, reason: 'business_merged', merged_into: { id: 200 } },
		},
		{ event: 'app.disconnected', disconnection: { merchant_id: 183, merged_into: 200 } },
	],
])('other shape %#', (body, expected) => expect(read(body)).toMatchObject(expected));

test.each([{ jwt: 'the.legacy.callback' }, { event: 'constructor' }])('%j is no event', (body) => {
	expect(read(body, { 'x-inkress-webhook-event': 'orders.paid' })).toBeUndefined();
});

test('an order can mark its event as a test', () => {
	expect(read({ event: 'orders.paid', order: { ...order, test: true } }).test).toBe(true);
});

test.each([
	{ event: 'orders.paid', order: { ...order, merchant_id: 184 } },
	{ type: 'subscription.renewed', merchant: { id: 184 } },
	{ type: 'app.disconnected', data: { merchant: { id: 184 } } },
])('%j names its merchant', (body) => {
	expect(merchantsIn(read(body))).toContain(184);
});

test('with no ID anywhere, the same body has the same ID', () => {
	const ids = [9, 9, 10].map((id) => read({ event: 'orders.paid', order: { id } }, {}).event_id);
	expect([ids[0] === ids[1], ids[0] === ids[2]]).toEqual([true, false]);
});

test('any body gives an item or nothing', () => {
	const key = fc.constantFrom(
		'event',
		'type',
		'data',
		'order',
		'id',
		'status',
		'currency',
		'customer',
		'created_at',
		'merchant',
		'toString',
	);
	const body = fc.object({
		key,
		values: [fc.jsonValue(), fc.constantFrom('orders.paid', 'app.disconnected')],
	});
	const named = body.map((value) => JSON.stringify({ ...value, event: 'orders.paid' }));
	fc.assert(
		fc.property(
			fc.oneof(
				fc.string(),
				body.map((value) => JSON.stringify(value)),
				named,
			),
			(text) => {
				const parsed = parsePayload(text);
				const item = parsed && read(parsed);
				return !item || (typeof item.event_id === 'string' && deliveryKeys(item).length === 2);
			},
		),
		{ numRuns: 2000 },
	);
});
