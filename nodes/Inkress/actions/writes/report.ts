// Makes every message tell the truth about what was written, whichever step it came from.
import { InkressError } from '../../records/InkressError';
import type { RunMemory } from './runMemory';

const SAFE_RETRY =
	"To try again without writing twice, use 'Retry execution', or run again with the same 'Reference ID' or 'Idempotency Key'.";
const MAX_LISTED = 10;

function reworded(error: Error, message: string, advice: string, uncertain: boolean): InkressError {
	const own = error instanceof InkressError ? error : new InkressError('invalid_value', '', '');
	return new InkressError(own.kind, message, `${own.advice} ${advice}`.trim(), {
		...own.facts,
		uncertain,
	});
}

export function aboutItem(error: Error, isUnsettled: boolean): Error {
	if (isUnsettled)
		return reworded(error, `${error.message}. The write may have gone through`, SAFE_RETRY, true);
	// A read that failed may be uncertain too, but it wrote nothing.
	return error instanceof InkressError ? reworded(error, error.message, '', false) : error;
}

/** For the one error that stops the node, and so has to speak for all its items. */
export function aboutBatch(error: Error, index: number, memory: RunMemory, count: number): Error {
	const { unsettled, writtenEarlier } = memory;
	const isPartlyWritten = memory.item(index).known.isPartlyWritten === true;
	const done = memory.doneCount - Number(isPartlyWritten);
	const others = unsettled.filter((other) => other !== index);
	const uncertain = unsettled.length > 0;
	if (done + others.length + writtenEarlier === 0) {
		if (!(error instanceof InkressError) || error.facts.uncertain || isPartlyWritten) return error;
		const told = memory.isRerun
			? 'Only an earlier run of this event can have written.'
			: 'Nothing was written.';
		return reworded(error, error.message, told, false);
	}
	const listed =
		others.slice(0, MAX_LISTED).join(', ') + (others.length > MAX_LISTED ? ' and more' : '');
	const message = [
		error.message,
		done && `${done} of ${count} items ${done === 1 ? 'was' : 'were'} written`,
		writtenEarlier && `Earlier turns of the loop wrote ${writtenEarlier}`,
		others.length && `${others.length === 1 ? 'Item' : 'Items'} ${listed} may have gone through`,
	];
	const advice =
		"Use 'Retry execution' to finish the rest. A new execution would write every item again.";
	return reworded(error, message.filter(Boolean).join('. '), advice, uncertain);
}
