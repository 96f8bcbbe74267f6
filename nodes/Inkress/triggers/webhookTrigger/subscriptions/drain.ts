// What the Inkress Trigger does before it deletes a subscription, or is withdrawn. It cannot start an
// execution then, so it keeps what it finds in its bookmark for the next poll.
import type { IHookFunctions } from 'n8n-workflow';

import { accountOf } from '../../../api/connection';
import type { InkressClient } from '../../../api/InkressClient';
import { warn, withAdvice } from '../../../host/nodeErrors';
import { InkressError, orError } from '../../../records/InkressError';
import { isKnownRepeat } from '../../dedupe/recentlySeen';
import type { Step } from '../../polling/PollRun';
import { handedOverBy } from '../../polling/takeOver';
import type { Poll } from '../../sources/Poll';
import { canReadLog, findInLog } from '../missedDeliveries';
import { findMissedPayments } from '../missedPayments';
import { isWanted, type TriggerSettings } from '../properties';
import type { TriggerState } from '../storedState';

const DRAIN_MS = 10_000;

function briefPoll(client: InkressClient): Poll {
	const stopAt = Date.now() + DRAIN_MS;
	return { client, isLate: () => Date.now() > stopAt };
}

function keep(
	context: IHookFunctions,
	state: TriggerState,
	settings: TriggerSettings,
	{ candidates, changes }: Step<TriggerState>,
): void {
	const handedOver = new Set<number | undefined>(handedOverBy(state));
	const unrun = candidates
		.filter((event) => isWanted(event.json, settings) && !isKnownRepeat(context, event))
		.map((event) => ({ ...event, wasHandedOver: handedOver.has(event.paidOrderId) || undefined }));
	Object.assign(state, changes, { drainedEvents: [...(state.drainedEvents ?? []), ...unrun] });
}

/** Keeps the events that wait in the log, since a deleted subscription may take its rows along. */
export async function drainLog(
	context: IHookFunctions,
	client: InkressClient,
	state: TriggerState,
	settings: TriggerSettings,
): Promise<void> {
	const poll = briefPoll(client);
	if (!canReadLog(poll, state, settings)) return;
	const step = await orError(findInLog(poll, state, settings));
	if (step instanceof InkressError)
		warn(
			context,
			`could not look for missed events before removing a webhook: ${withAdvice(step)}`,
		);
	else keep(context, state, settings, step);
}

/** Keeps the payments that have not run. Returns whether that was all, so that any other is from after now. */
export async function drainOrders(
	context: IHookFunctions,
	client: InkressClient,
	state: TriggerState,
	settings: TriggerSettings,
): Promise<boolean> {
	if (
		!state.payments?.tracking ||
		state.newPause ||
		(state.account ?? state.payments.account) !== accountOf(client.connection)
	)
		return false;
	const poll = briefPoll(client.with({ maxRetries: 0 }));
	const step = await orError(
		findMissedPayments(poll, state, settings, { waitsForWebhooks: false }),
	);
	if (step instanceof InkressError) {
		warn(context, `could not look for missed payments before stopping: ${withAdvice(step)}`);
		return false;
	}
	if (step.hasMore || step.oldEvents || step.skippedKeys?.length) return false;
	keep(context, state, settings, step);
	return true;
}
