import type { INodeProperties } from 'n8n-workflow';

import { ORDERS } from '../../api/tables';
import {
	alongWith,
	choice,
	currency,
	email,
	json,
	phone,
	positiveAmount,
	text,
	url,
	type Field,
} from '../../parameters/fields';
import { shownFor } from '../../parameters/output';
import { at, merge, objectsIn, type JsonObject } from '../../records/json';
import { simplify } from '../../records/output';
import { ORDER } from '../../records/shapes';
import { isBlank, readChoice } from '../../records/values';
import { createOnce, referenceIn } from '../writes/createOnce';
import type { Operation } from '../Operation';
import { ReferenceBatches } from '../writes/references';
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
		'What to charge, in dollars and not cents. Inkress asks for at least JMD 150 or USD 1.',
	displayOptions: { show: { pricing: ['total'] } },
});

const addressParts = [
	text('street'),
	text('city', { displayName: 'City or Town' }),
	text('state', { displayName: 'State or Parish' }),
	text('postalCode'),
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
	text('referenceId', {
		placeholder: 'e.g. shop-5521',
		description:
			'Your own unique name for this order. Using it again returns the same order and makes no second one.',
	}),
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
	text('discountCode', { description: 'Inkress refuses the whole order if the code is not valid' }),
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

function describeLines(lines: JsonObject[], idKey: string): string {
	const quantities = new Map<number, number>();
	for (const line of lines) {
		const id = Number(line[idKey]);
		quantities.set(id, (quantities.get(id) ?? 0) + Number(line.quantity));
	}
	return String([...quantities].sort(([a], [b]) => a - b));
}

function differences(body: JsonObject, existing: JsonObject): string[] {
	const found = simplify(ORDER, existing);
	const lines = objectsIn(existing.order_lines);
	const { products, customer } = body;
	// A discount code lowers the stored total by an amount that only Inkress knows.
	const isTotalComparable = !products && !body.discount_code;
	const email = String(found.customer_email ?? at(customer, 'email'));
	return [
		found.currency !== body.currency_code && `the currency ${String(found.currency)}`,
		isTotalComparable && found.total !== body.total && `a total of ${String(found.total)}`,
		Boolean(products) &&
			describeLines(lines, 'variant_id') !== describeLines(objectsIn(products), 'id') &&
			'other products',
		email.toLowerCase() !== at(customer, 'email') && 'another customer',
	].filter((difference) => typeof difference === 'string');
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
			const body =
				readChoice(parameters.get('pricing'), 'Pricing', ['total', 'products']) === 'total'
					? byTotal.read(parameters)
					: { ...byProducts.read(parameters), products: readProducts(parameters) };
			const reference = referenceIn(body);
			const batches = run.once('references', () => new ReferenceBatches(run.client, ORDERS));
			const creation = {
				table: ORDERS,
				reference,
				body: async () => await Promise.resolve(body),
				differences: (existing: JsonObject) => differences(body, existing),
				lookAhead: reference ? batches.add(reference) : undefined,
				replyOnly: ['payment_urls', 'invoice_url'],
			};
			return {
				lane: reference,
				perform: async (writer) => await createOnce(run.client, writer, creation),
			};
		},
	};
}
