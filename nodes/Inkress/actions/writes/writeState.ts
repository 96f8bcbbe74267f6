// The state machine of one write. `decide` takes what is known and the latest event, and gives the
// next step, which ItemWriter carries out. It is pure.
//
//   not_sent ── a record comes back ─────────────────────────────────► done
//   not_sent ── Inkress refuses ─────────────────────────────────────► refused
//   not_sent ── another run's update holds the key ──────────────────► done
//   not_sent ── a lost reply, a time-out or a 5xx ───────────────────► unsettled
//   unsettled ─ a resend under the same key gives the record, whether
//               replayed or made now, or a look-up finds it ─────────► done
//   unsettled ─ Inkress itself refuses these very values ────────────► refused
//   unsettled ─ the key replays a refusal, so it holds no record ────► not_sent, with the next key
//   unsettled ─ no proof comes before the retries run out ───────────► stays unsettled
//
// An unsettled write is reported as "may have gone through". A later try goes on from there, under
// the same key, and so does a later run that asks for the same thing. Two rules run through it all.
// A key is given up only on proof that it holds no record, or for an update that the builder has
// corrected. And once a reply has been lost, only Inkress's own refusal of the same body is such proof,
// since gateways send refusals too.
import { KEY_LIFETIME_MS } from '../../api/idempotency';
import { keyReused } from '../../api/refusals';
import type { ApiRequest } from '../../api/transport';
import { InkressError, isKind } from '../../records/InkressError';
import type { JsonObject } from '../../records/json';

/** Pauses between looks for a record that another execution may still be writing under our key. */
export const KEY_HELD_PAUSES_MS = [500, 1500, 3000, 5000, 10_000, 10_000];

export type WriteState = 'not_sent' | 'unsettled' | 'done' | 'refused';

/** What is known of one item's write. storedRun.ts keeps it with the execution. */
export interface WriteProgress {
	state: WriteState;
	/** Which of the write's idempotency keys is in use. */
	keyIndex: number;
	/** The different requests that the key may hold. */
	sent: ApiRequest[];
	/** When the first one with an unknown outcome went out. */
	sentAt?: number;
	/** The status of a 5xx, after which Inkress may have the record but not the key. A 500 outranks a 502. */
	serverError?: number;
	/** An update went through with an earlier try's values, and the present ones have yet to. */
	hasEarlierValues?: boolean;
	/** Inkress saved some of an update's values and ignored others. */
	isPartlyWritten?: boolean;
	/** Within one try: the requests that the key turned out not to hold, and the pauses made. */
	ruledOut?: ApiRequest[];
	pauses?: number;
}

/** A `serverError` for any write whose key Inkress may have lost. A gateway's 502 leaves the same doubt. */
export const KEY_IN_DOUBT = 502;

export const NOT_SENT: WriteProgress = { state: 'not_sent', keyIndex: 0, sent: [] };

/** What kind of write this is, and what the node can do to learn its outcome. */
export interface WriteRules {
	/** An update or delete: sending it again makes no second record. */
	isIdempotent: boolean;
	/**
	 * A look-up by `reference` is exact. One by `values` finds only what is unchanged. One by `id` reads
	 * the record of an update, and cannot tell whether the update was made.
	 */
	lookUp?: 'reference' | 'values' | 'id';
	/** Values that differ from an earlier try's are a correction, and not the same update again. */
	isCorrected: boolean;
	/** Looks before every resend, and not only after a 5xx. */
	looksBeforeResend: boolean;
	/** Other executions may use the same keys. */
	isShared: boolean;
	keyCount: number;
	/** Another execution's request under the present key has an unknown outcome. */
	isUnsettledElsewhere?: boolean;
	now: number;
}

/** What has just happened. `isCurrent` is false when the request was an earlier try's, sent again. */
export type WriteEvent =
	| { is: 'start' }
	| { is: 'written'; record: JsonObject; isCurrent: boolean }
	| {
			is: 'failed';
			request: ApiRequest;
			error: InkressError;
			isCurrent: boolean;
			/** What other executions sent under the key. */
			sentElsewhere?: ApiRequest[];
	  }
	| { is: 'looked'; record: JsonObject | undefined; after?: InkressError };

export type NextStep =
	/** The item's present request, unless an earlier one is named. */
	| { do: 'send'; earlier?: ApiRequest }
	| { do: 'lookUp'; after?: InkressError }
	/** Start again after the client's usual back-off, or stop if its retries are used up. */
	| { do: 'retry'; error: InkressError }
	| { do: 'pause'; ms: number }
	| { do: 'finish'; record: JsonObject }
	| { do: 'stop'; error: InkressError };

type Decision = [WriteProgress, NextStep];

export function isSame(a: ApiRequest, b: ApiRequest): boolean {
	return a.path === b.path && JSON.stringify(a.body) === JSON.stringify(b.body);
}

function withSent(progress: WriteProgress, request: ApiRequest): WriteProgress {
	const isNew = !progress.sent.some((other) => isSame(other, request));
	return { ...progress, sent: isNew ? [...progress.sent, request] : progress.sent };
}

function isExpired({ sentAt = Infinity }: WriteProgress, { now }: WriteRules): boolean {
	return now - sentAt > KEY_LIFETIME_MS;
}

function cannotProve(why: string): NextStep {
	const advice =
		'Look for it in Inkress. If it is missing, make it there, or run the workflow in the editor with only this item.';
	return { do: 'stop', error: new InkressError('key_reused', why, advice) };
}

const KEY_FORGOTTEN =
	'An earlier try got no answer, and after 24 hours Inkress no longer remembers it';

/** The first step of a try. An unsettled create is sent again only while its key still protects it. */
function begin(progress: WriteProgress, rules: WriteRules): NextStep {
	const isHarmless = rules.isIdempotent && !rules.looksBeforeResend;
	if (progress.state !== 'unsettled' || isHarmless) return { do: 'send' };
	const expired = isExpired(progress, rules);
	if (rules.lookUp)
		return expired || progress.serverError || rules.looksBeforeResend
			? { do: 'lookUp' }
			: { do: 'send' };
	if (expired) return cannotProve(KEY_FORGOTTEN);
	if (progress.serverError !== 500) return { do: 'send' };
	return cannotProve(
		'Inkress had a fault (HTTP 500), and the node has no way to look for what it saved',
	);
}

/** Moves to the next idempotency key. Call it only on proof that the present one holds no record. */
function nextKey(progress: WriteProgress, rules: WriteRules, error: InkressError): Decision {
	if (progress.keyIndex + 1 >= rules.keyCount)
		return [
			{ ...NOT_SENT, state: 'refused', keyIndex: progress.keyIndex },
			{ do: 'stop', error },
		];
	return [{ ...NOT_SENT, keyIndex: progress.keyIndex + 1 }, { do: 'send' }];
}

function refuse({ keyIndex, sent }: WriteProgress, error: InkressError): Decision {
	return [
		{ state: 'refused', keyIndex, sent },
		{ do: 'stop', error },
	];
}

/** Whether a refusal settles the write: Inkress itself judged these very values, and the key was free when it did. */
function isFinalRefusal(progress: WriteProgress, error: InkressError): boolean {
	const isAboutValues =
		isKind(error, 'invalid_fields', 'refused') && [400, 422].includes(error.facts.status ?? 0);
	return isAboutValues && error.facts.isFromInkress === true && progress.sent.length <= 1;
}

/** After a lost reply, a time-out or a 5xx. The write keeps its key, and becomes unsettled. */
function afterUncertain(
	progress: WriteProgress,
	request: ApiRequest,
	error: InkressError,
	rules: WriteRules,
): Decision {
	const { status = 0, replayed } = error.facts;
	const serverError = status >= 500 && progress.serverError !== 500 ? status : progress.serverError;
	const sentAt = isExpired(progress, rules) ? rules.now : (progress.sentAt ?? rules.now);
	const unsettled: WriteProgress = {
		...withSent(progress, request),
		state: 'unsettled',
		sentAt,
		serverError,
	};
	// A stored 5xx would be replayed for a day. Its request has ended, so a look-up settles it.
	if (replayed && rules.isIdempotent) return nextKey(progress, rules, error);
	return [
		unsettled,
		replayed && rules.lookUp ? { do: 'lookUp', after: error } : { do: 'retry', error },
	];
}

/** After a 409 that says the key holds another request. Sending that one again makes Inkress replay what became of it. */
function afterKeyReused(
	progress: WriteProgress,
	event: WriteEvent & { is: 'failed' },
	rules: WriteRules,
): Decision {
	const { request, error, sentElsewhere = [] } = event;
	const ruledOut = [...(progress.ruledOut ?? []), request];
	const earlier = [...sentElsewhere, ...progress.sent].findLast(
		(candidate) => !ruledOut.some((other) => isSame(other, candidate)),
	);
	if (earlier)
		return [
			{ ...progress, ruledOut },
			{ do: 'send', earlier },
		];

	const next = { ...progress, ruledOut: undefined };
	// The key is this very item's, so the update that it holds is this one, as an earlier run made it.
	const isEarlierUpdate = rules.lookUp === 'id' && rules.isShared;
	if ((rules.lookUp === 'reference' || isEarlierUpdate) && rules.keyCount > 1)
		return [next, { do: 'lookUp', after: error }];
	if (progress.state === 'unsettled') return [next, { do: 'retry', error }];
	if (rules.isShared && rules.keyCount > 1 && !rules.isIdempotent) {
		// The key is this very item's, so what it holds is an earlier run's write.
		const unsettled: WriteProgress = { ...next, state: 'unsettled', sentAt: rules.now };
		return [unsettled, rules.lookUp ? { do: 'lookUp', after: error } : { do: 'stop', error }];
	}
	return rules.isIdempotent ? nextKey(next, rules, error) : refuse(next, error);
}

function afterFailure(
	progress: WriteProgress,
	event: WriteEvent & { is: 'failed' },
	rules: WriteRules,
): Decision {
	const { request, error, isCurrent } = event;
	const { kind, facts } = error;
	const isUnsettled = progress.state === 'unsettled';
	if (facts.uncertain) return afterUncertain(progress, request, error, rules);
	if (kind === 'key_reused') return afterKeyReused(progress, event, rules);
	// A replayed reply shows what happened to the first attempt.
	if (facts.replayed) return nextKey(progress, rules, error);

	// Any 409 may mean that the first request is still running, however it is worded.
	const mayBeRunning = facts.status === 409 && (isUnsettled || rules.isShared);
	const isTurnedAway = isKind(error, 'rate_limited', 'unavailable') || facts.lostTokenRace;
	if (mayBeRunning || isTurnedAway) return [progress, { do: 'retry', error }];
	if (kind === 'cancelled') return [progress, { do: 'stop', error }];

	const tried = isCurrent ? withSent(progress, request) : progress;
	if (!isCurrent) return [tried, { do: 'retry', error }];
	if (!isUnsettled) return refuse(tried, error);
	if (rules.lookUp && rules.lookUp !== 'id') return [tried, { do: 'lookUp', after: error }];
	if (!rules.isIdempotent || !isFinalRefusal(tried, error)) return [tried, { do: 'stop', error }];
	// After a 5xx or a day, a free key does not show that the first attempt changed nothing.
	const [refused, step] = refuse(tried, error);
	const mayHaveLanded = progress.serverError || isExpired(progress, rules);
	return [mayHaveLanded ? { ...refused, hasEarlierValues: true } : refused, step];
}

/** After a look-up found no record. `after` is the refusal that led to it, if one did. */
function afterFindingNothing(
	progress: WriteProgress,
	after: InkressError | undefined,
	rules: WriteRules,
): Decision {
	if (!after) {
		// The first request may still be running, so the key stays.
		if (!isExpired(progress, rules) || rules.lookUp === 'reference')
			return [progress, { do: 'send' }];
		return [progress, cannotProve(KEY_FORGOTTEN)];
	}
	if (after.facts.replayed) return nextKey(progress, rules, after);
	if (after.kind !== 'key_reused') {
		return isFinalRefusal(progress, after)
			? refuse(progress, after)
			: [progress, { do: 'stop', error: after }];
	}
	const { pauses = 0 } = progress;
	if (pauses < KEY_HELD_PAUSES_MS.length)
		return [
			{ ...progress, pauses: pauses + 1 },
			{ do: 'pause', ms: KEY_HELD_PAUSES_MS[pauses] },
		];
	// What holds the key for this long without a record is another execution's stored refusal.
	return progress.state === 'unsettled' || rules.isUnsettledElsewhere
		? [progress, { do: 'stop', error: after }]
		: nextKey(progress, rules, after);
}

function choose(progress: WriteProgress, event: WriteEvent, rules: WriteRules): Decision {
	if (event.is === 'start') return [{ ...progress, ruledOut: undefined }, begin(progress, rules)];
	if (event.is === 'failed') return afterFailure(progress, event, rules);
	if (!event.record)
		return afterFindingNothing(progress, event.is === 'looked' ? event.after : undefined, rules);

	// An earlier try's update went through, and the builder has changed the values since.
	const isOutdated = event.is === 'written' && !event.isCurrent && rules.isIdempotent;
	if (isOutdated && rules.isCorrected) {
		const [next, step] = nextKey(progress, rules, keyReused());
		return [{ ...next, hasEarlierValues: true }, step];
	}
	return [
		{ state: 'done', keyIndex: progress.keyIndex, sent: progress.sent },
		{ do: 'finish', record: event.record },
	];
}

export function decide(progress: WriteProgress, event: WriteEvent, rules: WriteRules): Decision {
	const [next, step] = choose(progress, event, rules);
	return [progress.hasEarlierValues ? { ...next, hasEarlierValues: true } : next, step];
}

export function mayHaveGoneThrough({ state, hasEarlierValues }: WriteProgress): boolean {
	return state === 'unsettled' || (state !== 'done' && hasEarlierValues === true);
}
