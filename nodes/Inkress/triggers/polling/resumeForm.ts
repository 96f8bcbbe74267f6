// The option Resume Within Days, and the line on the form that tells of it.
import type { INodeProperties } from 'n8n-workflow';

import { at } from '../../records/json';
import { isBlank, readCount } from '../../records/values';

export const USUAL_RESUME_DAYS = 7;
const MAX_RESUME_DAYS = 365;

/** `events` names what the trigger runs of a pause. */
export function resumeNotice(events: string): INodeProperties {
	return {
		displayName: `If this workflow is unpublished for up to ${USUAL_RESUME_DAYS} days, it runs for the ${events} that it missed when you publish it again.`,
		name: 'resumeNotice',
		type: 'notice',
		default: '',
	};
}

export const resumeWithinDays: INodeProperties = {
	displayName: 'Resume Within Days',
	name: 'resumeWithinDays',
	type: 'number',
	typeOptions: { minValue: 0, maxValue: MAX_RESUME_DAYS },
	default: 7,
	description:
		'If the workflow is unpublished for up to this many days, it runs for what it missed when you publish it again. After a longer pause it skips that. Enter 0 if you handle those orders by hand.',
};

/** `older` is what the node's version did before it had the option, or nothing for a newer version. */
export function readResumeDays(options: unknown, older?: number): number {
	const chosen = at(options, resumeWithinDays.name);
	if (isBlank(chosen)) return older ?? USUAL_RESUME_DAYS;
	return readCount(chosen, resumeWithinDays.displayName, 0, MAX_RESUME_DAYS);
}
