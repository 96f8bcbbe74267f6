import { HOSTS, SAFE_ORIGIN } from '../records/hosts';
import { InkressError } from '../records/InkressError';
import { digest, firstOf, type JsonObject } from '../records/json';
import { SCOPES, type Scope } from '../records/scopes';

export const CREDENTIAL_TYPE = 'inkressOAuth2Api';

/** Ends a sentence that says how to connect again, in the editor's words. */
export const CONNECT_AGAIN =
	"click 'Switch account' (in older n8n, 'Reconnect') and approve access in Inkress";

/** The credential as it stood when a run began. n8n itself signs requests and rotates tokens. */
export interface Connection {
	environment: string;
	apiUrl: string;
	siteUrl: string;
	merchantId: number | undefined;
	requestedScopes: string[];
	grantedScopes: string[];
	clientId: string;
	clientSecret: string;
	webhookSecret: string;
	accessToken: string;
	refreshToken: string;
}

function customOrigin(value: string, label: string): string {
	const origin = SAFE_ORIGIN.exec(value)?.[1];
	if (origin && URL.canParse(origin)) return new URL(origin).origin;
	throw new InkressError(
		'setup',
		`The credential's '${label}' is not an https address without a path`,
		'Enter an address such as https://api.example.com. Plain http is allowed only on localhost.',
	);
}

export function readConnection(credential: JsonObject): Connection {
	const read = (path: string): string => String(firstOf(credential, path) ?? '').trim();
	const environment = read('environment') || 'production';
	const hosts =
		environment === 'custom'
			? {
					apiUrl: customOrigin(read('apiUrl'), 'API URL'),
					siteUrl: customOrigin(read('siteUrl'), 'Site URL'),
				}
			: HOSTS[environment === 'sandbox' ? 'sandbox' : 'production'];
	const permissions = Array.isArray(credential.permissions) ? credential.permissions : [];
	const requestedScopes = [...new Set([...permissions.map(String), 'offline_access'])];
	const granted = read('oauthTokenData.scope');
	return {
		environment,
		...hosts,
		merchantId: Number(read('oauthTokenData.merchant_id')) || undefined,
		requestedScopes,
		// OAuth lets a server leave `scope` out when it granted exactly what was asked for.
		grantedScopes: granted ? granted.split(/[\s,]+/) : requestedScopes,
		clientId: read('clientId'),
		clientSecret: read('clientSecret'),
		webhookSecret: read('webhookSecret'),
		accessToken: read('oauthTokenData.access_token'),
		refreshToken: read('oauthTokenData.refresh_token'),
	};
}

/** Names the environment and merchant, whose IDs mean other records elsewhere. */
export function accountOf({ apiUrl, merchantId }: Connection): string {
	return digest(apiUrl, merchantId).slice(0, 16);
}

/** Names the account and the app. Subscriptions and idempotency keys belong to both. */
export function appAccountOf({ apiUrl, clientId, merchantId }: Connection): string {
	return digest(apiUrl, clientId, merchantId).slice(0, 16);
}

export function hasScope(connection: Connection, scope: Scope): boolean {
	return connection.grantedScopes.includes(scope);
}

export function requireConnected(connection: Connection): void {
	if (connection.accessToken) return;
	throw new InkressError(
		'disconnected',
		'The Inkress credential is not connected yet',
		"Open the credential, click 'Connect' and approve access in Inkress.",
	);
}

/** Inkress answers a missing scope with 401, on which n8n would rotate the tokens for nothing. */
export function requireScope(connection: Connection, scope: Scope): void {
	requireConnected(connection);
	if (hasScope(connection, scope)) return;
	const { label } = SCOPES[scope];
	throw new InkressError(
		'missing_scope',
		`The Inkress connection lacks the permission '${label}' (${scope})`,
		connection.requestedScopes.includes(scope)
			? `The credential asks for it, but Inkress has not granted it. Check that your app has it under Developer Apps in Inkress. Then open the credential, ${CONNECT_AGAIN}.`
			: `Open the credential, add '${label}' under 'Permissions', then ${CONNECT_AGAIN}.`,
	);
}

export function requireMerchantId(connection: Connection): number {
	requireConnected(connection);
	if (connection.merchantId) return connection.merchantId;
	throw new InkressError(
		'disconnected',
		'Inkress did not say which merchant this connection belongs to',
		`Open the credential, ${CONNECT_AGAIN}.`,
	);
}

/** One of Inkress's tokens, also straight after an escape such as %20 or \n. n8n may have renewed it since the run began. */
const TOKEN =
	/(?<=^|[^a-zA-Z]|%[\da-fA-F]{2}|\\[nrt]|\\u[\da-fA-F]{4})(?:ink[acr]|whsec)_[\w-]+(?:[.+/~%]+[\w-]+)*/g;

/** A secret as it stands in plain text, in JSON and in a URL. */
function spellingsOf(secret: string): string[] {
	const inForm = new URLSearchParams({ '': secret }).toString().slice(1);
	return [JSON.stringify(secret).slice(1, -1), inForm, secret];
}

/** For text that came from a server, which may echo what it was sent. */
export function redact(text: string, connection: Connection): string {
	const { clientSecret, webhookSecret, accessToken, refreshToken } = connection;
	return [clientSecret, webhookSecret, accessToken, refreshToken]
		.filter(Boolean)
		.flatMap(spellingsOf)
		.reduce((rest, secret) => rest.replaceAll(secret, '[hidden]'), text)
		.replace(TOKEN, '[hidden]');
}
