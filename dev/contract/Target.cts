// The service under test, spoken to directly so that the pack's own tolerance hides nothing.
import { createHash, randomBytes, randomUUID } from 'node:crypto';

import { HOSTS } from '../../nodes/Inkress/records/hosts';
import { at, objectsIn, parseJson, type JsonObject } from '../../nodes/Inkress/records/json';
import { SCOPES } from '../../nodes/Inkress/records/scopes';

export interface App {
	apiUrl: string;
	siteUrl: string;
	clientId: string;
	clientSecret: string;
	webhookSecret: string;
	redirectUri: string;
	/** Gets a merchant's approval at `consentUrl`, and returns the address they were sent back to. */
	approve(consentUrl: string): Promise<string>;
}

export interface Answer {
	status: number;
	headers: Headers;
	body: JsonObject;
	/** Without the envelope. */
	result: JsonObject;
	entries: JsonObject[];
	ok: boolean;
}

/** Without `payouts:create`, so that no mistake here can move money. */
const ASKED_SCOPES = [
	...Object.keys(SCOPES).filter((scope) => scope !== 'payouts:create'),
	'offline_access',
];

export class Target {
	tokens: JsonObject = {};

	private readonly made = new Map<string, Promise<Answer>>();

	constructor(readonly app: App) {
		const production = Object.values(HOSTS.production).map((url) => new URL(url).hostname);
		if ([app.apiUrl, app.siteUrl].some((url) => production.includes(new URL(url).hostname))) {
			throw new Error(
				'The contract suite writes test records, so it refuses to run against production.',
			);
		}
	}

	async connect(): Promise<void> {
		const { siteUrl, clientId, redirectUri } = this.app;
		const [verifier, state] = [randomBytes(32).toString('base64url'), randomUUID()];
		const query = new URLSearchParams({
			response_type: 'code',
			client_id: clientId,
			redirect_uri: redirectUri,
			scope: ASKED_SCOPES.join(' '),
			state,
			code_challenge: createHash('sha256').update(verifier).digest('base64url'),
			code_challenge_method: 'S256',
		});
		const back = new URL(await this.app.approve(`${siteUrl}/oauth/authorize?${query}`))
			.searchParams;
		if (back.get('state') !== state || !back.has('code'))
			throw new Error(`Access was not approved: ${back.get('error')}`);
		const grant = {
			grant_type: 'authorization_code',
			code: String(back.get('code')),
			redirect_uri: redirectUri,
			code_verifier: verifier,
		};
		const answer = await this.oauth('token', grant);
		if (!answer.ok)
			throw new Error(
				`The form-encoded code exchange, which n8n uses, answered HTTP ${answer.status}.`,
			);
		this.tokens = answer.body;
	}

	/** Form-encoded with the client in the body, as n8n sends it. */
	async oauth(endpoint: 'token' | 'revoke', fields: Record<string, string>): Promise<Answer> {
		const body = new URLSearchParams({
			...fields,
			client_id: this.app.clientId,
			client_secret: this.app.clientSecret,
		});
		return await this.fetch(`/api/v1/hooks/oauth/${endpoint}`, { method: 'POST', body });
	}

	async refresh(refreshToken = this.tokens.refresh_token): Promise<Answer> {
		const answer = await this.oauth('token', {
			grant_type: 'refresh_token',
			refresh_token: String(refreshToken),
		});
		if (answer.ok) this.tokens = { ...this.tokens, ...answer.body };
		return answer;
	}

	async get(
		path: string,
		query: JsonObject = {},
		token = this.tokens.access_token,
	): Promise<Answer> {
		const search = new URLSearchParams(query as Record<string, string>);
		return await this.fetch(`/api/v1${path}?${search}`, {
			headers: { Authorization: `Bearer ${String(token)}` },
		});
	}

	async write(
		method: string,
		path: string,
		body: JsonObject,
		key: string = randomUUID(),
	): Promise<Answer> {
		if (path.startsWith('/financial_requests'))
			throw new Error('The contract suite never requests a payout.');
		const headers = {
			Authorization: `Bearer ${String(this.tokens.access_token)}`,
			'Content-Type': 'application/json',
			'Idempotency-Key': key,
		};
		return await this.fetch(`/api/v1${path}`, { method, headers, body: JSON.stringify(body) });
	}

	/** A record that several assumptions share, created by the first that asks. */
	async shared(path: string, body: JsonObject): Promise<Answer> {
		if (!this.made.has(path)) this.made.set(path, this.write('POST', path, body));
		const answer = await (this.made.get(path) as Promise<Answer>);
		if (!answer.ok) throw new Error(`POST ${path} answered HTTP ${answer.status}`);
		return answer;
	}

	async fetch(path: string, init: RequestInit = {}): Promise<Answer> {
		const response = await fetch(this.app.apiUrl + path, {
			...init,
			redirect: 'manual',
			signal: AbortSignal.timeout(30_000),
		});
		const body = (parseJson(await response.text()) ?? {}) as JsonObject;
		const result = (body.result ?? body.data ?? {}) as JsonObject;
		const ok = response.ok && body.state !== 'error';
		return {
			status: response.status,
			headers: response.headers,
			body,
			result,
			entries: objectsIn(at(result, 'entries')),
			ok,
		};
	}
}
