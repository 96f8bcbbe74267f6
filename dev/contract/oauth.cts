import {
	CONSENT_PATH,
	DISCOVERY_PATH,
	REVOKE_PATH,
	TOKEN_PATH,
} from '../../nodes/Inkress/records/hosts';
import type { Assumption } from './Assumption.cts';

/** These come last, because the final one ends the connection. */
export const OAUTH: Assumption[] = [
	{
		claim: 'The token reply names the merchant and the granted scopes',
		async holds(target) {
			const { ok } = await target.get(`/merchants/${String(target.tokens.merchant_id)}`);
			return ok && String(target.tokens.scope).includes('orders:read');
		},
	},
	{
		claim: 'The discovery document names the endpoints that the credential uses',
		async holds(target) {
			const { body } = await target.fetch(DISCOVERY_PATH);
			const { apiUrl, siteUrl } = target.app;
			const published = [
				body.authorization_endpoint,
				body.token_endpoint,
				body.revocation_endpoint,
			];
			return (
				String(published) ===
				String([siteUrl + CONSENT_PATH, apiUrl + TOKEN_PATH, apiUrl + REVOKE_PATH])
			);
		},
	},
	{
		claim: 'A bad access token gets 401, which is what makes n8n refresh',
		holds: async (target) => (await target.get('/orders', {}, 'inka_not_a_token')).status === 401,
	},
	{
		claim: 'A form-encoded refresh works, and rotates the refresh token',
		async holds(target) {
			const before = target.tokens.refresh_token;
			return (await target.refresh()).ok && target.tokens.refresh_token !== before;
		},
	},
	{
		question: 'What does a refresh do to the old access token, and does it repeat merchant_id?',
		async answer(target) {
			const old = target.tokens.access_token;
			const { body } = await target.refresh();
			const isAlive = (await target.get('/orders', {}, old)).ok;
			return `${isAlive ? 'keeps it' : 'ends it'}, ${body.merchant_id ? 'repeats' : 'omits'} merchant_id`;
		},
	},
	{
		claim: 'Revoking both tokens ends the connection, and a refresh then gets invalid_grant',
		async holds(target) {
			for (const token of [target.tokens.refresh_token, target.tokens.access_token])
				await target.oauth('revoke', { token: String(token) });
			const { status, body } = await target.refresh();
			return !(await target.get('/orders')).ok && status < 500 && body.error === 'invalid_grant';
		},
	},
];
