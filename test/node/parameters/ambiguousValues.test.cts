// Values that are easy to read as something else.
import {
	readCart,
	readDate,
	readEmail,
	readId,
	readText,
} from '../../../nodes/Inkress/records/values';
import { useStand } from '../../support/Stand.cts';

const stand = useStand();
const orRefused = (read) => {
	try {
		return read();
	} catch {
		return 'refused';
	}
};

describe('what release 0.1.0 read', () => {
	test.each([
		{ id: 42, variant_id: 7, quantity: 2 },
		{ id: 42, product: 'Mug', quantity: 2 },
		{ id: 42, quantity: 2, units: 'kg' },
		{ id: 42, quantity: 2, count: 12 },
	])('the cart line %j still sells two of product 42', (line) => {
		expect(readCart([line], () => {})).toEqual([{ id: 42, quantity: 2 }]);
	});

	test.each([
		['2026-12-25 15:45:00.123456+00', '2026-12-25T15:45:00.123Z'],
		['2026-12-25 15:45:00.123456-05:00', '2026-12-25T20:45:00.123Z'],
		['2026-12-25 15', '2026-12-25T20:00:00.000Z'],
		['2026-12-25 15:45:00 Etc/GMT+5', '2026-12-25T20:45:00.000Z'],
		['2026-12-25 15:45:00 Jamaica', '2026-12-25T20:45:00.000Z'],
		['2026-12-25 15:45:00.12+00', '2026-12-25T15:45:00.120Z'],
		['2026-12-25 15:45:00.123456 UTC', '2026-12-25T15:45:00.123Z'],
	])('the database timestamp %s is still a date', (text, iso) => {
		expect(new Date(readDate(text, 'Created After', 'America/Jamaica')).toISOString()).toBe(iso);
	});
});

describe('is read rightly or refused', () => {
	test.each(['1.000', '12.000'])('the ID %s from a sheet with dots for thousands', (text) => {
		expect(orRefused(() => readId(text, 'Order'))).toBe('refused');
	});

	test.each(['SMTP:kay@example.test', 'Email:kay@example.test'])('the address %s', (text) => {
		expect(readEmail(text, 'Email')).toBe('kay@example.test');
	});

	test('the time span December 25, 2026 10:00-11:00', () => {
		const read = () =>
			new Date(readDate('December 25, 2026 10:00-11:00', 'Date', 'America/Jamaica')).toISOString();
		expect(orRefused(read)).toBe('refused');
	});
});

test("Word's soft line break does not join two words", () => {
	expect(readText('Apt 4\v12 Hope Rd', 'Street')).toMatch(/^Apt 4\s12 Hope Rd$/);
});

test('version 1.1 refuses a reference in Custom Fields whose expression lacks a part', async () => {
	const customFields = '={"reference_id": "pay-{{ $json.missing }}"}';
	const { error, items } = await stand.run(
		'payout.create',
		stand.payout({ additionalFields: { customFields } }),
		{ typeVersion: 1.1, items: [{}, {}, {}] },
	);
	expect(items.map(({ id }) => id)).toEqual([]);
	expect(error).toBeDefined();
});
