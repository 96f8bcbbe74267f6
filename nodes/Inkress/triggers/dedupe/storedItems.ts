// STORED FORMAT. The items that go from `webhook()` or `poll()` to `execute()`. n8n keeps them with
// queued and retryable executions. An event's keys are under `ticket`, and old events under `history`.
import { randomUUID } from 'node:crypto';

import type { IDataObject, INodeExecutionData } from 'n8n-workflow';

import { fromStored, toStored, type StoredNames } from '../../host/storedNames';
import type { JsonObject } from '../../records/json';
import type { CandidateEvent, EventKeys, PollResult } from './CandidateEvent';

const OLD_EVENTS_NAMES: StoredNames = { baselineKey: 'marker', isFirstStart: 'isNewWatch' };

export function toItem({ json, ...ticket }: CandidateEvent): INodeExecutionData {
	return { json: json as IDataObject, ticket };
}

/** Where n8n skips `execute()`, nothing `dropsRepeats`, so only events that are surely new go out. */
export function toItems(
	{ candidates, oldEvents }: PollResult,
	{ dropsRepeats }: { dropsRepeats: boolean },
): INodeExecutionData[] {
	if (!dropsRepeats)
		return candidates.filter(({ isLookBack, isRecheck }) => !isLookBack && !isRecheck).map(toItem);
	const batch = randomUUID();
	const items = candidates.map((candidate) => toItem({ ...candidate, batch }));
	const history = toStored(oldEvents, OLD_EVENTS_NAMES) as IDataObject | undefined;
	return history ? [...items, { json: {}, history }] : items;
}

/** `keysOf` serves the items of format 1, which carry no keys. */
export function fromItems(
	items: INodeExecutionData[],
	keysOf: (json: JsonObject) => string[],
): PollResult {
	return {
		candidates: items
			.filter(({ history }) => !history)
			.map(({ json, ticket }) => ({
				json,
				...((ticket as EventKeys | undefined) ?? { keys: keysOf(json) }),
			})),
		oldEvents: fromStored(items.find(({ history }) => history)?.history, OLD_EVENTS_NAMES),
	};
}
