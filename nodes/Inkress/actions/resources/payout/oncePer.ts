// The option Once Per. It makes the payout's reference of its currency and the day, week or month.
import { choice } from '../../../parameters/fields';
import type { Parameters } from '../../../parameters/form';
import { readSafeguard } from '../../../parameters/safeguards';
import { InkressError } from '../../../records/InkressError';
import type { JsonObject } from '../../../records/json';
import { periodName, PERIODS, type Period } from '../../../records/periods';
import { isBlank, readChoice } from '../../../records/values';
import type { Run } from '../../runner/Operation';
import type { Creation } from '../../writes/createByReference';

export const oncePer = choice('oncePer', PERIODS, {
	default: 'week',
	description:
		'Asks for one payout in this currency each day, week or month. A later run in the same period returns that payout, whatever its total, or stops if that payout was rejected or has failed. A week begins on Monday.',
}).property;

/** Nothing if the option has not been added. */
export function readPeriodReference(
	parameters: Parameters,
	{ isTool, once }: Run,
	values: JsonObject,
): Pick<Creation, 'reference' | 'taken'> | undefined {
	const chosen = readSafeguard(parameters, oncePer, isTool);
	if (chosen === undefined) return undefined;
	if (!isBlank(values.reference_id))
		throw new InkressError(
			'invalid_value',
			"This payout has both 'Once Per' and a 'Reference ID'",
			"Remove one of them. 'Once Per' gives the payout its reference.",
		);
	const period = readChoice(chosen, oncePer.displayName, PERIODS) as Period;
	const now = once('now', () => Date.now());
	const currency = String(values.currency_code);
	return {
		reference: `payout-${currency}-${periodName(period, now, parameters.timezone)}`,
		taken: (holder) =>
			new InkressError(
				'reference_taken',
				`'Once Per' allows one ${currency} payout a ${period}. The one for this ${period} is ${holder}`,
				`To ask for another payout this ${period}, remove 'Once Per' under 'Options', and give each payout its own 'Reference ID' under 'Additional Fields'.`,
			),
	};
}
