import { randomUUID } from 'node:crypto';

import {
	hasScope,
	requireConnected,
	requireMerchantId,
	type Connection,
} from '../../api/connection';
import type { InkressClient } from '../../api/InkressClient';
import { getPage } from '../../api/paging';
import {
	ACCOUNTS,
	CUSTOMERS,
	getRecord,
	MERCHANTS,
	ORDERS,
	PAYOUTS,
	WEBHOOKS,
} from '../../api/tables';
import * as columns from '../../records/columns';
import { CONSENT_PATH, DISCOVERY_PATH, REVOKE_PATH, TOKEN_PATH } from '../../records/hosts';
import { InkressError, orError } from '../../records/InkressError';
import { firstOf, type JsonObject } from '../../records/json';
import type { Resource } from '../runner/Operation';
import { accountRequest } from './wallet';

/** Products are not among these, because Inkress shows them without a token. */
const PRIVATE_TABLES = [ORDERS, CUSTOMERS, WEBHOOKS, PAYOUTS, ACCOUNTS];

/** One call that needs the token. Nothing comes back when no granted scope allows such a call. */
async function proveToken(client: InkressClient): Promise<JsonObject> {
	const { connection } = client;
	if (hasScope(connection, MERCHANTS.readScope)) {
		const profile = await getRecord(client, MERCHANTS, requireMerchantId(connection));
		return { token_verified: true, merchant_name: firstOf(profile, 'name', 'title') };
	}
	const table = PRIVATE_TABLES.find(({ readScope }) => hasScope(connection, readScope));
	if (table) await getPage(client, table, {}, 1, 1);
	else if (hasScope(connection, 'wallet:read')) await client.send(accountRequest('balances', {}));
	else return { token_verified: false };
	return { token_verified: true };
}

function endpointsOf({ apiUrl, siteUrl }: Connection): Record<string, string> {
	return {
		authorization_endpoint: siteUrl + CONSENT_PATH,
		token_endpoint: apiUrl + TOKEN_PATH,
		revocation_endpoint: apiUrl + REVOKE_PATH,
	};
}

/** The document is only compared. No address in it is ever called. */
async function compareDiscovery(client: InkressClient): Promise<JsonObject> {
	const published = await orError(
		client.record({
			method: 'GET',
			path: DISCOVERY_PATH,
			scope: null,
			subject: 'its discovery document',
		}),
	);
	if (published instanceof InkressError) {
		return { discovery: 'unavailable', discovery_notes: [published.message] };
	}
	const notes = Object.entries(endpointsOf(client.connection))
		.filter(([name, ours]) => published[name] !== ours)
		.map(
			([name, ours]) =>
				`${name}: Inkress publishes ${String(published[name] ?? 'none')}, the credential uses ${ours}`,
		);
	return { discovery: notes.length ? 'differs' : 'matches', discovery_notes: notes };
}

async function check(client: InkressClient): Promise<JsonObject> {
	const { merchantId, environment, requestedScopes, grantedScopes, webhookSecret } =
		client.connection;
	requireConnected(client.connection);
	return {
		merchant_id: merchantId,
		environment,
		granted_scopes: grantedScopes,
		missing_scopes: requestedScopes.filter((scope) => !grantedScopes.includes(scope)),
		webhook_secret_set: webhookSecret !== '',
		...(await proveToken(client)),
		...(await compareDiscovery(client)),
	};
}

/** Both tokens, since it is not known whether revoking one ends the other. */
async function revoke(client: InkressClient): Promise<JsonObject> {
	const { refreshToken, accessToken, clientId, clientSecret, merchantId } = client.connection;
	requireConnected(client.connection);
	for (const token of [refreshToken, accessToken].filter(Boolean)) {
		await client.send({
			method: 'POST',
			path: REVOKE_PATH,
			scope: null,
			subject: 'the revocation endpoint',
			body: { token, client_id: clientId, client_secret: clientSecret },
			idempotencyKey: randomUUID(),
		});
	}
	return { revoked: true, merchant_id: merchantId };
}

const list = (name: string): columns.Column => ({ type: 'array', read: (report) => report[name] });

export const connection: Resource = {
	value: 'connection',
	label: 'Connection',
	operations: [
		{
			value: 'check',
			label: 'Check',
			action: 'Check connection',
			description: 'Test the connection, and report its merchant, environment and permissions',
			scopes: [],
			properties: [],
			fixedOutput: true,
			shape: {
				columns: {
					merchant_id: columns.number('merchant_id'),
					merchant_name: columns.text('merchant_name'),
					environment: columns.text('environment'),
					token_verified: columns.flag('token_verified'),
					granted_scopes: list('granted_scopes'),
					missing_scopes: list('missing_scopes'),
					webhook_secret_set: columns.flag('webhook_secret_set'),
					discovery: columns.text('discovery'),
					discovery_notes: list('discovery_notes'),
				},
				more: [],
			},
			plan: (_parameters, { client, once }) => ({
				perform: async () => await once('check', async () => await check(client)),
			}),
		},
		{
			value: 'revoke',
			label: 'Revoke',
			action: 'Revoke connection',
			description:
				'End the connection to Inkress. Every workflow that uses the credential stops working until you connect it again.',
			scopes: [],
			properties: [
				{
					displayName:
						"Running this stops every workflow that uses this credential, until you open the credential and click 'Switch account'",
					name: 'revokeNotice',
					type: 'notice',
					default: '',
				},
			],
			fixedOutput: true,
			shape: {
				columns: { revoked: columns.flag('revoked'), merchant_id: columns.number('merchant_id') },
				more: [],
			},
			// Not through the writer, which would store the request and its secrets with the execution.
			plan: (_parameters, { client, once }) => ({
				perform: async () => await once('revoke', async () => await revoke(client)),
			}),
		},
	],
};
