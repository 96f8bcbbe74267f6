// Order: Create. Its form is in createForm.ts, and its product lines are in cart.ts.
// cartProducts.ts finds their products, and checkSale.ts sees that those can be sold.
import { getRecord, ORDERS } from '../../../api/tables';
import { flag } from '../../../parameters/fields';
import { valuesOf, type Parameters } from '../../../parameters/form';
import { shownFor } from '../../../parameters/outputChoice';
import { requireOneValue } from '../../../parameters/safeguards';
import { CLOSED_STATUSES } from '../../../records/codes';
import type { Shape } from '../../../records/columns';
import { InkressError, orError } from '../../../records/InkressError';
import { at, firstOf, objectsIn, type JsonObject } from '../../../records/json';
import { optionsKey } from '../../../records/lineOptions';
import { isPaid, statusOf } from '../../../records/orders';
import { linksOf, withoutKeptLinks } from '../../../records/payLinks';
import { simplify } from '../../../records/present';
import { ORDER } from '../../../records/shapes';
import { isBlank, readBoolean, readChoice } from '../../../records/values';
import type { CartLine } from '../../../records/values/cart';
import type { ItemOperation, Plan, Run } from '../../runner/Operation';
import { writeOperation, type TableResource } from '../../table/operations';
import {
	createByReference,
	readReferences,
	type CreateSteps,
	type Origin,
} from '../../writes/createByReference';
import { productProperties, readProducts } from './cart';
import { cartResolver, type SoldLine } from './cartProducts';
import { checkSale } from './checkSale';
import { byProducts, byTotal, pricing, withReferenceInSight } from './createForm';
import { keepPayLink } from './keepPayLink';
import { replayLinks } from './replayLinks';

const linesOf = (order: JsonObject): JsonObject[] => objectsIn(order.products ?? order.order_lines);

function describeLines(order: JsonObject, withOptions: boolean): string {
	const quantities = new Map<string, number>();
	for (const line of linesOf(order)) {
		const id = Number(order.products ? line.id : line.variant_id);
		const key = `${id} ${withOptions ? optionsKey(line.properties) : ''}`;
		quantities.set(key, (quantities.get(key) ?? 0) + Number(line.quantity));
	}
	return String([...quantities].sort());
}

/** Inkress may not give options back, so an order that shows none is compared without them. */
function lineDifference(body: JsonObject, other: JsonObject): string | false {
	const differ = (withOptions: boolean): boolean =>
		describeLines(other, withOptions) !== describeLines(body, withOptions);
	if (differ(false)) return 'other products';
	const showsOptions = !other.id || linesOf(other).some((line) => optionsKey(line.properties));
	return showsOptions && differ(true) && 'other options';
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
	const fee = firstOf(other, 'data.fulfillment_total', 'order_detail.data.fulfillment_total');
	const wantedFee = Number(firstOf(body, 'data.fulfillment_total', 'fulfillment_total') ?? 0);
	const showsFee = fee !== undefined || (!other.id && !('fulfillment_total' in other));
	// An agent may pass the message on, so it tells nothing more of a stranger's order.
	if (email.toLowerCase() !== at(body, 'customer.email')) return ['another customer'];
	return [
		found.currency !== body.currency_code && `the currency ${String(found.currency)}`,
		!body.products && found.total !== body.total && `a total of ${String(found.total)}`,
		Boolean(body.products) && lineDifference(body, other),
		showsFee && Number(fee ?? 0) !== wantedFee && `a delivery fee of ${String(fee ?? 0)}`,
		hasNoCode && body.discount_code !== undefined && 'no discount code',
		code !== undefined &&
			String(code).toLowerCase() !== String(body.discount_code).toLowerCase() &&
			`the discount code ${String(code)}`,
	].filter((difference) => typeof difference === 'string');
}

const keepLink = flag('keepPayLink', {
	description:
		"Whether to save the pay link in the order's metadata, so that Get and the triggers give it later. This takes a second request. It is on unless you turn it off.",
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
			`${name} has this reference and is ${statusOf(order)}. To make a new order, enter another 'Reference ID'.`,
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
		run.hint(
			`Inkress no longer gives the pay link of ${name.toLowerCase()}. To get a new link, cancel that order and create one with another 'Reference ID'.`,
		);
	return isKept ? await keepPayLink(run, linked, origin) : linked;
}

/** A cart line as text that does not depend on the letter case of its names. */
function spellLine({ id, sku, title, quantity, options }: CartLine): string {
	return JSON.stringify([id, sku, title, quantity, optionsKey(options)]).toLowerCase();
}

function planOrder(parameters: Parameters, run: Run): Plan {
	const isByTotal =
		readChoice(parameters.get('pricing'), 'Pricing', ['total', 'products']) === 'total';
	const chosen = (isByTotal ? byTotal : byProducts).read(parameters);
	if (run.isTool) requireOneValue(parameters, 'customerEmail', 'Customer Email');
	const cart = isByTotal ? undefined : readProducts(parameters);
	const findLines = cart && cartResolver(cart, parameters, run);
	const references = readReferences(parameters, chosen);
	const isKept = keepsLink(parameters);

	const stepsFor = (lines: SoldLine[] | undefined): CreateSteps => {
		const products = lines?.map(({ id, quantity, options }) => ({
			id,
			quantity,
			...(options && { properties: options }),
		}));
		const values: JsonObject = { ...chosen, ...(products && { products }) };
		const lacksParts = (listed: JsonObject): boolean =>
			!listed.order_detail || ('products' in values && !listed.order_lines);
		return createByReference(run, {
			table: ORDERS,
			values,
			...references,
			// Only a new order is checked, so a repeat still finds its own after a product is archived.
			async body() {
				checkSale(lines ?? [], values.currency_code, run, parameters.doubtFrom(1.2));
				return await Promise.resolve(values);
			},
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
	let steps = findLines ? undefined : stepsFor(undefined);
	const ready = async (): Promise<CreateSteps> => (steps ??= stepsFor(await findLines?.()));
	return {
		values: { ...chosen, cart: cart?.map(spellLine).sort() },
		lane: references.reference,
		check: async (writer) => await (await ready()).check(writer),
		perform: async (writer) => await (await ready()).perform(writer),
	};
}

const { id, payment_url, ...otherColumns } = ORDER.columns;
/** The pay link is what an order is created for, so it stands where the output panel shows it. */
const CREATED_ORDER: Shape = { ...ORDER, columns: { id, payment_url, ...otherColumns } };

export function createOrder(resource: TableResource): ItemOperation {
	const description =
		'Create an unpaid order and get the link where the customer pays. Inkress does not send the link.';
	return {
		...writeOperation(resource, 'create', 'Create', description),
		action: 'Create order with pay link',
		shape: CREATED_ORDER,
		properties: [
			pricing,
			...productProperties.map((property) => shownFor({ pricing: ['products'] }, property)),
			...byTotal.properties.flatMap(withReferenceInSight),
		],
		options: [keepLink],
		plan: planOrder,
	};
}
