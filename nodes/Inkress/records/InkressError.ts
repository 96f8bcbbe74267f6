/** One kind per cause. Workflows can branch on it, so the names never change. */
export type ErrorKind =
	| 'invalid_value'
	| 'setup'
	| 'missing_scope'
	| 'disconnected'
	| 'app_not_approved'
	| 'unauthorized'
	| 'forbidden'
	| 'not_found'
	| 'invalid_fields'
	| 'refused'
	| 'key_reused'
	| 'reference_taken'
	| 'in_progress'
	| 'rate_limited'
	| 'unavailable'
	| 'unexpected_reply'
	| 'cancelled'
	| 'not_paid'
	| 'over_limit';

export interface ErrorFacts {
	status?: number;
	/** What the failed request was answered with, without secrets. Empty when no answer came. */
	response?: { status?: number; body?: unknown };
	retryAfterMs?: number;
	/** The request may have been carried out, though no reply says so. */
	uncertain?: boolean;
	/** Inkress answered from what it stored under the idempotency key. */
	replayed?: boolean;
	/** The refusal came in Inkress's own envelope, which a gateway's does not. */
	isFromInkress?: boolean;
	/** A 401 that another request's token refresh may have caused. */
	lostTokenRace?: boolean;
	/** The credential was connected to another merchant while the request was under way. */
	hasAccountChanged?: boolean;
	/** Inkress saved a part of the write. */
	isPartlyWritten?: boolean;
	/** The order that was not paid. */
	order?: Record<string, unknown>;
}

/** What happened (`message`) and how to get past it (`advice`). Never holds a request or a secret. */
export class InkressError extends Error {
	constructor(
		readonly kind: ErrorKind,
		message: string,
		readonly advice: string,
		readonly facts: ErrorFacts = {},
	) {
		super(message);
	}
}

export function isKind(error: unknown, ...kinds: ErrorKind[]): error is InkressError {
	return error instanceof InkressError && kinds.includes(error.kind);
}

/** Turns an `InkressError` into a value for callers that branch on it. Anything else is a bug. */
export async function orError<T>(work: Promise<T>): Promise<T | InkressError> {
	return await work.catch((error: unknown) => {
		if (error instanceof InkressError) return error;
		throw error;
	});
}
