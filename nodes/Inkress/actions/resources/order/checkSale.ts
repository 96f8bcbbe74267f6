// Refuses a cart that Inkress would sell though it should not, or would refuse without saying why.
import { describeProduct, folded } from '../../../records/Catalogue';
import { PRODUCT_STATUSES } from '../../../records/codes';
import * as columns from '../../../records/columns';
import { InkressError } from '../../../records/InkressError';
import { at, objectsIn, type JsonObject } from '../../../records/json';
import type { Doubt } from '../../../records/values';
import type { Run } from '../../runner/Operation';
import type { SoldLine } from './cartProducts';

function checkOptions(product: JsonObject, line: SoldLine, { hint }: Run, doubt: Doubt): void {
	const inputs = objectsIn(at(product, 'data.customer_inputs'));
	for (const [name, value] of Object.entries(line.options ?? {})) {
		const input = inputs.find((one) => folded(one.name) === folded(name));
		const offered = objectsIn(input?.options);
		const chosen = offered.find(({ label }) => folded(label) === folded(value));
		if (offered.length && !chosen) {
			const message = `The ${name} "${value}" is not offered for ${describeProduct(product)}`;
			const advice = `Choose one of: ${offered.map(({ label }) => label).join(', ')}.`;
			doubt(new InkressError('invalid_value', message, advice));
		}
		if (Number(chosen?.price) > 0 || Number(input?.price) > 0)
			hint(
				`The ${name} "${value}" costs extra, which Inkress may leave out. Check the order's total before you send the pay link.`,
			);
	}
}

/** Inkress checks each line alone, and lines with different options cannot be added up. */
function checkStock(product: JsonObject, lines: SoldLine[]): void {
	const wanted = lines.reduce((sum, { quantity }) => sum + quantity, 0);
	const left = Number(product.units_remaining);
	if (lines.length === 1 || product.unlimited !== false || !(wanted > left)) return;
	throw new InkressError(
		'refused',
		`The cart has ${wanted} of ${describeProduct(product)} in all, and the stock is ${left}`,
		'Order fewer, or raise the stock in Inkress.',
	);
}

export function checkSale(lines: SoldLine[], currency: unknown, run: Run, doubt: Doubt): void {
	for (const line of lines) {
		const { product, id } = line;
		if (!product) continue;
		const subject = `The cart has ${describeProduct(product)}`;
		const own = columns.currency.read(product) ?? currency;
		if (own !== currency)
			throw new InkressError(
				'refused',
				`${subject}, which is priced in ${String(own)}, but 'Currency' is ${String(currency)}`,
				`Set 'Currency' to ${String(own)}. Products in different currencies need separate orders.`,
			);
		const status = PRODUCT_STATUSES.nameOf(product.status);
		if (status === 'archived' || status === 'draft') {
			const message = `${subject}, which is ${status === 'draft' ? 'a draft' : status} and not for sale`;
			const advice = 'Take it out of the cart, or publish it in Inkress.';
			doubt(new InkressError('invalid_value', message, advice));
		}
		checkOptions(product, line, run, doubt);
		checkStock(
			product,
			lines.filter((other) => other.id === id),
		);
	}
}
