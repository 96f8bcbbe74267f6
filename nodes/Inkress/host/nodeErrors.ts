import {
	NodeApiError,
	NodeOperationError,
	type FunctionsBase,
	type INode,
	type JsonObject,
} from 'n8n-workflow';

import { InkressError, type ErrorKind } from '../records/InkressError';

const NO_USABLE_ANSWER: ErrorKind[] = ['unavailable', 'unexpected_reply'];

interface Placement {
	itemIndex?: number;
	/** Agents, pickers and the publish dialog show only the message, so the advice goes into it. */
	messageOnly?: boolean;
}

export function withAdvice(error: InkressError): string {
	return `${error.message}. ${error.advice}`;
}

export function warn(
	context: Pick<FunctionsBase, 'getNode' | 'getWorkflow' | 'logger'>,
	text: string,
): void {
	const workflowId = context.getWorkflow().id;
	context.logger.warn(`${context.getNode().name}: ${text}`, { workflowId });
}

function isFromRequest({ kind, facts }: InkressError): boolean {
	return Boolean(facts.response ?? facts.status) || NO_USABLE_ANSWER.includes(kind);
}

function toApiError(
	node: INode,
	{ kind, facts }: InkressError,
	options: { message: string; description: string; itemIndex?: number },
): NodeApiError {
	const { status = facts.status, body } = facts.response ?? {};
	const httpCode = status ? String(status) : undefined;
	const error = new NodeApiError(node, { kind, body } as JsonObject, { ...options, httpCode });
	// The editor shows this under Error details. n8n's own way to set it would replace the advice.
	if (body !== undefined) error.context.data = body;
	return error;
}

export function toNodeError(
	node: INode,
	error: unknown,
	{ itemIndex, messageOnly }: Placement = {},
): Error {
	// n8n's own errors, such as one from an expression, already say where they are from.
	if (!(error instanceof InkressError)) return error as Error;

	const placed = itemIndex === undefined ? error.message : `${error.message} [item ${itemIndex}]`;
	const message = messageOnly ? withAdvice(error) : placed;
	const options = { message, description: error.advice, itemIndex };
	const converted = isFromRequest(error)
		? toApiError(node, error, options)
		: new NodeOperationError(node, message, options);
	// n8n swaps in its own wording when a message holds a code such as ECONNRESET.
	converted.message = message;
	return converted;
}

/** Runs work outside an item loop: a picker, a poll or a subscription call. */
export async function reporting<T>(
	context: { getNode(): INode },
	work: () => Promise<T>,
): Promise<T> {
	try {
		return await work();
	} catch (error) {
		throw toNodeError(context.getNode(), error, { messageOnly: true });
	}
}
