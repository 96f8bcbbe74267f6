import { requireMerchantId } from '../../api/connection';
import { CUSTOMER_SCOPES } from '../../api/tables';
import { alongWith, code, degrees, text } from '../../parameters/fields';
import { locator } from '../../parameters/locator';
import { shownFor } from '../../parameters/outputChoice';
import { ADDRESS_OWNERS } from '../../records/codes';
import * as columns from '../../records/columns';
import type { JsonObject } from '../../records/json';
import type { Operation, Resource } from '../runner/Operation';
import { getMany } from '../table/getMany';
import { create, createForm, get, update, type TableResource } from '../table/operations';

const resource: TableResource = {
	value: 'address',
	table: { path: '/addresses', noun: 'address', plural: 'addresses', ...CUSTOMER_SCOPES },
	shape: {
		columns: {
			id: columns.id,
			owner: columns.named(ADDRESS_OWNERS, 'kind'),
			owner_id: columns.number('kind_id'),
			street: columns.text('street'),
			city: columns.text('city', 'town'),
			state: columns.text('state'),
			country: columns.text('country'),
			postal_code: columns.text('postal_code'),
			latitude: columns.number('lat'),
			longitude: columns.number('lang'),
		},
		more: ['region', 'street_optional', 'town', 'updated_at'],
	},
};

// Inkress names the owner by `kind` and `kind_id`, and calls longitude `lang`.
const customer = alongWith(
	{ kind: ADDRESS_OWNERS.codeOf('customer') },
	locator('customerId', 'customer', { to: 'kind_id', displayName: 'Customer' }),
);
const main = [
	text('street'),
	text('city'),
	text('state', { displayName: 'State or Parish' }),
	text('country', { placeholder: 'e.g. JM' }),
];
const details = [
	text('street2', { to: 'street_optional', displayName: 'Street Line 2' }),
	code('postalCode'),
	text('town', { description: 'For a new address, the same as the city unless you set it' }),
	text('region', { description: 'For a new address, the same as the state unless you set it' }),
	degrees('latitude', 90, { to: 'lat', placeholder: 'e.g. 18.0179' }),
	degrees('longitude', 180, { to: 'lang', placeholder: 'e.g. -76.8099' }),
];

/** One of Inkress's SDKs requires these two. */
const localDefaults = ({ city, state }: JsonObject): JsonObject => ({ town: city, region: state });

const description = 'Add a postal address to a customer, or to the merchant';
const forCustomer = create(
	resource,
	description,
	createForm([customer, ...main], details),
	localDefaults,
);
const forMerchant = create(
	resource,
	description,
	createForm(main, details),
	(chosen, { client }) => ({
		...localDefaults(chosen),
		kind: ADDRESS_OWNERS.codeOf('merchant'),
		kind_id: requireMerchantId(client.connection),
	}),
);

const createAddress: Operation = {
	...forCustomer,
	properties: [
		{
			displayName: 'Owner',
			name: 'owner',
			type: 'options',
			noDataExpression: true,
			options: [
				{ name: 'Customer', value: 'customer' },
				{ name: 'Merchant', value: 'merchant', description: 'The connected business itself' },
			],
			required: true,
			default: 'customer',
		},
		shownFor({ owner: ['customer'] }, forCustomer.properties[0]),
		...forMerchant.properties,
	],
	plan: (parameters, run) =>
		(parameters.get('owner') === 'merchant' ? forMerchant : forCustomer).plan(parameters, run),
};

export const address: Resource = {
	value: resource.value,
	label: 'Address',
	operations: [
		createAddress,
		get(resource, 'Retrieve one postal address and its owner'),
		getMany(resource, "List addresses, such as all of one customer's", [
			customer,
			text('city'),
			text('country'),
		]),
		update(resource, 'Change parts of a postal address', [...main, ...details]),
	],
	pickers: {
		address: {
			table: resource.table,
			searchesLabels: true,
			label: ({ street, city, country }) => [street, city, country],
		},
	},
};
