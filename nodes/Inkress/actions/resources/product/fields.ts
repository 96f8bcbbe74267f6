import type { INodePropertyOptions } from 'n8n-workflow';

import {
	alphabetical,
	amount,
	code,
	coded,
	count,
	field,
	flag,
	optionsFor,
	text,
	url,
} from '../../../parameters/fields';
import { locator } from '../../../parameters/locator';
import { CURRENCIES, PRODUCT_STATUSES } from '../../../records/codes';
import type { JsonObject } from '../../../records/json';
import { readId, readList } from '../../../records/values';

export const title = text('title', {
	description: 'The name that customers see, up to 96 characters',
});
export const price = amount('price', {
	description: 'The price of one unit, in dollars and not cents',
});
// Any `currency_code` gives JMD, so the currency goes by its ID.
export const currency = coded('currency', CURRENCIES, { to: 'currency_id' });
/** The currencies, and under the value `unchanged` the choice of none. */
export const currencyChoices = (unchanged: string): INodePropertyOptions[] =>
	alphabetical([
		{ name: 'Unchanged (JMD When New)', value: unchanged },
		...optionsFor(CURRENCIES.names),
	]);
export const sku = code('sku', {
	to: 'data.sku',
	placeholder: 'e.g. MUG-007',
	description: 'Your own code for the product. Leading zeros count.',
});
export const category = locator('categoryId', 'category', { displayName: 'Category' });

export const details = [
	text('description', { to: 'data.description', typeOptions: { rows: 3 } }),
	text('teaser', { description: 'A short summary, up to 512 characters' }),
	amount('discountedPrice', {
		to: 'data.discounted_price',
		description:
			'Charged in place of the price when above 0. One that is above the price ends the sale.',
	}),
	coded('status', PRODUCT_STATUSES, { default: 'published' }),
	flag('public', {
		description:
			'Whether customers can see it in the store. A new product is public unless you turn this off.',
	}),
	flag('unlimited', {
		displayName: 'Unlimited Stock',
		description:
			"Whether it never runs out. A new product is unlimited unless you set 'Units in Stock'.",
	}),
	count('unitsRemaining', 0, {
		displayName: 'Units in Stock',
		description: "Turns 'Unlimited Stock' off, unless you set that too",
	}),
	url('imageUrl', {
		to: 'image',
		placeholder: 'e.g. https://example.com/mug.jpg',
		description: 'Inkress fetches it in the background, so the output may not show it yet',
	}),
	category,
	field(
		'tagIds',
		{ placeholder: 'e.g. 3, 8', description: 'The IDs of product tags, separated by commas' },
		(value, label) => readList(value).map((id) => readId(id, label)),
	),
];

/** Inkress's own defaults would leave a new product hidden and out of stock. */
export function newProductDefaults(chosen: JsonObject): JsonObject {
	return { public: true, unlimited: chosen.units_remaining === undefined };
}
