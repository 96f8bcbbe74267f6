import type { IAllExecuteFunctions, IHttpRequestOptions, IN8nHttpFullResponse } from 'n8n-workflow';

import { API_PATH } from '../records/hosts';
import type { JsonObject } from '../records/json';
import type { Scope } from '../records/scopes';
import { CREDENTIAL_TYPE } from './connection';
import type { RawReply } from './envelope';

export type Query = Record<string, string | number | boolean>;

export interface ApiRequest {
	method: 'GET' | 'POST' | 'PUT' | 'DELETE';
	/** Below /api/v1, or below the API origin for a request without a scope. */
	path: string;
	/** Null sends no token, as discovery and revocation need. */
	scope: Scope | null;
	/** What messages call the thing asked for, such as "order 42". */
	subject: string;
	query?: Query;
	body?: JsonObject;
	idempotencyKey?: string;
}

export async function transmit(
	context: IAllExecuteFunctions,
	apiUrl: string,
	request: ApiRequest,
	timeout: number,
): Promise<RawReply> {
	const { method, path, scope, query = {}, body, idempotencyKey } = request;
	const url = new URL(apiUrl + (scope ? API_PATH : '') + path);
	for (const [name, value] of Object.entries(query)) url.searchParams.set(name, String(value));

	const options: IHttpRequestOptions = {
		method,
		url: url.href,
		headers: {
			Accept: 'application/json',
			...(body && { 'Content-Type': 'application/json' }),
			...(idempotencyKey && { 'Idempotency-Key': idempotencyKey }),
		},
		// As text, because n8n drops an empty object and balances needs `{}`.
		body: body && JSON.stringify(body),
		encoding: 'text',
		returnFullResponse: true,
		disableFollowRedirect: true,
		// n8n refreshes the token only when the 401 is thrown.
		ignoreHttpStatusErrors: scope ? { ignore: true, except: [401] } : true,
		timeout,
	};
	const response = (await (scope
		? context.helpers.httpRequestWithAuthentication.call(context, CREDENTIAL_TYPE, options)
		: context.helpers.httpRequest(options))) as IN8nHttpFullResponse;
	const text = typeof response.body === 'string' ? response.body : JSON.stringify(response.body);
	return { status: response.statusCode, headers: response.headers, text: text ?? '' };
}
