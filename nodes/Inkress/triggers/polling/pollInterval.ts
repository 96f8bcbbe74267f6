// The longest time between two polls, by the node's Poll Times. It errs on the long side.
import type { INode } from 'n8n-workflow';

import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../records/durations';
import { at, objectsIn, type JsonObject } from '../../records/json';

const BY_MODE: Record<string, number> = {
	everyMinute: MINUTE_MS,
	everyHour: HOUR_MS,
	everyDay: DAY_MS,
	everyWeek: 7 * DAY_MS,
	everyMonth: 31 * DAY_MS,
};

/** The coarsest field that is not `*` decides. The seconds may be missing. */
function intervalOfCron(expression: string): number {
	const [minute, hour, day, month, weekday] = expression.trim().split(/\s+/).slice(-5);
	const step = /^\*\/(\d+)$/.exec(minute);
	if (month !== '*') return 366 * DAY_MS;
	if (day !== '*') return BY_MODE.everyMonth;
	if (weekday !== '*') return BY_MODE.everyWeek;
	if (hour !== '*') return DAY_MS;
	if (step) return Number(step[1]) * MINUTE_MS;
	return minute === '*' ? MINUTE_MS : HOUR_MS;
}

function intervalOf({ mode, value, unit, cronExpression }: JsonObject): number {
	if (mode === 'custom') return intervalOfCron(String(cronExpression));
	if (mode === 'everyX')
		return Number(value) * (unit === 'minutes' ? MINUTE_MS : HOUR_MS) || DAY_MS;
	return BY_MODE[String(mode)] ?? DAY_MS;
}

export function pollIntervalOf({ parameters }: INode): number {
	const rules = objectsIn(at(parameters, 'pollTimes.item'));
	return rules.length ? Math.min(...rules.map(intervalOf)) : MINUTE_MS;
}
