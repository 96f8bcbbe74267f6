// A sample event names an order and a customer that Inkress made up. A node that then cannot find
// them says so, since the usual advice would send the builder to the credential.
import type { IExecuteFunctions, INodeExecutionData } from 'n8n-workflow';

import { located } from '../../parameters/locator';
import { familyOf } from '../../records/events';
import { InkressError, isKind } from '../../records/InkressError';
import { at, firstOf, type JsonObject } from '../../records/json';
import type { Outcome, Outcomes } from './Operation';

const ADVICE =
	"A sample only shows what an event looks like. To try the whole workflow, turn off 'Send Sample' in the trigger, click 'Execute workflow', and then make the event happen in Inkress, such as by paying an order.";
const NOTHING_FOUND =
	'This run began with a sample event. Its details are made up, so Inkress has no records that belong to it.';

/** The event that began the run, if it is a test send. A test payment is marked in its body, and its order exists. */
function sampleEvent(context: IExecuteFunctions): JsonObject | undefined {
	const proxy = context.getWorkflowDataProxy(0);
	return context
		.getParentNodes(context.getNode().name)
		.filter(({ type }) => type.endsWith('.inkressTrigger'))
		.map(({ name }) => proxy.$(name, true))
		.flatMap((output) => (output.isExecuted ? (output.all() as INodeExecutionData[]) : []))
		.map(({ json }) => json)
		.find((event) => event.test === true && at(event, 'payload.test') !== true);
}

/** Which made-up record of the event the error is about, such as "order 1". */
function madeUpRecord(
	event: JsonObject,
	error: InkressError,
	orderId: unknown,
): string | undefined {
	const family = familyOf(String(event.event));
	if (!family) return undefined;
	const { outputKey: noun, bodyKey } = family;
	const [id, reference] = ['id', 'reference_id'].map((name) => firstOf(event, `${noun}.${name}`));
	const record = `${noun} ${String(id)}`;
	const customer = `customer ${String(firstOf(event, `payload.${bodyKey}.customer.id`))}`;
	if (error.message.endsWith(`"${String(reference)}"`)) return record;
	if (`order ${String(orderId)}` === record && /refers to$|'Order( ID)?'/.test(error.message))
		return record;
	return [record, customer].find((name) => error.message.endsWith(` ${name}`));
}

export function explainSample(
	context: IExecuteFunctions,
	outcomes: Outcomes,
	hint: (message: string) => void,
): Outcomes {
	const isMissing = (outcome: Outcome | undefined): outcome is InkressError =>
		isKind(outcome, 'not_found', 'invalid_fields');
	const isEmptyTest =
		context.getMode() === 'manual' &&
		outcomes.some((outcome) => Array.isArray(outcome) && outcome.length === 0);
	const event = (isEmptyTest || outcomes.some(isMissing)) && sampleEvent(context);
	if (!event) return outcomes;
	if (isEmptyTest) hint(NOTHING_FOUND);
	return outcomes.map((outcome, index) => {
		if (!isMissing(outcome)) return outcome;
		const orderId = context.getNodeParameter('orderId', index, '', { skipValidation: true });
		const record = madeUpRecord(event, outcome, located(orderId));
		if (!record) return outcome;
		const message = `This run began with a sample event, and its ${record} is made up`;
		return new InkressError(outcome.kind, message, ADVICE, outcome.facts);
	});
}
