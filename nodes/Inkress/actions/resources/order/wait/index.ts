// Order: Wait for Payment. The node finds each item's order (awaitedOrder.ts) and reads it once. If
// any is still open, it parks its execution behind two helper executions (helpers.ts):
//
//   builder's execution ── parked on ──► supervisor ── parked on ──► watcher
//
// The watcher goes between two states. Sleeping ends at the time of the next check (schedule.ts).
// Checking reads the orders, and leads back to sleeping while any is open or Inkress cannot be read.
// The wait is over when every order is paid, closed or past its deadline (waitResults.ts). The watcher
// then hands the results to the supervisor, which hands them to the builder's execution.
//
// The supervisor is there because n8n passes a crashed sub-workflow's last output on as if it were a
// result. If the watcher ends without results, the supervisor checks by itself and starts another.
import type { IExecuteFunctions, INodeProperties } from 'n8n-workflow';

import { accountOf } from '../../../../api/connection';
import { isTransient } from '../../../../api/retry';
import { ORDERS } from '../../../../api/tables';
import { tagOrders } from '../../../../host/executionTags';
import { warn } from '../../../../host/nodeErrors';
import { flag } from '../../../../parameters/fields';
import { valuesOf, type Parameters } from '../../../../parameters/form';
import { InkressError, orError } from '../../../../records/InkressError';
import { isBlank, readBoolean, readChoice, readCount } from '../../../../records/values';
import { hasErrorOutput } from '../../../runner/nodeOutput';
import type { Operation, Outcomes, Run } from '../../../runner/Operation';
import type { OrderName } from '../target';
import { awaitedOrderProperties, readAwaitedOrder } from './awaitedOrder';
import { runHelperStep, startHelper } from './helpers';
import { originFinder } from './itemOrigin';
import { restoreError, storeError, SUPERVISOR, type Wait } from './storedJob';
import { DETAILED_ORDER, isOver, readableOrders, readOrders, waitResults } from './waitResults';

const UNIT_MINUTES: Record<string, number> = { minutes: 1, hours: 60, days: 24 * 60 };
const MAX_MINUTES = 365 * UNIT_MINUTES.days;

const properties: INodeProperties[] = [
	{
		displayName:
			'This node asks Inkress every minute, and less often after an hour. While it waits, the Executions list shows two helpers beside your own run.',
		name: 'helpersNotice',
		type: 'notice',
		default: '',
	},
	...awaitedOrderProperties,
	{
		displayName: 'Wait Up To',
		name: 'waitAmount',
		type: 'number',
		typeOptions: { minValue: 0 },
		required: true,
		default: 24,
		description: 'How long the customer has to pay. The workflow goes on as soon as they do.',
	},
	{
		displayName: 'Wait Unit',
		name: 'waitUnit',
		type: 'options',
		options: [
			{ name: 'Days', value: 'days' },
			{ name: 'Hours', value: 'hours' },
			{ name: 'Minutes', value: 'minutes' },
		],
		required: true,
		default: 'hours',
	},
	{
		displayName: 'When Unpaid',
		name: 'whenUnpaid',
		type: 'options',
		options: [
			{
				name: 'Continue',
				value: 'continue',
				description: "The order goes on with 'paid' set to false",
			},
			{
				name: 'Stop',
				value: 'fail',
				description:
					"The run stops here and is marked red, unless you set 'On Error' under 'Settings'",
			},
		],
		required: true,
		default: 'fail',
		description: 'What to do if the time runs out, or the order is cancelled or refunded',
	},
	{
		displayName:
			"Unpaid orders go on too. Check 'paid' with an If node before you deliver anything.",
		name: 'unpaidNotice',
		type: 'notice',
		default: '',
		displayOptions: { show: { whenUnpaid: ['continue'] } },
	},
];

const includeTestPayments = flag('includeTestPayments', {
	description: 'Whether a paid test order counts as paid. No money moves for it.',
}).property;

function readMinutes(parameters: Parameters): number {
	const unit =
		UNIT_MINUTES[readChoice(parameters.get('waitUnit'), 'Wait Unit', Object.keys(UNIT_MINUTES))];
	const amount = parameters.get('waitAmount');
	const most = MAX_MINUTES / unit;
	const isFraction = /^\d*\.\d{1,2}$/.test(String(amount)) || typeof amount === 'number';
	const isInRange = Number(amount) >= 0 && Number(amount) <= most;
	return (
		unit * (isFraction && isInRange ? Number(amount) : readCount(amount, 'Wait Up To', 0, most))
	);
}

function readWait(parameters: Parameters, now: number, readOrder: () => OrderName): Wait {
	try {
		const tests = valuesOf(parameters, 'options').includeTestPayments;
		return {
			...readOrder(),
			...(!isBlank(tests) && {
				includesTests: readBoolean(tests, includeTestPayments.displayName),
			}),
			deadline: now + readMinutes(parameters) * 60_000,
			failsUnpaid:
				readChoice(parameters.get('whenUnpaid'), 'When Unpaid', ['fail', 'continue']) === 'fail',
		};
	} catch (error) {
		return { deadline: now, failsUnpaid: true, fault: storeError(error as Error) };
	}
}

/** Whether a failure may pass by itself. A gateway in trouble answers with any status. */
function isOutage(error: InkressError): boolean {
	return (
		error.facts.uncertain === true || error.facts.isFromInkress === false || isTransient(error)
	);
}

/** Outside queue mode n8n counts waiting against the time-out. The log has it too, for published runs. */
function warnOfTimeout(context: IExecuteFunctions, { hint }: Run, waits: Wait[]): void {
	const seconds = context.getWorkflowSettings().executionTimeout ?? 0;
	if (seconds <= 0 || waits.every(({ deadline }) => deadline < Date.now() + seconds * 1000)) return;
	const limit = seconds < 120 ? `${seconds} seconds` : `${Math.round(seconds / 60)} minutes`;
	const text = `This workflow times out after ${limit}, so n8n may cancel it before the wait is over and miss the payment. Turn off 'Timeout Workflow' in the workflow's settings.`;
	hint(text);
	warn(context, text);
}

async function runAll(
	context: IExecuteFunctions,
	run: Run,
	items: Parameters[],
): Promise<Outcomes> {
	const { client, isTool } = run;
	if (isTool) {
		const advice = "Give the agent 'Order: Get', and wait in the workflow itself.";
		throw new InkressError('setup', 'An agent cannot wait for a payment', advice);
	}
	const startedAt = Date.now();
	const originsOf = originFinder(context);
	const waits = items.map((parameters) =>
		readWait(parameters, startedAt, () => readAwaitedOrder(parameters, run, originsOf)),
	);
	const continuesOnFail = context.continueOnFail();
	if (!continuesOnFail && waits.some(({ fault }) => fault))
		return waits.map(({ fault }) => fault && restoreError(fault));

	tagOrders(
		context,
		waits.map(({ id, reference }) => ({ id, reference_id: reference })),
	);
	const firstCheck = async (): Promise<Outcomes | undefined> => {
		const readings = await readOrders(client, waits);
		tagOrders(context, readableOrders(readings));
		const faults = readings.map((order) => (order instanceof InkressError ? order : undefined));
		if (!continuesOnFail && faults.some(Boolean)) return faults;
		return isOver(waits, readings, startedAt)
			? await waitResults(client, waits, readings)
			: undefined;
	};
	const found = await orError(firstCheck());
	if (Array.isArray(found)) return found;
	// In an outage the wait begins all the same. Only the builder can mend anything else.
	if (found && !isOutage(found)) throw found;

	warnOfTimeout(context, run, waits);
	const account = accountOf(client.connection);
	const executionId = context.getExecutionId();
	await startHelper(context, {
		role: SUPERVISOR,
		waits,
		startedAt,
		account,
		executionId,
		continuesOnFail,
		hasErrorOutput: hasErrorOutput(context),
	});
	return [];
}

export const waitForPayment: Operation = {
	value: 'waitForPayment',
	label: 'Wait for Payment',
	action: 'Wait for order payment',
	description: 'Pause the workflow until the order is paid or the time runs out',
	scopes: [ORDERS.readScope],
	shape: DETAILED_ORDER,
	fixedOutput: true,
	isNotForAgents: true,
	properties,
	options: [includeTestPayments],
	runAll,
	runCopy: runHelperStep,
};
