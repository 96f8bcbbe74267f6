import { Throttle } from '../../nodes/Inkress/api/Throttle';

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

const realNow = Date.now;
let offset = 0;

/** Moves this process's clock, which the simulator's follows. */
export function letTimePass(ms) {
	offset += ms;
	Date.now = () => realNow() + offset;
}

export function resetClock() {
	offset = 0;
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

/** The client's pauses move the clock on, and take no real time. */
export function skipPauses(Pauser = Throttle) {
	jest.spyOn(Pauser.prototype, 'wait').mockImplementation(async (ms) => {
		letTimePass(Math.ceil(ms));
		await new Promise((resolve) => setImmediate(resolve));
	});
}
