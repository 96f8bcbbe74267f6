// What must hold for a product's values, whichever operation writes them.
import { CURRENCIES } from '../../../records/codes';
import * as columns from '../../../records/columns';
import { InkressError } from '../../../records/InkressError';
import { isObject, type JsonObject } from '../../../records/json';
import { refuse } from '../../../records/values';

/** Inkress's own bounds, checked here so that a dry run meets them too. Lengths are in UTF-16 units, the stricter count. */
export const MAX_LENGTHS = { Title: 96, Teaser: 512 };
const MAX_PRICE = 300_000_000;
export const SALE_PRICE = 'data.discounted_price';

export function salePriceOf(values: JsonObject | undefined): unknown {
	return isObject(values?.data) ? values.data.discounted_price : undefined;
}

function checkLength(label: keyof typeof MAX_LENGTHS, text: unknown): void {
	if (String(text ?? '').length > MAX_LENGTHS[label])
		refuse(
			label,
			text,
			`is longer than ${MAX_LENGTHS[label]} characters`,
			'Shorten it. An emoji counts as two or more.',
		);
}

export function checkBounds(values: JsonObject): void {
	checkLength('Title', values.title);
	checkLength('Teaser', values.teaser);
	if (Number(values.price) >= MAX_PRICE)
		refuse(
			'Price',
			values.price,
			'is more than Inkress allows',
			'Enter a price below 300,000,000.',
		);
}

/** What a price that names no currency is in. */
export function currencyOf(product: JsonObject | undefined): string {
	return String((product && columns.currency.read(product)) ?? 'JMD');
}

/** A number that stays as it is under a new currency would change what the product costs. */
function checkNewCurrency(product: JsonObject, values: JsonObject): void {
	const hasSale = Number(salePriceOf(product)) > 0;
	const lacking =
		values.price === undefined
			? 'Price'
			: hasSale && salePriceOf(values) === undefined && 'Discounted Price';
	if (!lacking) return;
	throw new InkressError(
		'invalid_value',
		`The product is in ${currencyOf(product)}, and the row has another currency but no '${lacking}'`,
		'Give the price in the new currency, and the sale price too if it has one. To end the sale, enter 0 as the sale price.',
	);
}

/** Adds the row's currency, unless the row has no price for it to apply to. */
export function inCurrency(
	values: JsonObject,
	currencyId: number,
	product: JsonObject | undefined,
): JsonObject {
	if (product && values.price === undefined && !salePriceOf(values)) return values;
	if (product && currencyId !== CURRENCIES.codeOf(currencyOf(product)))
		checkNewCurrency(product, values);
	return { ...values, currency_id: currencyId };
}

export interface Implied {
	values: JsonObject;
	/** Says why, in a sentence each. */
	notes: string[];
}

/**
 * The further changes without which `changes` would not have the effect that they seem to have.
 * Inkress charges any discounted price, even one above the price, and ignores the stock of an unlimited product.
 */
export function impliedBy(changes: JsonObject, product: JsonObject | undefined): Implied {
	const implied: Implied = { values: {}, notes: [] };
	const newPrice = changes.price;
	const newSale = salePriceOf(changes);
	const price = Number(newPrice === undefined ? product?.price : newPrice);
	const sale = Number(newSale === undefined ? salePriceOf(product) : newSale);
	if ((newPrice !== undefined || newSale !== undefined) && sale > price) {
		implied.values.data = { discounted_price: 0 };
		implied.notes.push(
			`The sale price of ${sale} is above the price of ${price}, so there is no sale and customers pay ${price}.`,
		);
	}
	if (typeof changes.units_remaining === 'number' && changes.unlimited === undefined) {
		implied.values.unlimited = false;
		if (product?.unlimited === true)
			implied.notes.push('Its stock was unlimited, and is counted from now on.');
	}
	return implied;
}
