// Adds to the message of a failed item what was written, whichever step the failure came from.
import { isTransient } from '../../api/retry';
import { InkressError } from '../../records/InkressError';
import type { RunMemory } from '../writes/RunMemory';
import { mayHaveGoneThrough, NOT_SENT } from '../writes/writeState';

const SAFE_RETRY =
	"To try again without writing twice, open this run under Executions and click 'Retry execution', or run again with the same 'Reference ID' or 'Idempotency Key'.";
const FINISH_THE_REST =
	"Use 'Retry execution' to finish the rest. A new execution would write every item again.";
const MAX_LISTED = 10;

function reworded(error: Error, message: string, advice: string, uncertain: boolean): InkressError {
	const own = error instanceof InkressError ? error : new InkressError('invalid_value', '', '');
	return new InkressError(own.kind, message, `${own.advice} ${advice}`.trim(), {
		...own.facts,
		uncertain,
	});
}

/** Adds what this item wrote, and if it may have written, `advice`. */
function aboutItem(
	error: Error,
	index: number,
	memory: RunMemory | undefined,
	advice = SAFE_RETRY,
): Error {
	const progress = memory?.item(index).progress ?? NOT_SENT;
	if (progress.state === 'done')
		return reworded(error, `${error.message}. The write itself went through`, advice, true);
	// A rerun that cannot reach Inkress does not learn what the first run did.
	if (mayHaveGoneThrough(progress) || (memory?.isRerun && isTransient(error)))
		return reworded(error, `${error.message}. The write may have gone through`, advice, true);
	// A read that failed may be uncertain too, but it wrote nothing.
	return error instanceof InkressError ? reworded(error, error.message, '', false) : error;
}

/** Adds what this item and the others wrote. */
function aboutBatch(failure: Error, index: number, memory: RunMemory, count: number): Error {
	const { unsettled, writtenEarlier } = memory;
	const isPartlyWritten = memory.item(index).progress.isPartlyWritten === true;
	const done = memory.doneCount - Number(isPartlyWritten);
	const others = unsettled.filter((other) => other !== index);
	const uncertain = unsettled.length > 0;
	const hasOthersToTell = writtenEarlier > 0 || (count > 1 && done + others.length > 0);
	const error = aboutItem(failure, index, memory, hasOthersToTell ? '' : SAFE_RETRY);
	if (!hasOthersToTell) {
		if (!(error instanceof InkressError) || error.facts.uncertain || isPartlyWritten) return error;
		const told = memory.isRerun
			? 'This run wrote nothing, but an earlier run for the same event or execution may have.'
			: 'Nothing was written.';
		return reworded(error, error.message, told, false);
	}
	const listed =
		others.slice(0, MAX_LISTED).join(', ') + (others.length > MAX_LISTED ? ' and more' : '');
	const message = [
		error.message,
		done && `${done} of ${count} items ${done === 1 ? 'was' : 'were'} written`,
		writtenEarlier && `Earlier passes of the loop wrote ${writtenEarlier}`,
		others.length && `${others.length === 1 ? 'Item' : 'Items'} ${listed} may have gone through`,
	];
	return reworded(error, message.filter(Boolean).join('. '), FINISH_THE_REST, uncertain);
}

/** Give `batchSize` when the error stops the node, and so has to speak for all its items. */
export function describeFailure(
	error: Error,
	index: number,
	memory?: RunMemory,
	batchSize?: number,
): Error {
	return memory && batchSize
		? aboutBatch(error, index, memory, batchSize)
		: aboutItem(error, index, memory);
}
