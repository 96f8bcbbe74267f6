// The form of Order: Create.
import type { INodeProperties } from 'n8n-workflow';

import {
	alongWith,
	amount,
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
} from '../../../parameters/fields';
import { at, merge, type JsonObject } from '../../../records/json';
import { isBlank } from '../../../records/values';
import { createForm } from '../../table/operations';
import { REFERENCE_HINT } from '../../writes/createByReference';

export const pricing: INodeProperties = {
	displayName: 'Pricing',
	name: 'pricing',
	type: 'options',
	noDataExpression: true,
	options: [
		{
			name: 'Products',
			value: 'products',
			description: 'Inkress prices products from the catalogue and checks stock',
		},
		{ name: 'Total', value: 'total', description: 'Charge an amount that you enter' },
	],
	required: true,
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

const fee = amount('deliveryFee', {
	to: 'fulfillment_total',
	description: "What delivery costs, in dollars and not cents. The order's 'total' leaves it out.",
});

/** Inkress takes the fee beside the order's other fields, and keeps it under `data`. */
const deliveryFee: Field = {
	...fee,
	read(value, reading) {
		const part = fee.read(value, reading);
		return { ...part, data: part };
	},
};

const optional = [
	exact(
		code('referenceId', {
			placeholder: 'e.g. shop-5521',
			builderHint: REFERENCE_HINT,
			hint: 'Fill this in if the workflow may run twice for one sale. The second run then returns the first order.',
			description:
				'Your own name for this order, such as an invoice number. No two orders share one.',
		}),
	),
	text('title', { description: 'What the customer is paying for' }),
	text('firstName', { to: 'customer.first_name', displayName: 'Customer First Name' }),
	text('lastName', { to: 'customer.last_name', displayName: 'Customer Last Name' }),
	phone({ to: 'customer.phone', displayName: 'Customer Phone' }),
	json('metadata', {
		to: 'meta_data',
		description: 'Your own data as JSON. It comes back in events and in Detailed output.',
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
	deliveryFee,
	shippingAddress,
];

const required = [
	alongWith({ kind: 'online' }, currency()),
	email('customerEmail', {
		to: 'customer.email',
		description: 'Inkress reuses the customer with this email, or creates one',
	}),
];
export const byTotal = createForm([total, ...required], optional);
export const byProducts = createForm(required, optional);

/** From version 1.2 on, Additional Fields starts with an empty Reference ID already added. */
export function withReferenceInSight(property: INodeProperties): INodeProperties[] {
	if (property.name !== 'additionalFields') return [property];
	return [
		{ ...property, displayOptions: { show: { '@version': [{ _cnd: { lt: 1.2 } }] } } },
		{
			...property,
			default: { referenceId: '' },
			displayOptions: { show: { '@version': [{ _cnd: { gte: 1.2 } }] } },
		},
	];
}
