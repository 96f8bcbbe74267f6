// Decides what becomes of a write: from what is known and the latest event to the next step. It is
// pure. Two rules run through it. A key is given up only on proof that it holds no record, and a
// refusal is no such proof once a reply has been lost, since a gateway sends those too.
import { KEY_LIFETIME_MS } from '../../api/idempotency';
import { keyReused } from '../../api/refusals';
import type { ApiRequest } from '../../api/transport';
import { InkressError, isKind } from '../../records/InkressError';
import type { JsonObject } from '../../records/json';

/** Pauses between looks for a record that another execution may still be writing under our key. */
export const PATIENCE_MS = [500, 1500, 3000, 5000, 10_000, 10_000];

/** What is known of one item's write. It is stored with the execution. */
export interface Known {
	state: 'not_sent' | 'unsettled' | 'done' | 'refused';
	/** Which of the write's keys is in use. */
	turn: number;
	/** The different requests that the key may hold. */
	sent: ApiRequest[];
	/** When the first one with an unknown outcome went out. */
	sentAt?: number;
	/** Inkress may commit, answer with a 5xx and keep no key. A 500 outranks a gateway's 502. */
	serverError?: number;
	/** An update went through with an earlier try's values, and the present ones have yet to. */
	hasEarlierValues?: boolean;
	/** Inkress saved some of an update's values and ignored others. */
	isPartlyWritten?: boolean;
	/** Within one try: the requests that the key turned out not to hold, and the pauses made. */
	ruledOut?: ApiRequest[];
	pauses?: number;
}

export const NOT_SENT: Known = { state: 'not_sent', turn: 0, sent: [] };

export interface Rules {
	/** An update or delete: sending it again makes no second record. */
	isRepeatable: boolean;
	/** A look-up by `reference` is exact. One by `values` finds only what is unchanged. */
	lookUp?: 'reference' | 'values';
	/** Looks before every resend, and not only after a 5xx. */
	isCautious: boolean;
	/** Other executions may use the same keys. */
	isShared: boolean;
	keyCount: number;
	/** Another execution's request under the present key has an unknown outcome. */
	isUnsettledElsewhere?: boolean;
	now: number;
}

export type Event =
	| { is: 'start' }
	| { is: 'written'; record: JsonObject; isCurrent: boolean }
	| {
			is: 'failed';
			request: ApiRequest;
			error: InkressError;
			isCurrent: boolean;
			/** What another execution sent under the key. */
			sentElsewhere?: ApiRequest;
	  }
	| { is: 'looked'; record: JsonObject | undefined; after?: InkressError };

export type Step =
	/** The item's present request, unless an earlier one is named. */
	| { do: 'send'; earlier?: ApiRequest }
	| { do: 'lookUp'; after?: InkressError }
	/** Start again after the client's usual back-off, or stop if its retries are used up. */
	| { do: 'retry'; error: InkressError }
	| { do: 'pause'; ms: number }
	| { do: 'finish'; record: JsonObject }
	| { do: 'stop'; error: InkressError };

type Decision = [Known, Step];

export function isSame(a: ApiRequest, b: ApiRequest): boolean {
	return a.path === b.path && JSON.stringify(a.body) === JSON.stringify(b.body);
}

function withSent(known: Known, request: ApiRequest): Known {
	const isNew = !known.sent.some((other) => isSame(other, request));
	return { ...known, sent: isNew ? [...known.sent, request] : known.sent };
}

function isExpired({ sentAt = Infinity }: Known, { now }: Rules): boolean {
	return now - sentAt > KEY_LIFETIME_MS;
}

function cannotProve(why: string): Step {
	const advice = 'Look in Inkress for the record. If it is not there, start a new execution.';
	return { do: 'stop', error: new InkressError('key_reused', why, advice) };
}

const KEY_FORGOTTEN = 'Inkress no longer remembers the idempotency key of an earlier try';

function begin(known: Known, rules: Rules): Step {
	if (known.state !== 'unsettled' || rules.isRepeatable) return { do: 'send' };
	const expired = isExpired(known, rules);
	if (rules.lookUp)
		return expired || known.serverError || rules.isCautious ? { do: 'lookUp' } : { do: 'send' };
	if (expired) return cannotProve(KEY_FORGOTTEN);
	if (known.serverError !== 500) return { do: 'send' };
	return cannotProve(
		'Inkress answered with HTTP 500, and the node has no way to look for the record',
	);
}

/** Only on proof that the present key holds no record. */
function nextKey(known: Known, rules: Rules, error: InkressError): Decision {
	if (known.turn + 1 >= rules.keyCount)
		return [
			{ ...NOT_SENT, state: 'refused', turn: known.turn },
			{ do: 'stop', error },
		];
	return [{ ...NOT_SENT, turn: known.turn + 1 }, { do: 'send' }];
}

function refuse({ turn, sent }: Known, error: InkressError): Decision {
	return [
		{ state: 'refused', turn, sent },
		{ do: 'stop', error },
	];
}

/** Inkress itself judged these very values, and the key was free when it did. */
function isVerdict(known: Known, error: InkressError): boolean {
	const isAboutValues =
		isKind(error, 'invalid_fields', 'refused') && [400, 422].includes(error.facts.status ?? 0);
	return isAboutValues && error.facts.isFromInkress === true && known.sent.length <= 1;
}

function afterUncertain(
	known: Known,
	request: ApiRequest,
	error: InkressError,
	rules: Rules,
): Decision {
	const { status = 0, replayed } = error.facts;
	const serverError = status >= 500 && known.serverError !== 500 ? status : known.serverError;
	const sentAt = isExpired(known, rules) ? rules.now : (known.sentAt ?? rules.now);
	const unsettled: Known = { ...withSent(known, request), state: 'unsettled', sentAt, serverError };
	// A stored 5xx would be replayed for a day. Its request has ended, so a look-up settles it.
	if (replayed && rules.isRepeatable) return nextKey(known, rules, error);
	return [
		unsettled,
		replayed && rules.lookUp ? { do: 'lookUp', after: error } : { do: 'retry', error },
	];
}

/** The key holds another request. Sending that one again makes Inkress replay what became of it. */
function afterKeyReused(known: Known, event: Event & { is: 'failed' }, rules: Rules): Decision {
	const { request, error, sentElsewhere } = event;
	const ruledOut = [...(known.ruledOut ?? []), request];
	const earlier = [...known.sent, ...(sentElsewhere ? [sentElsewhere] : [])].findLast(
		(candidate) => !ruledOut.some((other) => isSame(other, candidate)),
	);
	if (earlier)
		return [
			{ ...known, ruledOut },
			{ do: 'send', earlier },
		];

	const next = { ...known, ruledOut: undefined };
	if (rules.lookUp === 'reference' && rules.keyCount > 1)
		return [next, { do: 'lookUp', after: error }];
	if (known.state === 'unsettled') return [next, { do: 'retry', error }];
	if (rules.isShared && rules.keyCount > 1 && !rules.isRepeatable) {
		// The key is this very item's, so what it holds is an earlier run's write.
		const unsettled: Known = { ...next, state: 'unsettled', sentAt: rules.now };
		return [unsettled, rules.lookUp ? { do: 'lookUp', after: error } : { do: 'stop', error }];
	}
	return rules.isRepeatable ? nextKey(next, rules, error) : refuse(next, error);
}

function afterFailure(known: Known, event: Event & { is: 'failed' }, rules: Rules): Decision {
	const { request, error, isCurrent } = event;
	const { kind, facts } = error;
	const isUnsettled = known.state === 'unsettled';
	if (facts.uncertain) return afterUncertain(known, request, error, rules);
	if (kind === 'key_reused') return afterKeyReused(known, event, rules);
	// A replayed reply shows what happened to the first attempt.
	if (facts.replayed) return nextKey(known, rules, error);

	// Any 409 may mean that the first request is still running, however it is worded.
	const mayBeRunning = facts.status === 409 && (isUnsettled || rules.isShared);
	const isTurnedAway = isKind(error, 'rate_limited', 'unavailable') || facts.lostTokenRace;
	if (mayBeRunning || isTurnedAway) return [known, { do: 'retry', error }];
	if (kind === 'cancelled') return [known, { do: 'stop', error }];

	const tried = isCurrent ? withSent(known, request) : known;
	if (!isCurrent) return [tried, { do: 'retry', error }];
	if (!isUnsettled) return refuse(tried, error);
	if (rules.lookUp) return [tried, { do: 'lookUp', after: error }];
	if (!rules.isRepeatable || !isVerdict(tried, error)) return [tried, { do: 'stop', error }];
	// After a 5xx or a day, a free key does not show that the first attempt changed nothing.
	const [refused, step] = refuse(tried, error);
	const mayHaveLanded = known.serverError || isExpired(known, rules);
	return [mayHaveLanded ? { ...refused, hasEarlierValues: true } : refused, step];
}

function afterFindingNothing(
	known: Known,
	after: InkressError | undefined,
	rules: Rules,
): Decision {
	if (!after) {
		// The first request may still be running, so the key stays.
		if (!isExpired(known, rules) || rules.lookUp === 'reference') return [known, { do: 'send' }];
		return [known, cannotProve(KEY_FORGOTTEN)];
	}
	if (after.facts.replayed) return nextKey(known, rules, after);
	if (after.kind !== 'key_reused') {
		return isVerdict(known, after) ? refuse(known, after) : [known, { do: 'stop', error: after }];
	}
	const { pauses = 0 } = known;
	if (pauses < PATIENCE_MS.length)
		return [
			{ ...known, pauses: pauses + 1 },
			{ do: 'pause', ms: PATIENCE_MS[pauses] },
		];
	// What holds the key for this long without a record is another execution's stored refusal.
	return known.state === 'unsettled' || rules.isUnsettledElsewhere
		? [known, { do: 'stop', error: after }]
		: nextKey(known, rules, after);
}

function choose(known: Known, event: Event, rules: Rules): Decision {
	if (event.is === 'start') return [{ ...known, ruledOut: undefined }, begin(known, rules)];
	if (event.is === 'failed') return afterFailure(known, event, rules);
	if (!event.record)
		return afterFindingNothing(known, event.is === 'looked' ? event.after : undefined, rules);

	// An earlier try's update went through, and the values have changed since.
	const isOutdated = event.is === 'written' && !event.isCurrent && rules.isRepeatable;
	if (isOutdated) {
		const [next, step] = nextKey(known, rules, keyReused());
		return [{ ...next, hasEarlierValues: true }, step];
	}
	return [
		{ state: 'done', turn: known.turn, sent: known.sent },
		{ do: 'finish', record: event.record },
	];
}

export function decide(known: Known, event: Event, rules: Rules): Decision {
	const [next, step] = choose(known, event, rules);
	return [known.hasEarlierValues ? { ...next, hasEarlierValues: true } : next, step];
}

export function mayHaveGoneThrough({ state, hasEarlierValues }: Known): boolean {
	return state === 'unsettled' || (state !== 'done' && hasEarlierValues === true);
}
