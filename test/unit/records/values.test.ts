import fc from 'fast-check';
import { DateTime } from 'luxon';

import { CURRENCIES, ORDER_STATUSES } from '../../../nodes/Inkress/records/codes';
import { InkressError } from '../../../nodes/Inkress/records/InkressError';
import * as values from '../../../nodes/Inkress/records/values';

const ZONE = 'America/Jamaica';
const amount = (value) => values.readAmount(value, 'Total', 'JMD');
const date = (value) => new Date(values.readDate(value, 'Since', ZONE)).toISOString();
const id = (value) => values.readId(value, 'Order');
const status = (value) => values.readName(value, 'Status', ORDER_STATUSES);

describe('amounts', () => {
	test.each([
		1250.5,
		' 1250.50 ',
		'1,250.50',
		'J$1,250.50',
		'JMD 1 250,50',
		'1.250,50',
		'$1250.5',
		'1250,5 jmd',
		'1\u00a0250.50',
		"1'250.50",
		'JMD $1,250.50',
		'１２５０.５',
	])('%j is 1250.5', (value) => expect(amount(value)).toBe(1250.5));

	test.each([
		['1,000', 1000],
		[0.1 + 0.2, 0.3],
		[1.005, 1.01],
		['0.125', 0.13],
		['1.250.000', 1_250_000],
		['.5', 0.5],
		[0, 0],
		[1.25, 1.25],
	])('%j is %d', (value, expected) => expect(amount(value)).toBe(expected));

	test.each([
		['1.250', 'could mean 1250 or 1.25'],
		['US$20', "is in USD while 'Currency' is JMD"],
		['20 EUR', 'is not an amount in JMD or USD'],
		['5k', 'is not an amount in JMD or USD'],
		...['', '  ', null, undefined].map((value) => [value, "'Total' is empty"]),
		...[-5, '-5', 'J$-5', '(5.00)', '−5'].map((value) => [value, 'is negative']),
		...[NaN, 'NaN', '€20', '1,25,0', '12 50', '1e3', '0,125', '5-', '.', true, [5], {}].map(
			(value) => [value, 'is not an amount'],
		),
		[Infinity, 'is too large'],
	])('%j is refused: %s', (value, reason) => expect(() => amount(value)).toThrow(reason));

	test('a currency mark is refused where there is no currency to hold it against', () => {
		expect(() => values.readAmount('US$20', 'Price')).toThrow(
			'names a currency that this node cannot check',
		);
	});

	test('any amount survives the way that any of these locales writes it', () => {
		const locale = fc.constantFrom('en-JM', 'de-DE', 'fr-FR', 'de-CH', 'es-ES', 'sv-SE');
		fc.assert(
			fc.property(
				fc.integer({ min: 0, max: 1e13 }),
				locale,
				fc.constantFrom('', '$', 'J$', ' JMD '),
				(cents, name, mark) => {
					expect(
						amount(mark + (cents / 100).toLocaleString(name, { minimumFractionDigits: 2 })),
					).toBe(cents / 100);
				},
			),
		);
	});

	test('a computed sum comes out in whole cents', () => {
		fc.assert(
			fc.property(fc.nat(1e9), fc.nat(1e9), (a, b) =>
				expect(amount(a / 100 + b / 100)).toBe((a + b) / 100),
			),
		);
	});
});

describe('dates', () => {
	const MIDNIGHT = '2026-03-04T05:00:00.000Z';
	const millis = Date.parse(MIDNIGHT);

	test.each([
		...[
			MIDNIGHT,
			'2026-03-04T06:00:00+01:00',
			'2026-03-04T00:00:00',
			'2026-03-04 00:00',
			' 2026-03-04 ',
			'2026/3/4',
			'20260304',
		],
		...[
			'4 March 2026',
			'4th mar 2026',
			'March 4, 2026',
			'Mar 4 2026 12:00am',
			'04-Mar-2026',
			'Wed, 04 Mar 2026 05:00:00 GMT',
		],
		...[
			millis,
			millis / 1000,
			String(millis / 1000),
			new Date(millis),
			DateTime.fromMillis(millis),
		],
	])('%j is midnight in Jamaica', (value) => expect(date(value)).toBe(MIDNIGHT));

	test.each(['25/03/2026', '3/25/2026', '25.03.2026 0:00'])('%j has one reading', (value) => {
		expect(date(value)).toBe('2026-03-25T05:00:00.000Z');
	});

	test('03/04/2026 has two', () =>
		expect(() => date('03/04/2026')).toThrow('could be read day first or month first'));

	test.each([
		'soon',
		'31/02/2026',
		'2026-13-01',
		'10:30',
		'2026',
		'4/3/26',
		46_085,
		new Date(NaN),
		{},
		true,
	])('%j is refused', (value) => {
		expect(() => date(value)).toThrow('is not a date');
	});

	test('any moment survives each notation', () => {
		const notation = fc.constantFrom(
			(time) => time.toISO(),
			(time) => time.toISO({ includeOffset: false }),
			(time) => time.toFormat('d MMMM yyyy h:mm:ss a', { locale: 'en-US' }),
			(time) => time.toSeconds(),
			(time) => time.toMillis(),
			(time) => time.toJSDate(),
		);
		fc.assert(
			fc.property(fc.integer({ min: 5e8, max: 4e9 }), notation, (seconds, write) => {
				expect(
					values.readDate(write(DateTime.fromSeconds(seconds, { zone: ZONE })), 'Since', ZONE),
				).toBe(seconds * 1000);
			}),
		);
	});
});

describe('other values', () => {
	test.each([42, '42', ' 42 ', '#42', '42.0'])('%j is the ID 42', (value) =>
		expect(id(value)).toBe(42),
	);

	test.each(['', undefined, 'undefined', '4/2', '42?x', '..', '42.5', -1, 0, '4e2', 1e21, [42]])(
		'%j is no ID',
		(value) => {
			expect(() => id(value)).toThrow(/^'Order' is /);
		},
	);

	test.each([
		[' PAID ', 'paid'],
		['canceled', 'cancelled'],
		[3, 'paid'],
		['32', 'partial'],
		['error', 'failed'],
	])('the status %j is %s', (value, name) => {
		expect(status(value)).toBe(name);
	});

	test.each(['settled', 99, 'constructor'])(
		'the status %j is refused with the valid ones',
		(value) => {
			expect(() => status(value)).toThrow(
				expect.objectContaining({ advice: expect.stringContaining('pending, failed, paid') }),
			);
		},
	);

	test('currencies come in any case, or by ID', () => {
		expect(
			[' usd', 'Jmd', 2].map((value) => values.readName(value, 'Currency', CURRENCIES)),
		).toEqual(['USD', 'JMD', 'USD']);
	});

	test('an email is trimmed and lower-cased, and must be one address', () => {
		expect(values.readEmail(' Kay@Example.test ', 'Email')).toBe('kay@example.test');
		for (const value of ['kay', 'a@b c@d', '@x'])
			expect(() => values.readEmail(value, 'Email')).toThrow('is not an email address');
	});

	test('a number becomes text, unless it has lost digits', () => {
		expect(values.readText(18765550142, 'Phone')).toBe('18765550142');
		expect(() => values.readText(2 ** 60, 'Reference ID')).toThrow('too many digits');
		expect(() => values.readText({}, 'Title')).toThrow("'Title' is an object, which is not text");
	});

	test('JSON is an object, or text holding one', () => {
		for (const value of [{ a: 1 }, ' {"a": 1} '])
			expect(values.readObject(value, 'Metadata')).toEqual({ a: 1 });
		for (const value of ['[1]', [1], '5', 'null', '{a: 1}'])
			expect(() => values.readObject(value, 'Metadata')).toThrow('is not a JSON object');
		expect(() => values.readObject(`${'{"a":'.repeat(65)}1${'}'.repeat(65)}`, 'Metadata')).toThrow(
			'more than 64 levels',
		);
	});
});

test.each([
	['readAmount', ['JMD'], Number.isFinite],
	['readDate', [ZONE], Number.isInteger],
	['readId', [], Number.isSafeInteger],
	['readCount', [0], Number.isSafeInteger],
	['readDegrees', [90], Number.isFinite],
	['readBoolean', [], (result) => typeof result === 'boolean'],
	['readText', [], (result) => result !== ''],
	['readEmail', [], (result) => result.includes('@')],
	['readUrl', [], URL.canParse],
	['readName', [ORDER_STATUSES], (result) => ORDER_STATUSES.names.includes(result)],
	['readObject', [], (result) => typeof result === 'object'],
])('%s gives a clean result or our own message for anything', (reader, more, isClean) => {
	const nearMiss = fc.string({
		unit: fc.constantFrom(...'0123456789.,/-:+ #$TZJe', 'Mar', 'USD', '2026', '\ud800'),
	});
	const anything = fc.oneof(
		fc.anything({ withDate: true, withBigInt: true, withNullPrototype: true }),
		fc.string({ unit: 'binary' }),
		fc.json(),
		nearMiss,
	);
	fc.assert(
		fc.property(anything, (value) => {
			let result;
			try {
				result = values[reader](value, 'Label', ...more);
			} catch (error) {
				return error instanceof InkressError && error.message.startsWith("'Label' is ");
			}
			return isClean(result);
		}),
		{ numRuns: 1500 },
	);
});
