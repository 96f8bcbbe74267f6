// The note on a helper's canvas. Whoever opens the helper from the Executions list has never seen it.
import type { INode } from 'n8n-workflow';

import { WATCHER, type Job } from './storedJob';

const MAX_NAMED = 5;
const MAX_REFERENCE_LENGTH = 60;

/** A note is Markdown. Inside a code span, a reference cannot become a link, an image or a heading. */
function asText(text: string): string {
	return `\`${text.replace(/[`\s]+/g, ' ').slice(0, MAX_REFERENCE_LENGTH)}\``;
}

function describeOrders({ waits }: Job): string {
	const names = [
		...new Set(waits.flatMap(({ id, reference }) => id ?? (reference ? asText(reference) : []))),
	];
	const more = names.length > MAX_NAMED ? ` and ${names.length - MAX_NAMED} more` : '';
	return `${names.length === 1 ? 'order' : 'orders'} ${names.slice(0, MAX_NAMED).join(', ')}${more}`;
}

export function helperNote(job: Job, workflowId: string): INode {
	const ownRun = `/workflow/${encodeURIComponent(workflowId)}/executions/${job.executionId}`;
	const task = job.role === WATCHER ? 'asks Inkress about' : 'looks after the wait for';
	const content = [
		'## A helper of Wait for Payment',
		`It ${task} ${describeOrders(job)}. Leave it running.`,
		'**Green here does not mean paid.** It only means that the helper has finished.',
		`The result is in your own run, [execution ${job.executionId}](${ownRun}).`,
	].join('\n\n');
	return {
		id: 'inkress-wait-note',
		name: 'About this helper',
		type: 'n8n-nodes-base.stickyNote',
		typeVersion: 1,
		position: [-32, -208],
		parameters: { content, width: 640, height: 176 },
	};
}
