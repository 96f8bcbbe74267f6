import { requireMerchantId } from '../../api/connection';
import { MERCHANTS } from '../../api/tables';
import { email, phone, text } from '../../parameters/fields';
import * as columns from '../../records/columns';
import type { Resource } from '../runner/Operation';
import { byId, get, update, type TableResource } from '../table/operations';

const resource: TableResource = {
	value: 'merchant',
	table: MERCHANTS,
	shape: {
		columns: {
			id: columns.id,
			name: columns.text('name', 'title'),
			username: columns.text('username'),
			email: columns.text('email'),
			phone: columns.text('phone'),
			about: columns.text('about'),
			logo: columns.text('logo'),
			sector: columns.text('sector'),
			business_type: columns.text('business_type'),
			currency: columns.currency,
		},
		more: ['address_id', 'data', 'organisation_id', 'theme_colour', 'uid'],
	},
	// A connection belongs to one merchant, so there is no ID to type.
	target: {
		properties: [],
		read: (_parameters, run) => byId(MERCHANTS, requireMerchantId(run.client.connection), run),
	},
};

export const merchant: Resource = {
	value: resource.value,
	label: 'Merchant',
	operations: [
		get(resource, "Retrieve the connected merchant's name, contact details and logo"),
		update(resource, "Change the connected merchant's name, contact details or description", [
			text('name'),
			email('email'),
			phone(),
			text('about', { typeOptions: { rows: 3 } }),
			text('sector'),
			text('businessType'),
			text('themeColour', { displayName: 'Theme Color', type: 'color' }),
		]),
	],
};
