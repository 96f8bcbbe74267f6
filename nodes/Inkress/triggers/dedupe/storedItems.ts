// STORED FORMAT. The items that go from `webhook()` or `poll()` to `execute()`. n8n keeps them with
// queued and retryable executions. An event's keys are under `ticket`. One further item holds no event:
// it has old events under `history`, and may have `skipped` and `question`.
import { randomUUID } from 'node:crypto';

import type { IDataObject, INodeExecutionData } from 'n8n-workflow';

import { fromStored, toStored, type StoredNames } from '../../host/storedNames';
import type { JsonObject } from '../../records/json';
import type { CandidateEvent, EventKeys, PollResult, Question } from './CandidateEvent';

const OLD_EVENTS_NAMES: StoredNames = { baselineKey: 'marker', isFirstStart: 'isNewWatch' };

export function toItem({ json, ...ticket }: CandidateEvent): INodeExecutionData {
	return { json: json as IDataObject, ticket };
}

export function toItems(
	{ candidates, oldEvents, skippedKeys }: PollResult,
	question?: Question,
): INodeExecutionData[] {
	const batch = randomUUID();
	const items = candidates.map((candidate) => toItem({ ...candidate, batch }));
	if (!oldEvents && !skippedKeys?.length && !question) return items;
	const rest = { history: toStored(oldEvents, OLD_EVENTS_NAMES), skipped: skippedKeys, question };
	return [...items, { json: {}, ...(rest as IDataObject) }];
}

/** `keysOf` serves the items of format 1, which carry no keys. */
export function fromItems(
	items: INodeExecutionData[],
	keysOf: (json: JsonObject) => string[],
): PollResult & { question?: Question } {
	const rest = items.find(({ history, skipped, question }) => history ?? skipped ?? question);
	return {
		candidates: items
			.filter((item) => item !== rest)
			.map(({ json, ticket }) => ({
				json,
				...((ticket as EventKeys | undefined) ?? { keys: keysOf(json) }),
			})),
		oldEvents: fromStored(rest?.history, OLD_EVENTS_NAMES),
		skippedKeys: rest?.skipped as string[] | undefined,
		question: rest?.question as Question | undefined,
	};
}
