// Order: Create. Its form is in createForm.ts, and its product lines are in cart.ts.
import { getRecord, ORDERS } from '../../../api/tables';
import { flag } from '../../../parameters/fields';
import { valuesOf, type Parameters } from '../../../parameters/form';
import { shownFor } from '../../../parameters/outputChoice';
import { CLOSED_STATUSES } from '../../../records/codes';
import { InkressError, orError } from '../../../records/InkressError';
import { at, firstOf, objectsIn, type JsonObject } from '../../../records/json';
import { isPaid, statusOf } from '../../../records/orders';
import { linksOf, withoutKeptLinks } from '../../../records/payLinks';
import { simplify } from '../../../records/present';
import { ORDER } from '../../../records/shapes';
import { isBlank, readBoolean, readChoice, type CartLine } from '../../../records/values';
import type { ItemOperation, Plan, Run } from '../../runner/Operation';
import { writeOperation, type TableResource } from '../../table/operations';
import {
	createByReference,
	readReferences,
	type CreateSteps,
	type Origin,
} from '../../writes/createByReference';
import { productProperties, readProducts, withProductIds } from './cart';
import { byProducts, byTotal, pricing } from './createForm';
import { keepPayLink } from './keepPayLink';
import { replayLinks } from './replayLinks';

function describeLines(order: JsonObject): string {
	const quantities = new Map<number, number>();
	for (const line of objectsIn(order.products ?? order.order_lines)) {
		const id = Number(order.products ? line.id : line.variant_id);
		quantities.set(id, (quantities.get(id) ?? 0) + Number(line.quantity));
	}
	return String([...quantities].sort(([a], [b]) => a - b));
}

/** `total` is before any discount, so it compares as it is. */
function differences(body: JsonObject, other: JsonObject): string[] {
	const found = simplify(ORDER, other);
	const email = String(found.customer_email ?? at(body, 'customer.email'));
	const code = firstOf(other, 'discount_code', 'order_detail.discount_code_frozen');
	const hasNoCode =
		code === undefined &&
		(('currency_code' in other && !other.id) ||
			at(other, 'order_detail.discount_code_frozen') === null);
	// An agent may pass the message on, so it tells nothing more of a stranger's order.
	if (email.toLowerCase() !== at(body, 'customer.email')) return ['another customer'];
	return [
		found.currency !== body.currency_code && `the currency ${String(found.currency)}`,
		!body.products && found.total !== body.total && `a total of ${String(found.total)}`,
		Boolean(body.products) && describeLines(other) !== describeLines(body) && 'other products',
		hasNoCode && body.discount_code !== undefined && 'no discount code',
		code !== undefined &&
			String(code).toLowerCase() !== String(body.discount_code).toLowerCase() &&
			`the discount code ${String(code)}`,
	].filter((difference) => typeof difference === 'string');
}

const keepLink = flag('keepPayLink', {
	description:
		"Whether to save the pay link in the order's metadata, so that Get and the triggers give it later. It costs a second request. On unless the node is version 1.",
}).property;

function keepsLink(parameters: Parameters): boolean {
	const chosen = valuesOf(parameters, 'options').keepPayLink;
	return isBlank(chosen) ? parameters.version >= 1.1 : readBoolean(chosen, keepLink.displayName);
}

/** A replayed reply shows the order as it was made. It may have been paid or cancelled since. */
async function asItIsNow(
	{ client }: Run,
	order: JsonObject,
	{ isRepeat, replay }: Origin,
): Promise<JsonObject> {
	if (!isRepeat || replay) return order;
	const stored = await orError(getRecord(client, ORDERS, Number(order.id)));
	return stored instanceof InkressError ? order : { ...order, ...stored };
}

async function finish(
	run: Run,
	written: JsonObject,
	origin: Origin,
	isKept: boolean,
): Promise<JsonObject> {
	const { isRepeat, replay } = origin;
	const order = await asItIsNow(run, written, origin);
	const name = `Order ${String(order.id)}`;
	if (CLOSED_STATUSES.includes(statusOf(order))) {
		run.hint(
			`${name} has this reference and is ${statusOf(order)}. Use a new 'Reference ID' for a new order.`,
		);
		// Its link may still take money, and the next node would send it.
		const unlinked = {
			payment_urls: null,
			invoice_url: null,
			meta_data: withoutKeptLinks(order.meta_data),
		};
		return linksOf(order).payment_url ? { ...order, ...unlinked } : order;
	}
	if (order.test === true)
		run.hint(`${name} has this reference and is a test order, so no money moves`);
	else if (isRepeat) run.hint(`${name} exists already, and was returned in place of a new one`);

	const mustReplay = replay && !linksOf(order).payment_url;
	const linked = mustReplay
		? { ...order, ...(await replayLinks(run.client, order, replay)) }
		: order;
	if (mustReplay && !isPaid(order) && !linksOf(linked).payment_url)
		run.hint(`Inkress no longer gives the pay link of ${name.toLowerCase()}`);
	return isKept ? await keepPayLink(run, linked, origin) : linked;
}

function planOrder(parameters: Parameters, run: Run): Plan {
	const isByTotal =
		readChoice(parameters.get('pricing'), 'Pricing', ['total', 'products']) === 'total';
	const chosen = (isByTotal ? byTotal : byProducts).read(parameters);
	const cart = isByTotal ? undefined : readProducts(parameters, run);
	const references = readReferences(parameters, chosen);
	const isKept = keepsLink(parameters);

	const stepsFor = (products: CartLine[] | undefined): CreateSteps => {
		const values: JsonObject = { ...chosen, ...(products && { products }) };
		const lacksParts = (listed: JsonObject): boolean =>
			!listed.order_detail || ('products' in values && !listed.order_lines);
		return createByReference(run, {
			table: ORDERS,
			values,
			...references,
			body: async () => await Promise.resolve(values),
			differences,
			asSent: (order) => ({
				title: ORDER.columns.title.read(order),
				data: at(order, 'order_detail.data'),
			}),
			expand: async (listed) =>
				lacksParts(listed) ? await getRecord(run.client, ORDERS, Number(listed.id)) : listed,
			// A create reply may leave out the metadata that it was sent.
			finish: async (order, origin) =>
				await finish(run, { meta_data: values.meta_data ?? null, ...order }, origin, isKept),
		});
	};
	let steps = cart?.some((line) => !('id' in line)) ? undefined : stepsFor(cart);
	const ready = async (): Promise<CreateSteps> =>
		(steps ??= stepsFor(await withProductIds(run, cart ?? [])));
	return {
		lane: references.reference,
		check: async (writer) => await (await ready()).check(writer),
		perform: async (writer) => await (await ready()).perform(writer),
	};
}

export function createOrder(resource: TableResource): ItemOperation {
	const description =
		'Create an unpaid order and get the link where the customer pays. Inkress does not send the link.';
	return {
		...writeOperation(resource, 'create', 'Create', description),
		properties: [
			pricing,
			...productProperties.map((property) => shownFor({ pricing: ['products'] }, property)),
			...byTotal.properties,
		],
		options: [keepLink],
		plan: planOrder,
	};
}
