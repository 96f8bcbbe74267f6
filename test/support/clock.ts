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
