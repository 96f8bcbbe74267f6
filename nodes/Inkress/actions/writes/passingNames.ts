// A Reference ID or an Idempotency Key that is another at each try, as one made of $now is. It cannot
// tell Inkress of a repeat, so keys are derived from a stand-in that lasts.
import type { IExecuteFunctions } from 'n8n-workflow';

import { nameOfExecution } from '../../host/triggerEvents';
import type { Parameters } from '../../parameters/form';
import { InkressError } from '../../records/InkressError';
import { atMoment, changesByItself, EXECUTION_ID } from './moments';

const NAMES = {
	reference: ['additionalFields.referenceId', 'Reference ID'],
	key: ['options.idempotencyKey', 'Idempotency Key'],
} as const;

/** About an hour apart. A name made of the day or the week is meant to change, and is the same at two of them. */
const MOMENTS = [0, 1, 2].map((step) => Date.UTC(2031, 4, 14, 9, 11, 22, 333) + step * 3_661_003);

/** Doubts a passing name, and gives its stand-in. `itemKey` is the key that the node derived for the item. */
export function standInFor(
	name: keyof typeof NAMES,
	context: IExecuteFunctions,
	parameters: Parameters,
	itemKey: () => string,
): string | undefined {
	const [path, label] = NAMES[name];
	const evaluate = (text: string): string =>
		String(context.evaluateExpression(text, parameters.index));
	const isPassing = (text: string): boolean =>
		changesByItself(text) &&
		new Set(MOMENTS.map((ms) => evaluate(atMoment(text, ms)))).size === MOMENTS.length;
	const typed = parameters.expressionOf(path);
	if (!isPassing(typed)) return undefined;
	parameters.doubtFrom(1.2)(
		new InkressError(
			'invalid_value',
			`'${label}' is made of the time, a random number or the execution's ID, so a retry would have another and could make a duplicate`,
			'Use an ID from your data, such as that of an invoice, or remove the field.',
		),
	);
	const execution = nameOfExecution(context);
	if (!execution) return undefined;
	// Items and nodes that share a name within the execution must share its stand-in too.
	const lasting = typed.replace(EXECUTION_ID, `'${parseInt(execution.slice(0, 12), 16)}'`);
	return isPassing(lasting) ? itemKey() : evaluate(lasting);
}
