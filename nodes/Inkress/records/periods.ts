import { DateTime } from 'luxon';

/** STORED FORMAT. These names go into references, so a change would let a period be paid twice. */
const FORMATS = { day: 'yyyy-MM-dd', month: 'yyyy-MM', week: "kkkk-'W'WW" };

export type Period = keyof typeof FORMATS;
export const PERIODS = Object.keys(FORMATS) as Period[];

/** Names the day, month or ISO week that a moment falls in, such as 2026-W10. */
export function periodName(period: Period, millis: number, zone: string): string {
	return DateTime.fromMillis(millis, { zone, locale: 'en-US' }).toFormat(FORMATS[period]);
}
