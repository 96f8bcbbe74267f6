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

	test.each(['soon', '31/02/2026', '2026-13-01', '10:30', '2026', 4608, new Date(NaN), {}, true])(
		'%j is refused',
		(value) => {
			expect(() => date(value)).toThrow('is not a date');
		},
	);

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
			fc.property(fc.integer({ min: 1e9, max: 1.89e9 }), notation, (seconds, write) => {
				expect(
					values.readDate(write(DateTime.fromSeconds(seconds, { zone: ZONE })), 'Since', ZONE),
				).toBe(seconds * 1000);
			}),
		);
	});
});

describe('what people and their tools hand over', () => {
	const AFTERNOON = '2026-12-25T20:45:00.000Z';

	test.each([
		...[
			'2026-12-25 3:45 PM',
			'December 25, 2026 at 3:45 PM',
			'Fri, Dec 25, 2026 3:45 p.m.',
			'25th of December 2026 15:45',
		],
		...[
			'2026-12-25 15:45:00 EST',
			'2026-12-25 20:45:00 UTC',
			'2026-12-25 15:45:00.000 -05:00',
			'25/12/2026 21:45 GMT+1',
		],
		...[
			'Fri Dec 25 2026 15:45:00 GMT-0500 (Eastern Standard Time)',
			'2026-12-25 15:45 America/Jamaica',
			'2026-12-25 3:45\u202fPM',
		],
		...[
			46381.65625,
			'46381,65625',
			'20261225154500',
			'"2026-12-25T15:45"',
			'Fri, 25 Dec 2026 14:45:00 CST',
		],
	])('%j is a quarter to four in Jamaica', (value) => expect(date(value)).toBe(AFTERNOON));

	test.each([
		['Friday, December 25, 2026', '2026-12-25T05:00:00.000Z'],
		['Dec 25, 2026 3pm', '2026-12-25T20:00:00.000Z'],
		[46381, '2026-12-25T05:00:00.000Z'],
	])('%j is %s', (value, expected) => expect(date(value)).toBe(expected));

	test.each([
		...['AST', 'CST', 'IST', 'BST'].map((zone) => [
			`2026-12-25 15:45:00 ${zone}`,
			'several meanings',
		]),
		...['2026122515', 2026122515, '202612251545'].map((value) => [
			value,
			'a date or a count of seconds',
		]),
		...['12/25/26', '25-Dec-26', 'Dec 25, 26'].map((value) => [value, 'a year of two digits']),
		['Monday, December 25, 2026', 'is a Friday'],
	])('the date %j is refused: %s', (value, cause) => expect(() => date(value)).toThrow(cause));

	test.each([
		'J $1,200',
		'$1,200 JA',
		'$JMD 1,200',
		'JA$ 1200',
		'1,200 Jamaican dollars',
		'\u200e"1200"',
	])('%j is 1200', (value) => expect(amount(value)).toBe(1200));

	test('currency marks name a currency', () => {
		expect(values.readAmount('US $20.00', 'Total', 'USD')).toBe(20);
		expect(() => amount('20 U.S. dollars')).toThrow('is in USD');
		expect(
			['JMD$', 'J$', 'US', 'US Dollar'].map((value) =>
				values.readName(value, 'Currency', CURRENCIES),
			),
		).toEqual(['JMD', 'JMD', 'USD', 'USD']);
		expect(() => values.readName('$', 'Currency', CURRENCIES)).toThrow('not a known value');
	});

	test.each([
		...[
			'Kay Reid <kay@example.test>',
			'"Reid, Kay" <Kay@example.test>',
			'<kay@example.test>',
			'kay@example.test (Kay)',
		],
		...[
			'kay@example.test.',
			'\ufeffkay\u200b@example.test\u00a0',
			'"kay@example.test",',
			'mailto:kay@example.test',
		],
		...[
			'<mailto:kay@example.test|kay@example.test>',
			'[Kay](mailto:kay@example.test)',
			'kay＠example.test',
		],
		{ value: [{ address: 'kay@example.test', name: 'Kay' }] },
	])('%j is one clean address', (value) =>
		expect(values.readEmail(value, 'Email')).toBe('kay@example.test'),
	);

	test.each(['A <a@example.test>, B <b@example.test>', 'a@example.test, B <b@example.test>'])(
		'%j is not one address',
		(value) => expect(() => values.readEmail(value, 'Email')).toThrow('is not an email address'),
	);

	test('exact text loses wrappers and invisible characters, and prose keeps its quotes and emoji', () => {
		for (const value of ['\u202a007\u202c', '="007"', "'007", '`007`', '“007”', 'tel:007'])
			expect(values.readCode(value, 'Phone')).toBe('007');
		expect(values.readText('\u200b"Chef" 👩\u200d🍳\u00ad', 'Title')).toBe('"Chef" 👩\u200d🍳');
		expect(values.isBlank('\u200b ')).toBe(true);
	});

	test('switches and counts', () => {
		expect(['Y', 'n', 'On'].map((value) => values.readBoolean(value, 'Public'))).toEqual([
			true,
			false,
			true,
		]);
		for (const value of ['2.0000', '2,0', '2x', 0.6 / 0.3, 0.3 / 0.1 - 1])
			expect(values.readCount(value, 'Quantity', 1)).toBe(2);
		expect(() => values.readCount('2.000', 'Quantity', 1)).toThrow('not a whole number');
	});

	test.each([
		['{"a": 1,}', 'a comma too many near character 9'],
		["{'a': 1}", 'not a straight double one near character 2'],
		['{"a": "5" tall"}', 'a stray quote or a missing comma near character 11'],
		['{"a": [1, 2,]}', 'a comma too many near character 13'],
		['{"a": "b', 'ends before'],
	])('the JSON %s has %s', (value, cause) =>
		expect(() => values.readObject(value, 'Metadata')).toThrow(cause),
	);

	test('JSON in a code fence is read, and a space in a URL is named', () => {
		expect(values.readObject('```json\n{"a": 1}\n```', 'Metadata')).toEqual({ a: 1 });
		expect(() => values.readUrl('https://example.test/a b', 'URL')).toThrow(
			'a space at character 23',
		);
	});

	test.each([
		[[{ id: 42, qty: 3 }], 3],
		['[{"Product ID": "42", "Quantity": "3"}]', 3],
		[{ items: [{ id: 42, quantity: 3, price: 500 }] }, 3],
		['{"ID": 42}', 1],
		['[42]', 1],
	])('the cart %j has %i', (cart, quantity) =>
		expect(values.readCart(cart)).toEqual([{ id: 42, quantity }]),
	);

	test.each([
		[{ id: 42, amount: 3 }, 'the unknown key "amount" and no quantity'],
		[{ id: 42, quantity: null }, "'Quantity' is empty"],
		[{ id: 42, qty: '' }, "'Quantity' is empty"],
		[{ id: 42, qty: 2, quantity: 3 }, 'two different quantities'],
	])('the cart line %j is refused', (line, cause) =>
		expect(() => values.readCart([line])).toThrow(cause),
	);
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
		for (const value of ['[1]', [1], '5', 'null'])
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
	['readCode', [], (result) => result !== ''],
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
