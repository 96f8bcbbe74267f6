import { parseRetryAfter, retryDelay } from '../../../nodes/Inkress/api/retry';

test('the delay doubles up to 8 seconds, and half of it is random', () => {
	const delays = (random) => [0, 1, 2, 3, 4, 9].map((retries) => retryDelay(retries, 0, random));
	expect(delays(1)).toEqual([500, 1000, 2000, 4000, 8000, 8000]);
	expect(delays(0)).toEqual([250, 500, 1000, 2000, 4000, 4000]);
});

test('the delay is never less than Inkress asks for', () => {
	expect(retryDelay(0, 30_000, 0)).toBe(30_000);
});

test.each([
	['2', 2000],
	['0.5', 500],
	['soon', undefined],
	[undefined, undefined],
])('Retry-After %j is %j', (header, ms) => {
	expect(parseRetryAfter(header, Date.now())).toBe(ms);
});
