// Finds each change once. Only Inkress's own timestamps are compared, so n8n's clock plays no part.
import type { InkressClient } from '../../api/InkressClient';
import { getPage, walkById, type Page } from '../../api/paging';
import type { Query } from '../../api/transport';
import { digest, type JsonObject } from '../../records/json';
import { createdAt, toIso, updatedAt } from '../../records/timestamps';
import { findUnpaid, isUnpaid, PaymentTracker } from './payments';
import type { Watch } from './Watch';
import { STATE_VERSION, type PollState, type Sweep } from './state';

/** How much older than the newest change a record may be when it first shows up. */
export const OVERLAP_MS = 10 * 60 * 1000;
export const MAX_BATCH = 500;
export const MAX_SEEN = 5000;

export interface Changes {
	records: JsonObject[];
	state: PollState;
}

/** A second early, whether `updated_since` is inclusive or not and however it rounds. */
function since({ query }: Watch, from: number): Query {
	return { ...query, updated_since: toIso(Math.max(0, Math.floor(from / 1000) - 1) * 1000) };
}

/** Times without a fraction cannot tell two edits in one second apart, but the values can. */
function revisionOf(record: JsonObject): string {
	const time = String(record.updated_at);
	return digest(time.includes('.') ? time : { ...record, merchant: null, customer: null }).slice(
		0,
		8,
	);
}

function beginSweep({ entries, serverTime }: Page, from: number): Sweep {
	const upTo = Math.max(from, ...entries.map(updatedAt).filter(Number.isFinite));
	// A record dated in the future must not drag the cursor past changes that are still to come.
	const present = Math.min(upTo, serverTime || upTo);
	return { upTo, nextFrom: Math.max(from, present - OVERLAP_MS), afterId: 0 };
}

/** Gives up the oldest part of the overlap when a bulk change would make it too much to remember. */
function bound(
	seen: PollState['seen'],
	nextFrom: number,
): { seen: PollState['seen']; nextFrom: number } {
	const newestFirst = seen.sort((a, b) => b[1] - a[1]);
	const from = Math.max(nextFrom, newestFirst[MAX_SEEN]?.[1] ?? 0);
	return { seen: newestFirst.filter(([, time]) => time > from), nextFrom: from };
}

async function runSweep(
	pages: AsyncIterable<Page> | Page[],
	watch: Watch,
	state: PollState,
	sweep: Sweep,
	maxBatch: number,
): Promise<Changes> {
	const seen = new Map(state.seen.map((entry) => [entry[0], entry]));
	const tracker = state.payments && new PaymentTracker(state.payments, state);
	const records: JsonObject[] = [];
	let afterId = sweep.afterId;
	let isOver = true;

	const isNews = (record: JsonObject): boolean => {
		const id = Number(record.id);
		const time = watch.event === 'updated' ? updatedAt(record) : createdAt(record);
		if (time > sweep.upTo) return false;
		const revision = watch.event === 'updated' ? revisionOf(record) : '';
		const isNew = time > state.from && seen.get(id)?.[2] !== revision;
		if (isNew && !(tracker && isUnpaid(record))) seen.set(id, [id, time, revision]);
		return tracker ? tracker.becamePaid(record, isNew) : isNew;
	};

	reading: for await (const { entries } of pages) {
		for (const record of entries) {
			if (records.length === maxBatch) {
				isOver = false;
				break reading;
			}
			afterId = Number(record.id);
			const status = (): string => String(watch.shape.columns.status.read(record));
			if (isNews(record) && (!watch.statuses.length || watch.statuses.includes(status())))
				records.push(record);
		}
	}

	// A record that this pass has yet to reach still needs its entry, however old it is.
	const entries = [...seen.values()];
	const ahead = isOver ? [] : entries.filter(([id]) => id > afterId);
	const behind = bound(
		entries.filter(([id]) => isOver || id <= afterId),
		sweep.nextFrom,
	);
	const progress = isOver
		? { from: behind.nextFrom, sweep: undefined, backfilling: undefined }
		: { sweep: { ...sweep, nextFrom: behind.nextFrom, afterId } };
	return {
		records,
		state: { ...state, ...progress, seen: [...behind.seen, ...ahead], payments: tracker?.save() },
	};
}

export async function findChanges(
	client: InkressClient,
	watch: Watch,
	state: PollState,
	maxBatch = MAX_BATCH,
): Promise<Changes> {
	const query = since(watch, state.from);
	if (state.sweep) {
		const rest = walkById(client, watch.table, query, state.sweep.afterId);
		return await runSweep(rest, watch, state, state.sweep, maxBatch);
	}

	const newest = await getPage(client, watch.table, { ...query, order: 'updated_at desc' });
	const fingerprint = digest(
		newest.totalEntries,
		newest.entries.map((record) => [record.id, revisionOf(record)]),
	).slice(0, 16);
	if (newest.more && fingerprint === state.fingerprint) return { records: [], state };

	const byId = {
		...newest,
		entries: [...newest.entries].sort((a, b) => Number(a.id) - Number(b.id)),
	};
	const pages = newest.more ? walkById(client, watch.table, query) : [byId];
	return await runSweep(
		pages,
		watch,
		{ ...state, fingerprint },
		beginSweep(newest, state.from),
		maxBatch,
	);
}

/** Without a start date, what exists now is read once in silence, so that it counts as seen. */
export async function begin(client: InkressClient, watch: Watch, owner: string): Promise<Changes> {
	const payments = watch.event === 'paid' ? await findUnpaid(client, watch.query) : undefined;
	const blank: PollState = { version: STATE_VERSION, owner, from: 0, seen: [], payments };
	if (watch.startDate !== undefined) {
		return await findChanges(client, watch, {
			...blank,
			from: watch.startDate - 1,
			backfilling: true,
		});
	}
	const newest = await getPage(
		client,
		watch.table,
		{ ...watch.query, order: 'updated_at desc' },
		1,
		1,
	);
	const { state } = await findChanges(
		client,
		watch,
		{ ...blank, from: beginSweep(newest, 0).nextFrom },
		Infinity,
	);
	return { records: [], state };
}
