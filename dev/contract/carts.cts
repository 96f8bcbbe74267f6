// What Inkress does with a cart's options, its delivery fee and its stock.
import { at, firstOf, objectsIn, type JsonObject } from '../../nodes/Inkress/records/json';
import { optionsIn } from '../../nodes/Inkress/records/lineOptions';
import { newOrder, unique, verdictOf, type Assumption } from './Assumption.cts';
import type { Answer, Target } from './Target.cts';

const SIZES = { name: 'Size', type: 'options', options: [{ label: 'L', price: 100 }] };
const LARGE = { quantity: 1, properties: { Size: 'L' } };

/** Orders a new product that costs JMD 200, on one line for each of `lines`. */
async function sell(target: Target, lines: JsonObject[], more: JsonObject = {}): Promise<Answer> {
	const product = { title: unique(), price: 200, currency_id: 1, units_remaining: 3, ...more };
	const data = { customer_inputs: [SIZES] };
	const { id } = (await target.write('POST', '/products', { ...product, data })).result;
	const products = lines.map((line) => ({ id, ...line }));
	return await target.write('POST', '/orders', newOrder({ total: undefined, products }));
}

async function withFee(target: Target): Promise<JsonObject> {
	const fee = { fulfillment_total: 50 };
	return (await target.write('POST', '/orders', newOrder({ ...fee, data: fee }))).result;
}

export const CARTS: Assumption[] = [
	{
		claim: "Options sent by name in a line's properties can be read back from the line",
		async holds(target) {
			const { id } = (await sell(target, [LARGE])).result;
			const [line] = objectsIn((await target.get(`/orders/${String(id)}`)).result.order_lines);
			return optionsIn(line?.properties).Size === 'L';
		},
	},
	{
		question: "Is an option's surcharge added to the total?",
		answer: async (target) => ((await sell(target, [LARGE])).result.total === 200 ? 'no' : 'yes'),
	},
	{
		claim: "A delivery fee is kept in the data of the order's detail",
		async holds(target) {
			const { id } = await withFee(target);
			const [detail] = (await target.get('/order_details', { order_id: id })).entries;
			return Number(at(detail, 'data.fulfillment_total')) === 50;
		},
	},
	{
		question: 'Is the customer charged the delivery fee, and only once?',
		answer: async (target) =>
			`open ${String(at(await withFee(target), 'payment_urls.payment_url'))}, which should ask for JMD 250.50 and any card fees`,
	},
	{
		question: 'What does a cart get whose two lines together pass the stock?',
		answer: async (target) => verdictOf(await sell(target, [{ quantity: 2 }, { quantity: 2 }])),
	},
	{
		question: 'What does a cart with an archived product get?',
		answer: async (target) => verdictOf(await sell(target, [{ quantity: 1 }], { status: 3 })),
	},
	{
		question: 'Does a wallet name its currency?',
		async answer(target) {
			const [wallet] = (await target.get('/financial_accounts', { type: 'inkress_wallet' }))
				.entries;
			if (!wallet) return 'there is no wallet';
			return firstOf(wallet, 'currency_code', 'currency', 'currency.code') ? 'yes' : 'no';
		},
	},
];
