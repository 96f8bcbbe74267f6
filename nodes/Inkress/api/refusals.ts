// Inkress has no single shape for a refusal. This file finds the cause in any of them.
import { InkressError, type ErrorFacts, type ErrorKind } from '../records/InkressError';
import { at, firstOf, isObject } from '../records/json';
import { labelOf } from '../records/labels';
import { CONNECT_AGAIN } from './connection';

const MAX_DETAIL_LENGTH = 300;
const SENTENCE_KEYS = ['description', 'message', 'error_description', 'reason', 'result', 'error'];
const NOT_FIELDS = ['state', 'status', 'code'];

/** Columns whose name would not lead a builder to the parameter. */
const FIELD_LABELS = new Map([
	['currency_code', 'Currency'],
	['currency_id', 'Currency'],
	['kind_id', 'Customer'],
	['lang', 'Longitude'],
	['lat', 'Latitude'],
	['meta_data', 'Metadata'],
	['product_variant_name_frozen', 'Name'],
	['product_variant_total_frozen', 'Line Total'],
	['reference_id', 'Reference ID'],
	['variant_id', 'Product'],
]);

function fieldComplaints(detail: unknown, prefix = ''): string[] {
	if (!isObject(detail)) return [];
	return Object.entries(detail).flatMap(([column, value]) => {
		if (NOT_FIELDS.includes(column) && !Array.isArray(value)) return [];
		const label = prefix + (FIELD_LABELS.get(column) ?? labelOf(column));
		if (!Array.isArray(value)) {
			return fieldComplaints(value, /^(?:errors|result|data)$/.test(column) ? prefix : `${label} `);
		}
		return value.flatMap((entry: unknown) =>
			typeof entry === 'string' ? `'${label}' ${entry}` : fieldComplaints(entry, `${label} `),
		);
	});
}

function findSentence(places: unknown[]): string {
	const candidates = places.flatMap((place) => [
		place,
		...SENTENCE_KEYS.map((key) => at(place, key)),
	]);
	return candidates.find((text): text is string => typeof text === 'string' && text !== '') ?? '';
}

/** Inkress's own sentences about an order, and what to do about each. The first match counts. */
const ORDER_ADVICE: Array<[RegExp, string]> = [
	[
		/^Product '' has invalid currency/,
		"Inkress says this when it has no product with an ID in the cart. Use the product's ID in Inkress, or its SKU.",
	],
	[/^Product .* has invalid currency/, "Set 'Currency' to the one that the product is priced in."],
	[/^Product .* out of stock/, 'Order fewer, or raise the stock in Inkress.'],
	[/^Order total must be at least/, 'Enter a total of at least JMD 150 or USD 1.'],
];

export function notFound(subject: string, facts: ErrorFacts = {}): InkressError {
	return new InkressError(
		'not_found',
		`Inkress could not find ${subject}`,
		"Check that it exists in your Inkress dashboard, and that the credential is connected to the same business and 'Environment'.",
		facts,
	);
}

export function keyReused(facts: ErrorFacts = {}): InkressError {
	return new InkressError(
		'key_reused',
		'This idempotency key was used in the last 24 hours with other values',
		"Look in your Inkress dashboard to see what the earlier run saved. To save this as well, enter a new 'Idempotency Key' or run the workflow again from its start.",
		facts,
	);
}

export function refusalOf(
	body: unknown,
	subject: string,
	clean: (text: string) => string,
	facts: ErrorFacts & { status: number },
): InkressError {
	const { status } = facts;
	const places = [at(body, 'result'), at(body, 'data'), isObject(body) ? body : undefined];
	const sentence = clean(findSentence(places)).slice(0, MAX_DETAIL_LENGTH);
	const codes = places.flatMap((place) =>
		['code', 'reason', 'error'].map((k) => firstOf(place, k)),
	);
	const says = (code: string): boolean => codes.includes(code) || sentence === code;
	const code = clean(String(firstOf(body, 'result.code', 'data.code', 'code') ?? '')).slice(0, 60);
	const detail = [sentence, code === sentence ? '' : code].filter(Boolean).join(', ');
	const withDetail = (message: string): string => (detail ? `${message}: ${detail}` : message);
	const error = (kind: ErrorKind, message: string, advice: string): InkressError =>
		new InkressError(kind, message, advice, facts);

	if (status === 429) {
		const advice = "Try again later, or lower 'Concurrency' under 'Options'.";
		return error('rate_limited', 'Inkress is receiving too many requests', advice);
	}
	if (status >= 500 || status === 408) {
		const message = withDetail(`Inkress is not available (HTTP ${status})`);
		return new InkressError('unavailable', message, 'Try again later.', {
			...facts,
			uncertain: true,
		});
	}
	if (says('request_in_progress')) {
		const message = 'Inkress is still working on an earlier request with the same idempotency key';
		return new InkressError('in_progress', message, 'Wait a minute, then try again.', {
			...facts,
			uncertain: true,
		});
	}
	if (says('idempotency_key_reuse_with_different_payload')) return keyReused(facts);
	if (says('business_closed')) {
		const advice = 'Ask the merchant or Inkress support to reopen it.';
		return error('refused', 'This business is closed in Inkress and accepts no changes', advice);
	}
	if (status === 403) {
		return error(
			'forbidden',
			withDetail(`Inkress does not let this app reach ${subject}`),
			`Check that your app in Inkress and the credential's 'Permissions' both allow this. If you change either, open the credential, ${CONNECT_AGAIN}.`,
		);
	}
	const complaints = places.map((place) => fieldComplaints(place)).find((found) => found.length);
	if (complaints) {
		const listed = clean(complaints.join('; ')).slice(0, MAX_DETAIL_LENGTH * 3);
		const advice = 'Correct those fields in this node, or in the data that they read.';
		return error('invalid_fields', `Inkress did not accept these values: ${listed}`, advice);
	}
	if (status === 404 || /^not[ _]found$/i.test(sentence) || (status < 300 && !detail)) {
		return notFound(subject, facts);
	}
	return error(
		'refused',
		detail
			? `Inkress refused the request: ${detail}`
			: `Inkress refused the request (HTTP ${status})`,
		ORDER_ADVICE.find(([pattern]) => pattern.test(sentence))?.[1] ??
			"The message gives Inkress's reason. Correct that in this node or in your Inkress dashboard, or send the message to Inkress support if it is not clear.",
	);
}
