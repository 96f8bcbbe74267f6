import {
	decide,
	KEY_HELD_PAUSES_MS,
	NOT_SENT,
} from '../../../nodes/Inkress/actions/writes/writeState';
import { InkressError } from '../../../nodes/Inkress/records/InkressError';
import { DAY } from '../../support/clock.cts';

const [request, earlier] = [2, 1].map((total) => ({
	method: 'POST',
	path: '/orders',
	body: { total },
}));
const RULES = {
	isIdempotent: false,
	lookUp: 'reference',
	looksBeforeResend: false,
	isCorrected: true,
	isShared: false,
	keyCount: 20,
	now: 1000,
};
const UNSETTLED = { state: 'unsettled', keyIndex: 0, sent: [request], sentAt: 0 };

const error = (kind, facts) => new InkressError(kind, kind, '', facts);
const failed = (...cause) => ({ is: 'failed', request, error: error(...cause), isCurrent: true });
const nothingFound = (...cause) => ({
	is: 'looked',
	after: cause.length ? error(...cause) : undefined,
});
const START = { is: 'start' };
const VERDICT = ['refused', { status: 422, isFromInkress: true }];
const GATEWAY = ['not_found', { status: 404 }];

test.each([
	['a first refusal keeps the key', NOT_SENT, failed(...VERDICT), {}, 'refused 0 stop'],
	['a lost reply', NOT_SENT, failed('unavailable', { uncertain: true }), {}, 'unsettled 0 retry'],
	['a 429', NOT_SENT, failed('rate_limited', { status: 429 }), {}, 'not_sent 0 retry'],
	['a replayed refusal', UNSETTLED, failed('refused', { replayed: true }), {}, 'not_sent 1 send'],
	[
		'the same under an own key',
		UNSETTLED,
		failed('refused', { replayed: true }),
		{ keyCount: 1 },
		'refused 0 stop',
	],
	["a gateway's 404 after a lost reply", UNSETTLED, failed(...GATEWAY), {}, 'unsettled 0 lookUp'],
	[
		'the same with no look-up',
		UNSETTLED,
		failed(...GATEWAY),
		{ lookUp: undefined },
		'unsettled 0 stop',
	],
	[
		'the same when the look-up finds nothing',
		UNSETTLED,
		nothingFound(...GATEWAY),
		{},
		'unsettled 0 stop',
	],
	[
		"Inkress's own refusal, and no record",
		UNSETTLED,
		nothingFound(...VERDICT),
		{},
		'refused 0 stop',
	],
	[
		'any 409 after a lost reply',
		UNSETTLED,
		failed('refused', { status: 409 }),
		{},
		'unsettled 0 retry',
	],
	['a retry after a lost reply', UNSETTLED, START, {}, 'unsettled 0 send'],
	['a retry of a payout', UNSETTLED, START, { looksBeforeResend: true }, 'unsettled 0 lookUp'],
	['a retry after a 5xx', { ...UNSETTLED, serverError: 502 }, START, {}, 'unsettled 0 lookUp'],
	[
		'a retry after a 500, with no look-up',
		{ ...UNSETTLED, serverError: 500 },
		START,
		{ lookUp: undefined },
		'unsettled 0 stop',
	],
	['a retry a day later', UNSETTLED, START, { now: DAY }, 'unsettled 0 lookUp'],
	[
		'no reference is found a day later',
		UNSETTLED,
		nothingFound(),
		{ now: DAY },
		'unsettled 0 send',
	],
	[
		'no values are found a day later',
		UNSETTLED,
		nothingFound(),
		{ now: DAY, lookUp: 'values' },
		'unsettled 0 stop',
	],
	[
		'the key holds our earlier values',
		{ ...UNSETTLED, sent: [earlier] },
		failed('key_reused'),
		{},
		'unsettled 0 send',
	],
	["the key holds someone else's", NOT_SENT, failed('key_reused'), {}, 'not_sent 0 lookUp'],
	['they have made no record yet', NOT_SENT, nothingFound('key_reused'), {}, 'not_sent 0 pause'],
	[
		'they never make one',
		{ ...NOT_SENT, pauses: KEY_HELD_PAUSES_MS.length },
		nothingFound('key_reused'),
		{},
		'not_sent 1 send',
	],
	[
		'an update with earlier values went through',
		UNSETTLED,
		{ is: 'written', record: {} },
		{ isIdempotent: true },
		'not_sent 1 send',
	],
	[
		'the same, when the builder has corrected nothing',
		UNSETTLED,
		{ is: 'written', record: {} },
		{ isIdempotent: true, isCorrected: false },
		'done 0 finish',
	],
	[
		"the key holds another run's update",
		NOT_SENT,
		failed('key_reused'),
		{ isIdempotent: true, isShared: true, lookUp: 'id' },
		'not_sent 0 lookUp',
	],
	[
		'a create with earlier values went through',
		UNSETTLED,
		{ is: 'written', record: {} },
		{},
		'done 0 finish',
	],
])('%s', (_case, known, event, rules, expected) => {
	const [{ state, keyIndex }, step] = decide(known, event, { ...RULES, ...rules });
	expect(`${state} ${keyIndex} ${step.do}`).toBe(expected);
});
