import { InkressError, type ErrorFacts } from '../records/InkressError';
import { isObject, isTooDeep, MAX_JSON_DEPTH, parseJson, type JsonObject } from '../records/json';
import { refusalOf } from './refusals';
import { parseRetryAfter } from './retry';

const MAX_REPORTED_LENGTH = 2000;
/** Fields that may hold a secret which the credential does not know, such as a proxy's. */
const SECRET_FIELD = /secret|token|password|authorization|cookie/i;

export interface RawReply {
	status: number;
	headers: JsonObject;
	text: string;
}

export interface Reply {
	/** What Inkress sent, without the envelope. Null for an empty body. */
	result: unknown;
	/** Inkress's clock, to the second. NaN when the reply has no Date header. */
	serverTime: number;
	/** Inkress answered from what it stored under the idempotency key. */
	replayed: boolean;
}

export function unexpectedReply(what: string, facts: ErrorFacts = {}): InkressError {
	return new InkressError(
		'unexpected_reply',
		`Inkress answered with ${what}`,
		"Check the credential's 'Environment', then try again. If it keeps happening, ask whoever runs your n8n whether a proxy or firewall stands between it and Inkress.",
		facts,
	);
}

/** A failed reply's body for the error's details: without secrets, and as cut text if it is long. */
export function reportableBody(body: unknown, clean: (text: string) => string): unknown {
	// Each string is cleaned as it reads, since escaping would disguise a secret.
	const cleanStrings = (key: string, value: unknown): unknown => {
		if (typeof value !== 'string') return value;
		return SECRET_FIELD.test(key) ? '[hidden]' : clean(value);
	};
	const text = clean(typeof body === 'string' ? body : JSON.stringify(body, cleanStrings));
	if (text.length > MAX_REPORTED_LENGTH) return `${text.slice(0, MAX_REPORTED_LENGTH)}…`;
	return typeof body === 'string' ? text || undefined : (parseJson(text) ?? text);
}

function unwrap(body: unknown): unknown {
	if (!isObject(body) || 'id' in body) return body;
	const isEnvelope = 'state' in body || 'result' in body || 'data' in body;
	return isEnvelope ? (body.result ?? body.data ?? null) : body;
}

/** `subject` names what was asked for, such as "order 42"; `clean` takes secrets out of text. */
export function readReply(
	{ status, headers, text }: RawReply,
	subject: string,
	clean: (text: string) => string,
): Reply | InkressError {
	const serverTime = Date.parse(String(headers.date));
	const replayed = headers['idempotency-replay'] === 'true';
	const parsed = text.trim() ? parseJson(text) : null;
	const tooDeep = isTooDeep(parsed);
	const body = tooDeep ? undefined : parsed;
	const answered = (): ErrorFacts => ({
		status,
		response: { status, body: reportableBody(body ?? text, clean) },
	});

	if (status >= 300 && status < 400) {
		return unexpectedReply(`a redirect (HTTP ${status}), which was not followed`, answered());
	}
	// A record's own `state` column is not the envelope's.
	if (status >= 400 || (isObject(body) && body.state === 'error' && !('id' in body))) {
		return refusalOf(body, subject, clean, {
			...answered(),
			status,
			retryAfterMs: parseRetryAfter(headers['retry-after'], serverTime || Date.now()),
			replayed,
			isFromInkress: isObject(body) && body.state === 'error',
		});
	}
	if (body === undefined) {
		const what = tooDeep ? `JSON nested more than ${MAX_JSON_DEPTH} levels deep` : 'no valid JSON';
		return unexpectedReply(`${what} (HTTP ${status})`, { ...answered(), uncertain: true });
	}
	return { result: unwrap(body), serverTime, replayed };
}
