// Authorization codes and token families.
import { createHash, randomBytes, randomUUID } from 'node:crypto';

import type { Deliveries } from './Deliveries.cts';
import type { Reply } from './replies.cts';
import { MERCHANT_ID, type Values, type World } from './world.cts';

const ACCESS_LIFETIME_MS = 60 * 60 * 1000;
const REFRESH_LIFETIME_MS = 30 * 24 * 60 * 60 * 1000;
const CODE_LIFETIME_MS = 10 * 60 * 1000;

export interface Family {
	merchantId: number;
	scopes: string[];
	revoked: boolean;
}

interface Token {
	family: Family;
	expiresAt: number;
	used?: boolean;
	/** For a refresh token, the access token that came with it. */
	access?: Token;
	/** For a code. */
	proof?: { challenge: string; redirectUri: string };
}

export function oauthError(error: string, description: string): Reply {
	return {
		status: error === 'invalid_client' ? 401 : 400,
		body: { error, error_description: description },
	};
}

export class Grants {
	refreshes = 0;

	/** Refresh tokens presented a second time. Each one revoked its family. */
	reuses = 0;

	readonly tokens = new Map<string, Token>();

	constructor(
		private readonly world: World,
		private readonly deliveries: Deliveries,
	) {}

	/** The token reply for a new connection, without the trip through the consent page. */
	connect(scopes: string[], merchantId = MERCHANT_ID): Values {
		return this.issue({ merchantId, scopes, revoked: false });
	}

	issueCode(merchantId: number, scopes: string[], proof: Token['proof']): string {
		return this.mint(
			'inkc',
			{ family: { merchantId, scopes, revoked: false }, proof },
			CODE_LIFETIME_MS,
		);
	}

	authenticate(header = ''): Family | undefined {
		const token = this.tokens.get(/^Bearer (inka_\S+)$/.exec(header)?.[1] ?? '');
		return token && this.isLive(token) && this.world.app.approved ? token.family : undefined;
	}

	expireAccessTokens(): void {
		for (const [value, token] of this.tokens) if (value.startsWith('inka_')) token.expiresAt = 0;
	}

	/** The merchant removes the app: every URL hears of it, and the subscriptions are deleted. */
	disconnect(merchantId = MERCHANT_ID): void {
		for (const { family } of this.tokens.values())
			family.revoked ||= family.merchantId === merchantId;
		const subscriptions = this.world.rows('webhook_urls', merchantId);
		const { username } = this.world.find('merchants', merchantId, merchantId) ?? ({} as Values);
		const onePerUrl = [...new Map(subscriptions.map((row) => [row.url, row])).values()];
		this.deliveries.sendTo(onePerUrl, 'app.disconnected', {
			id: randomUUID(),
			type: 'app.disconnected',
			created_at: this.world.stamp('orders'),
			jwt: 'header.claims.signature',
			data: {
				merchant: { id: merchantId, username },
				app: { client_id: this.world.app.clientId },
				reason: 'revoked_by_business',
			},
		});
		for (const { id } of subscriptions) this.world.table('webhook_urls').delete(id);
	}

	exchange(body: Values): Reply {
		const refused = this.checkClient(body);
		if (refused) return refused;
		if (!this.world.app.approved)
			return oauthError('unauthorized_client', 'The app is not approved');
		if (body.grant_type === 'authorization_code') return this.redeemCode(body);
		if (body.grant_type === 'refresh_token') return this.refresh(String(body.refresh_token));
		return oauthError('unsupported_grant_type', 'Unknown grant type');
	}

	revoke(body: Values): Reply {
		const refused = this.checkClient(body);
		if (refused) return refused;
		const family = this.tokens.get(String(body.token))?.family;
		if (family && !family.revoked) {
			family.revoked = true;
			const others = [...this.tokens.values()].filter(
				(token) => token.family.merchantId === family.merchantId,
			);
			if (others.every((token) => token.family.revoked)) this.disconnect(family.merchantId);
		}
		return { status: 200, body: {} };
	}

	/** Only in the body: nothing shows that Inkress takes HTTP Basic. */
	private checkClient(body: Values): Reply | undefined {
		const { clientId, clientSecret } = this.world.app;
		const isKnown = body.client_id === clientId && body.client_secret === clientSecret;
		return isKnown ? undefined : oauthError('invalid_client', 'Client authentication failed');
	}

	private redeemCode(body: Values): Reply {
		const code = this.tokens.get(String(body.code));
		const challenge = createHash('sha256').update(String(body.code_verifier)).digest('base64url');
		if (!code?.proof || code.used || !this.isLive(code) || code.proof.challenge !== challenge) {
			return oauthError('invalid_grant', 'The code is not valid');
		}
		if (body.redirect_uri !== code.proof.redirectUri)
			return oauthError('invalid_redirect_uri', 'Another redirect URI was used');
		code.used = true;
		return { status: 200, body: this.issue(code.family) };
	}

	private refresh(value: string): Reply {
		const token = this.tokens.get(value);
		if (token?.used && !token.family.revoked) {
			this.reuses++;
			token.family.revoked = true;
		}
		if (!token?.access || !this.isLive(token))
			return oauthError('invalid_grant', 'The refresh token is not valid');
		token.used = true;
		this.refreshes++;
		const { refreshEndsAccessToken, refreshRepeatsMerchantId } = this.world.behaviour;
		if (refreshEndsAccessToken) token.access.expiresAt = 0;
		return {
			status: 200,
			body: {
				...this.issue(token.family),
				...(!refreshRepeatsMerchantId && { merchant_id: undefined }),
			},
		};
	}

	private issue(family: Family): Values {
		const accessToken = this.mint('inka', { family }, ACCESS_LIFETIME_MS);
		const access = this.tokens.get(accessToken);
		return {
			access_token: accessToken,
			token_type: 'Bearer',
			expires_in: ACCESS_LIFETIME_MS / 1000,
			...(family.scopes.includes('offline_access') && {
				refresh_token: this.mint('inkr', { family, access }, REFRESH_LIFETIME_MS),
			}),
			scope: family.scopes.join(' '),
			merchant_id: family.merchantId,
		};
	}

	private mint(prefix: string, token: Omit<Token, 'expiresAt'>, lifetimeMs: number): string {
		const value = `${prefix}_${randomBytes(18).toString('hex')}`;
		this.tokens.set(value, { ...token, expiresAt: this.world.now() + lifetimeMs });
		return value;
	}

	private isLive({ family, expiresAt }: Token): boolean {
		return !family.revoked && this.world.now() < expiresAt;
	}
}
