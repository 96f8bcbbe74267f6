import { randomUUID } from 'node:crypto';

import { at, objectsIn, type JsonObject } from '../../nodes/Inkress/records/json';
import {
	newOrder,
	readOrder,
	someOrder,
	unique,
	verdictOf,
	type Assumption,
} from './Assumption.cts';
import type { Answer, Target } from './Target.cts';

const orderPath = async (target: Target): Promise<string> =>
	`/orders/${String((await someOrder(target)).id)}`;
const someProduct = async (target: Target): Promise<JsonObject> =>
	(
		await target.shared('/products', {
			title: unique(),
			price: 12.5,
			currency_id: 2,
			unlimited: true,
		})
	).result;

export const WRITES: Assumption[] = [
	{
		claim:
			'An order needs only a total in dollars and a customer email, and its reply has a pay link',
		async holds(target) {
			const order = await someOrder(target);
			return order.total === 200.5 && typeof at(order, 'payment_urls.payment_url') === 'string';
		},
	},
	{
		claim:
			'A repeated key replays the first reply and says so, and with another body gets the reuse 409',
		async holds(target) {
			const [body, key] = [newOrder(), randomUUID()];
			const send = async (sent: JsonObject): Promise<Answer> =>
				await target.write('POST', '/orders', sent, key);
			const [first, second, other] = [
				await send(body),
				await send(body),
				await send({ kind: 'key_check' }),
			];
			const isReplay =
				second.result.id === first.result.id && second.headers.get('idempotency-replay') === 'true';
			return (
				first.ok &&
				isReplay &&
				JSON.stringify(other.body).includes('idempotency_key_reuse_with_different_payload')
			);
		},
	},
	{
		claim:
			'An order of an unknown kind is refused, which makes it a safe way to ask whether a key is held',
		holds: async (target) => !(await target.write('POST', '/orders', { kind: 'key_check' })).ok,
	},
	{
		question: 'Is a refusal stored under its key?',
		async answer(target) {
			const key = randomUUID();
			await target.write('POST', '/orders', newOrder({ total: 1 }), key);
			return (await target.write('POST', '/orders', newOrder(), key)).ok ? 'no' : 'yes';
		},
	},
	{
		question: 'What does a second order with the same reference get?',
		answer: async (target) =>
			verdictOf(
				await target.write(
					'POST',
					'/orders',
					newOrder({ reference_id: (await someOrder(target)).reference_id }),
				),
			),
	},
	{
		claim: 'PUT changes the metadata of an order, and moves its updated_at',
		async holds(target) {
			const before = await readOrder(target);
			await target.write('PUT', await orderPath(target), { status: 5, meta_data: { added: true } });
			const after = await readOrder(target);
			return at(after, 'meta_data.added') === true && after.updated_at !== before.updated_at;
		},
	},
	{
		claim: 'A product keeps a SKU under data, and an update of data keeps the other keys',
		async holds(target) {
			const product = {
				title: 'Contract check',
				price: 200,
				currency_id: 1,
				status: 1,
				data: { sku: '007' },
			};
			const path = `/products/${String((await target.write('POST', '/products', product)).result.id)}`;
			await target.write('PUT', path, { data: { description: 'Added' } });
			const { result } = await target.get(path);
			return at(result, 'data.sku') === '007' && at(result, 'data.description') === 'Added';
		},
	},
	{
		question: "What is the unit of an order's status_on?",
		answer: async (target) =>
			({ 10: 'seconds', 13: 'milliseconds' })[String((await readOrder(target)).status_on).length] ??
			'not a time',
	},
	{
		claim:
			"An order's address is kept in its detail's data, and total is what was sent, without shipping",
		async holds(target) {
			const data = {
				shipping_address: { street: '1 Hope Road', town: 'Kingston' },
				fulfillment_type: 'delivery',
			};
			const { id, total } = (
				await target.write('POST', '/orders', newOrder({ data, fulfillment_total: 50 }))
			).result;
			const [detail] = (await target.get('/order_details', { order_id: id })).entries;
			return total === 200.5 && at(detail, 'data.shipping_address.street') === '1 Hope Road';
		},
	},
	{
		question:
			'Is a status sent by PUT saved? If so, does the link of a cancelled order still open?',
		async answer(target) {
			const { id, payment_urls } = (await target.write('POST', '/orders', newOrder())).result;
			const path = `/orders/${String(id)}`;
			await target.write('PUT', path, { status: 5 });
			const isSaved = /^(?:5|cancelled)$/.test(String((await target.get(path)).result.status));
			return isSaved ? `saved; open ${String(at(payment_urls, 'payment_url'))} to see` : 'ignored';
		},
	},
	{
		question: 'How is the 409 worded while the first request is still running?',
		async answer(target) {
			const [body, key] = [newOrder(), randomUUID()];
			const answers = await Promise.all(
				[0, 1].map(async () => await target.write('POST', '/orders', body, key)),
			);
			return String(
				answers.find(({ status }) => status === 409)?.result.reason ?? 'the two did not overlap',
			);
		},
	},
	{
		question: 'Does a new order have a status_on?',
		async answer(target) {
			const { id } = (await target.write('POST', '/orders', newOrder())).result;
			return (await target.get(`/orders/${String(id)}`)).result.status_on ? 'yes' : 'no';
		},
	},
	{
		claim: 'currency_id sets the currency of a product, and an order can list products by ID',
		async holds(target) {
			const products = [{ id: (await someProduct(target)).id, quantity: 2 }];
			const { result } = await target.write(
				'POST',
				'/orders',
				newOrder({ currency_code: 'USD', total: undefined, products }),
			);
			const [line] = objectsIn(
				(await target.get(`/orders/${String(result.id)}`)).result.order_lines,
			);
			return result.total === 25 && line?.variant_id === products[0].id;
		},
	},
	{
		claim: 'A customer can be created from an email alone, and found again by it',
		async holds(target) {
			const email = `${unique()}@example.com`;
			const { result } = await target.write('POST', '/users', { email });
			const found = [
				await target.get('/users', { email }),
				await target.get('/users', { q: email }),
			];
			return found.every(({ entries }) => entries.some(({ id }) => id === result.id));
		},
	},
	{
		question: 'What does a second customer with the same email get?',
		async answer(target) {
			const body = { email: `${unique()}@example.com` };
			await target.write('POST', '/users', body);
			return verdictOf(await target.write('POST', '/users', body));
		},
	},
	{
		claim: 'A product tag and a category need only a name, and an order detail only its order',
		async holds(target) {
			const answers = [
				await target.write('POST', '/product_tags', { name: unique() }),
				await target.write('POST', '/categories', { name: unique(), kind: 1 }),
				await target.write('POST', '/order_details', { order_id: (await someOrder(target)).id }),
			];
			return answers.every(({ ok }) => ok);
		},
	},
	{
		question: 'Can variants be listed?',
		answer: async (target) => verdictOf(await target.get('/variants')),
	},
];
