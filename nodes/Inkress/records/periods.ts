import { DateTime } from 'luxon';

import { InkressError } from './InkressError';

/** STORED FORMAT. These names go into references, so a change would let a period be paid twice. */
const FORMATS = { day: 'yyyy-MM-dd', month: 'yyyy-MM', week: "kkkk-'W'WW" };

export type Period = keyof typeof FORMATS;
export const PERIODS = Object.keys(FORMATS) as Period[];

/** Names the day, month or ISO week that a moment falls in, such as 2026-W10. */
export function periodName(period: Period, millis: number, zone: string): string {
	const moment = DateTime.fromMillis(millis, { zone, locale: 'en-US' });
	// Luxon would give every period the same name, "Invalid DateTime".
	if (!moment.isValid)
		throw new InkressError(
			'setup',
			`The workflow's time zone "${zone}" is unknown, so the node cannot tell which ${period} it is`,
			"Open the workflow's 'Settings' and choose a 'Timezone' from the list.",
		);
	return moment.toFormat(FORMATS[period]);
}
