// What n8n's request helper throws holds the whole request, secrets included. Only the cause is kept.
import { InkressError } from '../records/InkressError';
import type { JsonObject } from '../records/json';
import { CONNECT_AGAIN } from './connection';
import { reportableBody } from './envelope';

interface Thrown {
	message?: string;
	messages?: string[];
	description?: string;
	code?: string;
	httpCode?: string;
	body?: JsonObject;
	response?: { data?: unknown };
	cause?: Thrown;
}

/** n8n versions differ in whether they keep the cause or only its wording, so both are read. */
function cluesIn(error: Thrown | undefined): string {
	if (!error) return '';
	const { message, messages = [], description, code, httpCode, body, cause } = error;
	return [message, ...messages, description, code, httpCode, body?.error, cluesIn(cause)].join(' ');
}

/** What n8n keeps of a thrown reply's body, which may be no more than its description. */
function bodyIn(error: Thrown | undefined): unknown {
	if (!error) return undefined;
	return error.response?.data ?? bodyIn(error.cause) ?? error.description;
}

/** `clean` takes secrets out of text. Without it, the reply's body is left out. */
export function causeOfThrown(
	error: unknown,
	subject: string,
	clean?: (text: string) => string,
): InkressError {
	const thrown = error as Thrown;
	const status = Number(thrown.httpCode) || undefined;
	const cause = causeIn(cluesIn(thrown), status ?? 0, subject);
	// The token endpoint's body may hold tokens that `clean` has never seen.
	const body = cause.kind === 'unauthorized' && bodyIn(thrown);
	cause.facts.response = {
		status,
		...(body && clean ? { body: reportableBody(body, clean) } : {}),
	};
	return cause;
}

function causeIn(clues: string, status: number, subject: string): InkressError {
	if (/unauthorized_client|client is not authorized/i.test(clues)) {
		return new InkressError(
			'app_not_approved',
			'Inkress has not approved this app, or has paused it',
			`Check the app's status under Developer Apps in the Inkress dashboard. Once it is approved, open the credential, ${CONNECT_AGAIN}.`,
		);
	}
	if (/invalid_client|client authentication failed/i.test(clues)) {
		return new InkressError(
			'setup',
			"Inkress did not accept the credential's 'Client ID' or 'Client Secret'",
			`Copy both from your Inkress app into the credential again, then ${CONNECT_AGAIN}.`,
		);
	}
	if (/invalid_grant|reconnect|provided authorization grant|without access token/i.test(clues)) {
		const message = 'The Inkress connection was revoked or has expired';
		const advice = `Open the credential, ${CONNECT_AGAIN}. Do so even if n8n still shows 'Account connected'.`;
		return new InkressError('disconnected', message, advice);
	}
	if (status === 401 && !/ESTATUS/.test(clues)) {
		return new InkressError(
			'unauthorized',
			`Inkress refused access to ${subject}, even with a renewed token`,
			`The app may have lost a permission, or Inkress may not offer this to apps. Open the credential, ${CONNECT_AGAIN}.`,
			{ status },
		);
	}
	// Every other API status is returned, not thrown, so this one came from the token endpoint.
	if (status >= 300 || /ESTATUS|EAUTH|token endpoint/.test(clues)) {
		return new InkressError(
			'unavailable',
			`Inkress could not renew the access token${status ? ` (HTTP ${status})` : ''}`,
			'Try again later. You are still connected, so leave the credential as it is.',
		);
	}
	const code = /\bE(?:CONN|AI_|HOST|NET|NOT|PIPE|TIMED)[A-Z_]*|\b\w*CERT_\w+/.exec(clues)?.[0];
	const timedOut = /timeout|ETIMEDOUT|ECONNABORTED/i.test(clues);
	return new InkressError(
		'unavailable',
		timedOut
			? 'Inkress did not answer in time'
			: `Inkress could not be reached${code ? ` (${code})` : ''}`,
		"Check that n8n can reach the internet and that the credential's 'Environment' is right, then try again.",
		{ uncertain: true },
	);
}
