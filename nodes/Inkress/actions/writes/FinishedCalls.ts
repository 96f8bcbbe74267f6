// The writes that an agent before version 3 has made. Such an agent keeps nothing of a run that failed,
// so "Retry execution" has its model ask for them again, and they must go under the same keys.
import type { IExecuteFunctions } from 'n8n-workflow';

import { digest } from '../../records/json';
import type { Asking } from './FailedWrites';
import type { KeySource, StoredContext, StoredItem, ToolCall } from './storedRun';

export class FinishedCalls {
	constructor(
		private readonly context: IExecuteFunctions,
		private readonly stored: StoredContext,
	) {}

	describe({ intent, record }: Asking): Omit<ToolCall, keyof KeySource> {
		const { context } = this;
		const { fingerprint, gist } = intent.identity;
		return {
			fingerprint,
			gist,
			record: record?.name,
			execution: context.getExecutionId(),
			agentRun: digest(context.getExecuteData().source).slice(0, 16),
		};
	}

	/** Keeps the call of an item whose run has ended, if it went through. */
	keep({ call, result }: StoredItem): void {
		if (call && result) (this.stored.calls ??= []).push(call);
	}

	/** What a call starts from if the agent's run made it before it was retried. Each is handed on once. */
	takeOver(asking: Asking): StoredItem | undefined {
		const { calls } = this.stored;
		if (!calls) return undefined;
		const asked = this.describe(asking);
		const earlier = calls.filter(
			({ execution, agentRun, record }) =>
				execution !== asked.execution && agentRun === asked.agentRun && record === asked.record,
		);
		// A model words its call anew each time.
		const call =
			earlier.find(({ fingerprint }) => fingerprint === asked.fingerprint) ??
			earlier.find(({ gist }) => gist === asked.gist);
		if (!call) return undefined;
		calls.splice(calls.indexOf(call), 1);
		return { takenOver: { source: call.source, isShared: call.isShared } };
	}
}
