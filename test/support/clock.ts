export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

const realNow = Date.now;

/** Moves this process's clock, which the simulator's follows. */
export function letTimePass(ms) {
	const before = Date.now;
	Date.now = () => before() + ms;
}

export function resetClock() {
	Date.now = realNow;
}

/** Keeps timers of this length from firing. Returns them, for the test to fire. */
export function holdTimers(length) {
	const [held, realSetTimeout] = [[], setTimeout];
	jest
		.spyOn(globalThis, 'setTimeout')
		.mockImplementation((fire, ms, ...more) =>
			ms === length ? held.push(fire) : realSetTimeout(fire, ms, ...more),
		);
	return held;
}
