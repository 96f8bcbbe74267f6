// What executions in this process can tell each other about keys that they share.
import { KEY_LIFETIME_MS } from '../../api/idempotency';
import type { ApiRequest } from '../../api/transport';
import { remembered } from '../../host/processMemory';
import { isSame, type WriteProgress } from './writeState';

const MAX_ENTRIES = 5000;
const MAX_REQUESTS_PER_KEY = 20;

class Recent<T> {
	constructor(private readonly name: string) {}

	get(key: string): T | undefined {
		const entry = this.entries.get(key);
		return entry && Date.now() - entry.at < KEY_LIFETIME_MS ? entry.value : undefined;
	}

	set(key: string, value: T): void {
		const { entries } = this;
		entries.delete(key);
		entries.set(key, { value, at: Date.now() });
		if (entries.size > MAX_ENTRIES) entries.delete(String(entries.keys().next().value));
	}

	private get entries(): Map<string, { value: T; at: number }> {
		return remembered(this.name, () => new Map());
	}
}

/** By key: the latest requests under it that gave no record. Replaying them proves what the key holds. */
export const failedRequests = new Recent<{ requests: ApiRequest[]; isUnsettled: boolean }>(
	'failedRequests',
);

export function noteFailedRequests(key: string, sent: ApiRequest[], isUnsettled: boolean): void {
	const others = (failedRequests.get(key)?.requests ?? []).filter(
		(other) => !sent.some((request) => isSame(request, other)),
	);
	const requests = [...others, ...sent].slice(-MAX_REQUESTS_PER_KEY);
	failedRequests.set(key, { requests, isUnsettled });
}

/** By first key: a 5xx, after which Inkress may hold the record and not the key. */
export const serverErrors = new Recent<Pick<WriteProgress, 'sentAt' | 'serverError'>>(
	'serverErrors',
);

/** By table and ID: the first key of the write that made a record. */
export const recordMakers = new Recent<string>('recordMakers');
