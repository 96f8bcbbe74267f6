// The parameters of every create and update, for the write model.
import { byId, ORDER } from './parameters.cts';

/** Each item's record can be told by its mark. `CHANGING` comes out otherwise at every try. */
const MARK = '=mark-{{ $json.n }}';
const CHANGING = '=at {{ Math.random() }}';
const text = (changes) => (changes ? CHANGING : 'fixed');
const EMAIL = `${MARK}@example.test`;

export const CREATES = {
	'order.create': [
		'orders',
		({ changes }) => ({
			...ORDER,
			additionalFields: { metadata: `={{ { mark: 'mark-' + $json.n } }}`, title: text(changes) },
		}),
	],
	'payout.create': [
		'financial_requests',
		({ stand, changes }) =>
			stand.payout({
				total: 10,
				additionalFields: {
					customFields: `={{ { data: { mark: 'mark-' + $json.n, at: ${changes ? 'Math.random()' : 0} } } }}`,
				},
			}),
	],
	'customer.create': [
		'users',
		({ changes }) => ({ email: EMAIL, additionalFields: { lastName: text(changes) } }),
	],
	'customer.upsert': [
		'users',
		({ changes }) => ({ email: EMAIL, additionalFields: { lastName: text(changes) } }),
	],
	'product.create': [
		'products',
		({ changes }) => ({ title: MARK, price: 5, additionalFields: { teaser: text(changes) } }),
	],
	'product.upsert': [
		'products',
		({ changes }) => ({
			sku: MARK,
			title: 'Bowl',
			price: 5,
			// Version 1.2 has the title and the price here.
			additionalFields: { title: 'Bowl', price: 5, teaser: text(changes) },
		}),
	],
	'category.create': [
		'categories',
		({ changes }) => ({ name: MARK, additionalFields: { description: text(changes) } }),
	],
	'productTag.create': [
		'product_tags',
		({ changes }) => ({ name: MARK, additionalFields: { description: text(changes) } }),
	],
	'address.create': [
		'addresses',
		({ changes }) => ({
			owner: 'merchant',
			street: MARK,
			city: text(changes),
			state: 'Kingston',
			country: 'JM',
		}),
	],
	'orderLine.create': [
		'order_lines',
		({ order }) => ({ orderId: byId(order.id), name: MARK, total: 5 }),
	],
	'orderDetail.create': [
		'order_details',
		({ order, changes }) => ({
			orderId: byId(order.id),
			additionalFields: { title: MARK, note: text(changes) },
		}),
	],
	'variant.create': [
		'variants',
		({ product }) => ({ productId: byId(product.id), sku: MARK, price: 5, creatorId: 1 }),
	],
	'webhook.create': [
		'webhook_urls',
		() => ({ url: '=http://127.0.0.1/mark-{{ $json.n }}', event: 'refund.completed' }),
	],
};
/** The record's table, the field that takes the mark, and one that may change. */
export const UPDATES = {
	'order.update': [
		'orders',
		(changes) => ({
			metadata: `={{ { mark: 'mark-' + $json.n, at: ${changes ? 'Math.random()' : 0} } }}`,
		}),
	],
	'customer.update': ['users', (changes) => ({ firstName: MARK, lastName: text(changes) })],
	'product.update': ['products', (changes) => ({ title: MARK, teaser: text(changes) })],
	'category.update': ['categories', (changes) => ({ name: MARK, description: text(changes) })],
	'productTag.update': ['product_tags', (changes) => ({ name: MARK, description: text(changes) })],
	'address.update': ['addresses', (changes) => ({ street: MARK, city: text(changes) })],
	'orderLine.update': ['order_lines', () => ({ name: MARK })],
	'orderDetail.update': ['order_details', (changes) => ({ title: MARK, note: text(changes) })],
	'variant.update': ['variants', (changes) => ({ name: MARK, description: text(changes) })],
	'webhook.update': ['webhook_urls', () => ({ url: '=http://127.0.0.1/mark-{{ $json.n }}' })],
	'merchant.update': ['merchants', (changes) => ({ name: MARK, about: text(changes) })],
};
export const HAS_REFERENCE = ['order.create', 'payout.create'];
/** These read around their write, so they have the most ways to fail. */
export const HAS_SEVERAL_STEPS = [...HAS_REFERENCE, 'product.upsert', 'customer.upsert'];
