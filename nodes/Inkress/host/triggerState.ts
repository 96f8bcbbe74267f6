import type { IDataObject } from 'n8n-workflow';

import { InkressError } from '../records/InkressError';
import { isObject } from '../records/json';

interface StateHolder {
	getWorkflowStaticData(type: 'node'): IDataObject;
}

/** A copy, so that a poll that fails half-way leaves the stored state as it was. */
export function loadState<T extends { version: number }>(
	context: StateHolder,
	version: T['version'],
): T | undefined {
	const { state } = context.getWorkflowStaticData('node');
	if (!isObject(state)) return undefined;
	if (state.version === version) return JSON.parse(JSON.stringify(state)) as T;
	throw new InkressError(
		'setup',
		'This trigger was last run by a newer version of the Inkress nodes',
		'Update the pack. To start afresh instead, delete this node and add a new one under another name.',
	);
}

/** Assigns at the top level, where n8n notices the change and saves it. */
export function saveState<T extends { version: number }>(context: StateHolder, state: T): void {
	context.getWorkflowStaticData('node').state = state;
}
