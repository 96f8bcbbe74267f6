import { PAYOUT_TYPE } from '../records/codes';
import type { JsonObject } from '../records/json';
import type { Scope } from '../records/scopes';
import type { InkressClient } from './InkressClient';
import type { ApiRequest, Query } from './transport';

/** One of Inkress's REST collections. */
export interface Table {
	path: string;
	/** Singular and lower case, in the dashboard's words. */
	noun: string;
	plural: string;
	readScope: Scope;
	writeScope?: Scope;
	/** Goes with every list request. */
	query?: Query;
	/** Goes with a look-up of particular records, so that it finds those that lists hide. */
	lookUpQuery?: Query;
}

export const ORDER_SCOPES = { readScope: 'orders:read', writeScope: 'orders:write' } as const;
export const CUSTOMER_SCOPES = {
	readScope: 'customers:read',
	writeScope: 'customers:write',
} as const;
export const PRODUCT_SCOPES = { readScope: 'products:read', writeScope: 'products:write' } as const;
const WEBHOOK_SCOPES = { readScope: 'webhooks:manage', writeScope: 'webhooks:manage' } as const;

// The tables that more than one node or resource reads. The others stand in their resource's file.
export const ORDERS: Table = {
	path: '/orders',
	noun: 'order',
	plural: 'orders',
	lookUpQuery: { include_test: true },
	...ORDER_SCOPES,
};
export const ORDER_LINES: Table = {
	path: '/order_lines',
	noun: 'order line',
	plural: 'order lines',
	...ORDER_SCOPES,
};
export const ORDER_DETAILS: Table = {
	path: '/order_details',
	noun: 'order detail',
	plural: 'order details',
	...ORDER_SCOPES,
};
export const CUSTOMERS: Table = {
	path: '/users',
	noun: 'customer',
	plural: 'customers',
	...CUSTOMER_SCOPES,
};
export const PRODUCTS: Table = {
	path: '/products',
	noun: 'product',
	plural: 'products',
	...PRODUCT_SCOPES,
};
export const CATEGORIES: Table = {
	path: '/categories',
	noun: 'category',
	plural: 'categories',
	...PRODUCT_SCOPES,
};
export const PAYOUTS: Table = {
	path: '/financial_requests',
	noun: 'payout',
	plural: 'payouts',
	readScope: 'payouts:read',
	writeScope: 'payouts:create',
	query: { type: PAYOUT_TYPE },
};
export const ACCOUNTS: Table = {
	path: '/financial_accounts',
	noun: 'financial account',
	plural: 'financial accounts',
	readScope: 'financial_accounts:read',
};
export const MERCHANTS: Table = {
	path: '/merchants',
	noun: 'merchant',
	plural: 'merchants',
	readScope: 'merchant_profile:read',
	writeScope: 'merchant_profile:write',
};
export const WEBHOOKS: Table = {
	path: '/webhook_urls',
	noun: 'webhook',
	plural: 'webhooks',
	...WEBHOOK_SCOPES,
};
export const DELIVERIES: Table = {
	path: '/webhook_deliveries',
	noun: 'webhook delivery',
	plural: 'webhook deliveries',
	...WEBHOOK_SCOPES,
};

/** The text columns that name a record, in any table. */
const NAMING_COLUMNS = [
	'title',
	'name',
	'email',
	'street',
	'url',
	'event',
	'sku',
	'product_variant_name_frozen',
];

/** Whether a column says which record this is, as a title or the ID of its owner does. */
export function isNamingColumn(column: string): boolean {
	return NAMING_COLUMNS.includes(column) || column.endsWith('_id');
}

export async function getRecord(
	client: InkressClient,
	table: Table,
	id: number,
): Promise<JsonObject> {
	return await client.record({
		method: 'GET',
		path: `${table.path}/${id}`,
		scope: table.readScope,
		subject: `${table.noun} ${id}`,
	});
}

export function writeScopeOf({ writeScope, path }: Table): Scope {
	if (!writeScope) throw new TypeError(`${path} is read-only`);
	return writeScope;
}

/** A write to the table itself, or with `id` to one of its records. */
export function writeTo(
	table: Table,
	method: ApiRequest['method'],
	body?: JsonObject,
	id?: number,
): ApiRequest {
	return {
		method,
		path: id ? `${table.path}/${id}` : table.path,
		scope: writeScopeOf(table),
		subject: id ? `${table.noun} ${id}` : `what the new ${table.noun} refers to`,
		body,
	};
}
