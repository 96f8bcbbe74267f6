// Runs a batch against model servers on a made-up clock.
import { Pace } from '../../../nodes/Inkress/api/Pace';

const LIMITERS = {
	'each second of the clock':
		(counts = {}) =>
		(now) =>
			(counts[Math.floor(now / 1000)] = (counts[Math.floor(now / 1000)] ?? 0) + 1) <= 20,
	'a sliding second':
		(times = []) =>
		(now) =>
			!(times.at(-20) > now - 1000) && times.push(now) > 0,
	'a bucket':
		(full = 0) =>
		(now) =>
			full - now <= 950 && (full = Math.max(full, now) + 50) > 0,
};

function runBatch({
	allows = () => true,
	latency = () => 100,
	pace = new Pace(10, true),
	start = 0,
}) {
	let [left, refused, peak, pausedUntil, flying, now] = [1000, 0, 0, 0, [], start];
	for (; left || flying.length; now += 5) {
		for (const { sent, isAllowed } of flying.filter(({ end }) => end <= now)) {
			pace.answer(sent, isAllowed ? 'served' : 'rate_limited', now);
			if (!isAllowed) [left, refused, pausedUntil] = [left + 1, refused + 1, now + 1000];
		}
		flying = flying.filter(({ end }) => end > now);
		if (!left || flying.length >= pace.concurrency || now < Math.max(pausedUntil, pace.nextAt))
			continue;
		const isAllowed = allows(now);
		flying.push({
			sent: pace.send(now, 'POST orders'),
			isAllowed,
			end: now + (isAllowed ? latency(flying.length, now) : 5),
		});
		[left, peak] = [left - 1, Math.max(peak, flying.length)];
	}
	return { seconds: (now - start) / 1000, refused, peak, width: pace.concurrency };
}

test('it widens to 32 while replies stay quick, unless a width is set', () => {
	const latency = () => 400;
	expect([
		runBatch({ latency }).peak,
		runBatch({ latency, pace: new Pace(10, false) }).peak,
	]).toEqual([32, 10]);
});

test('it narrows when more requests only make a queue', () => {
	expect(runBatch({ latency: (flying) => 100 * Math.max(1, flying / 2) ** 2 }).width).toBeLessThan(
		10,
	);
});

test('it widens again when Inkress is slower whatever the width', () => {
	expect(runBatch({ latency: (_flying, now) => (now < 1000 ? 100 : 900) }).width).toBe(32);
});

test.each(Object.keys(LIMITERS))('it settles near a limit of 20 in %s', (name) => {
	for (const start of [0, 300, 600, 900]) {
		const { seconds, refused } = runBatch({ allows: LIMITERS[name](), start });
		expect(seconds).toBeLessThan(57.5);
		expect(refused).toBeLessThan(50);
	}
});

test('one stray 429 does not slow the rest of a batch', () => {
	expect(runBatch({ allows: (now) => now > 0 }).seconds).toBeLessThan(10);
});
