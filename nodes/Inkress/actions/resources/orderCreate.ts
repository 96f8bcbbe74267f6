import type { INodeProperties } from 'n8n-workflow';

import { getRecord, ORDERS } from '../../api/tables';
import {
	alongWith,
	choice,
	code,
	currency,
	email,
	exact,
	json,
	phone,
	positiveAmount,
	text,
	url,
	type Field,
} from '../../parameters/fields';
import { shownFor } from '../../parameters/output';
import { at, firstOf, merge, objectsIn, type JsonObject } from '../../records/json';
import { REVERSED_STATUSES } from '../../records/codes';
import { isPaid, statusOf } from '../../records/orders';
import { simplify } from '../../records/output';
import { ORDER } from '../../records/shapes';
import { isBlank, readChoice } from '../../records/values';
import type { Operation, Run } from '../Operation';
import { createByReference, readReferences, type Origin } from '../writes/createByReference';
import { replayLinks } from '../writes/replayLinks';
import { createForm, writeOperation, type TableResource } from '../tableOperations';
import { productProperties, readProducts } from './orderProducts';

const pricing: INodeProperties = {
	displayName: 'Pricing',
	name: 'pricing',
	type: 'options',
	noDataExpression: true,
	options: [
		{ name: 'Total', value: 'total', description: 'Charge an amount that you enter' },
		{
			name: 'Products',
			value: 'products',
			description: 'Inkress prices products from the catalogue and checks stock',
		},
	],
	default: 'total',
};

const total = positiveAmount('total', {
	description:
		'The price of the goods in dollars and not cents, before any discount, shipping and fees. At least JMD 150 or USD 1.',
	displayOptions: { show: { pricing: ['total'] } },
});

const addressParts = [
	text('street'),
	text('city', { displayName: 'City or Town' }),
	text('state', { displayName: 'State or Parish' }),
	code('postalCode'),
	text('country', { placeholder: 'e.g. JM' }),
];

const shippingAddress: Field = {
	property: {
		displayName: 'Shipping Address',
		name: 'shippingAddress',
		type: 'fixedCollection',
		placeholder: 'Add Address',
		default: { address: {} },
		options: [
			{
				displayName: 'Address',
				name: 'address',
				values: addressParts.map((part) => part.property),
			},
		],
	},
	read(value, reading) {
		const given = at(value, 'address');
		const address = addressParts
			.map((part) => ({ part, value: at(given, part.property.name) }))
			.filter((entry) => !isBlank(entry.value))
			.reduce<JsonObject>((all, entry) => merge(all, entry.part.read(entry.value, reading)), {});
		if (Object.keys(address).length === 0) return {};
		// Inkress reads `town` for Jamaica and `city` elsewhere.
		return { data: { shipping_address: { ...address, town: address.city } } };
	},
};

const optional = [
	exact(
		code('referenceId', {
			placeholder: 'e.g. shop-5521',
			description:
				'Your own unique name for this order. Using it again returns the same order and makes no second one.',
		}),
	),
	text('title', { description: 'What the customer is paying for' }),
	text('firstName', { to: 'customer.first_name', displayName: 'Customer First Name' }),
	text('lastName', { to: 'customer.last_name', displayName: 'Customer Last Name' }),
	phone({ to: 'customer.phone', displayName: 'Customer Phone' }),
	json('metadata', {
		to: 'meta_data',
		description: 'Your own data as JSON. It comes back in events and raw output.',
	}),
	url('returnUrl', {
		to: 'meta_data.return_url',
		description: 'Where the customer goes after paying',
	}),
	url('cancelUrl', {
		to: 'meta_data.cancel_url',
		description: 'Where the customer goes if they do not pay',
	}),
	text('note', { to: 'data.note', description: 'A note that is stored with the order' }),
	code('discountCode', { description: 'Inkress refuses the whole order if the code is not valid' }),
	choice('fulfillmentType', ['delivery', 'pickup'], { to: 'data.fulfillment_type' }),
	shippingAddress,
];

const required = [
	alongWith({ kind: 'online' }, currency()),
	email('customerEmail', {
		to: 'customer.email',
		description: 'Inkress reuses the customer with this email, or creates one',
	}),
];
const byTotal = createForm([total, ...required], optional);
const byProducts = createForm(required, optional);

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
	return [
		found.currency !== body.currency_code && `the currency ${String(found.currency)}`,
		!body.products && found.total !== body.total && `a total of ${String(found.total)}`,
		Boolean(body.products) && describeLines(other) !== describeLines(body) && 'other products',
		email.toLowerCase() !== at(body, 'customer.email') && 'another customer',
		code !== undefined &&
			String(code).toLowerCase() !== String(body.discount_code).toLowerCase() &&
			`the discount code ${String(code)}`,
	].filter((difference) => typeof difference === 'string');
}

async function finish(
	run: Run,
	order: JsonObject,
	{ isRepeat, replay }: Origin,
): Promise<JsonObject> {
	const name = `Order ${String(order.id)}`;
	const isClosed = ['cancelled', ...REVERSED_STATUSES].includes(statusOf(order));
	if (isClosed)
		run.hint(
			`${name} has this reference and is ${statusOf(order)}. Use a new 'Reference ID' for a new order.`,
		);
	else if (order.test === true)
		run.hint(`${name} has this reference and is a test order, so no money moves`);
	else if (isRepeat) run.hint(`${name} exists already, and was returned in place of a new one`);
	if (!replay || isClosed) return order;

	const linked = { ...order, ...(await replayLinks(run.client, order, replay)) };
	if (!isPaid(order) && !ORDER.columns.payment_url.read(linked))
		run.hint(`Inkress no longer gives the pay link of ${name.toLowerCase()}`);
	return linked;
}

export function createOrder(resource: TableResource): Operation {
	const description =
		'Create an unpaid order and get the link where the customer pays. Inkress does not send the link.';
	return {
		...writeOperation(resource, 'create', 'Create', description),
		properties: [
			pricing,
			...productProperties.map((property) => shownFor({ pricing: ['products'] }, property)),
			...byTotal.properties,
		],
		plan(parameters, run) {
			const values =
				readChoice(parameters.get('pricing'), 'Pricing', ['total', 'products']) === 'total'
					? byTotal.read(parameters)
					: { ...byProducts.read(parameters), products: readProducts(parameters) };
			const references = readReferences(parameters, values);
			const lacksParts = (listed: JsonObject): boolean =>
				!listed.order_detail || ('products' in values && !listed.order_lines);
			const steps = createByReference(run, {
				table: ORDERS,
				values,
				...references,
				body: async () => await Promise.resolve(values),
				differences,
				expand: async (listed) =>
					lacksParts(listed) ? await getRecord(run.client, ORDERS, Number(listed.id)) : listed,
				finish: async (order, origin) => await finish(run, order, origin),
			});
			return { lane: references.reference, ...steps };
		},
	};
}
