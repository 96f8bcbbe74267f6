export const HOSTS = {
	production: { apiUrl: 'https://api.inkress.com', siteUrl: 'https://inkress.com' },
	sandbox: { apiUrl: 'https://api-dev.inkress.com', siteUrl: 'https://dev.inkress.com' },
} as const;

export const CONSENT_PATH = '/oauth/authorize';
export const API_PATH = '/api/v1';
export const TOKEN_PATH = `${API_PATH}/hooks/oauth/token`;
export const REVOKE_PATH = `${API_PATH}/hooks/oauth/revoke`;
export const DISCOVERY_PATH = '/.well-known/oauth-authorization-server';

/** An https origin, or an http one on loopback, in group 1. No braces: it goes into expressions. */
export const SAFE_ORIGIN =
	/^\s*((?:https:\/\/[\w.-]+|https?:\/\/(?:localhost|127\.\d+\.\d+\.\d+|\[::1\]))(?::\d+)?)\/*\s*$/i;

export function isLoopback(url: string): boolean {
	const { hostname } = new URL(url);
	return /^(?:(?:.+\.)?localhost\.?|127(?:\.\d+){3}|0\.0\.0\.0|\[::1?\])$/.test(hostname);
}
