// Creates a product or a category under keys that are made from its name, so that two runs at once make one.
//
// Inkress remembers a key for a day, also when its record has been deleted or renamed since. The
// same values then replay that record, and other values meet a 409 that looks like another run's
// request under way. Both ways, the create moves on to a further key.
import { requireMerchantId } from '../../../api/connection';
import { KEY_LIFETIME_MS } from '../../../api/idempotency';
import { getRecord, writeTo, type Table } from '../../../api/tables';
import { remembered } from '../../../host/processMemory';
import { InkressError, isKind, orError } from '../../../records/InkressError';
import type { JsonObject } from '../../../records/json';
import type { Run } from '../../runner/Operation';
import type { ItemWriter, Written } from '../../writes/ItemWriter';
import { keysFromReference, type IdempotencyKeys } from '../../writes/keys';
import { KEY_HELD_PAUSES_MS, type WriteProgress } from '../../writes/writeState';

const MAX_FINISHED_KEYS = 50_000;
const LONGEST_WAIT_MS = KEY_HELD_PAUSES_MS.reduce((sum, pause) => sum + pause);

export interface NamedRecord {
	table: Table;
	/** The name as it stands in the keys. */
	key: string;
	body: JsonObject;
	isNamed(record: JsonObject): boolean;
	/** Looks for a record that has got the name since the run read its list. */
	find(): Promise<JsonObject | undefined>;
}

/** Ends the wait for a key whose request is known to have ended. */
class KeyIsSpent extends Error {}

/** By key: when a request of this process made a record under it. */
const finishedKeys = (): Map<string, number> => remembered('finishedKeys', () => new Map());

function noteFinished(key: string): void {
	const keys = finishedKeys();
	keys.delete(key);
	keys.set(key, Date.now());
	if (keys.size > MAX_FINISHED_KEYS) keys.delete(String(keys.keys().next().value));
}

/** Skips a key that holds other values and no record, as soon as no request can be running under it. */
async function writePastSpentKeys(
	{ client, once }: Run,
	writer: ItemWriter,
	{ table, body, find }: NamedRecord,
	series: IdempotencyKeys,
): Promise<Written> {
	// Once the run has waited in full and seen no other run's record, its other rows need not wait too.
	const waiting = once<{ since?: number }>('waitingForKeys', () => ({}));
	let skipped = 0;
	const keyAt = (keyIndex: number): string => series.at(keyIndex + skipped);
	const scoped = (keyIndex: number): string => `${client.connection.apiUrl} ${keyAt(keyIndex)}`;

	const look = async (
		{ state, keyIndex }: WriteProgress,
		after?: InkressError,
	): Promise<JsonObject | undefined> => {
		const record = await find();
		if (!isKind(after, 'key_reused') || state === 'unsettled') return record;
		waiting.since = record ? undefined : (waiting.since ?? Date.now());
		if (waiting.since === undefined || keyIndex + skipped + 1 >= series.count) return record;
		const isFinished = Date.now() - (finishedKeys().get(scoped(keyIndex)) ?? 0) < KEY_LIFETIME_MS;
		if (isFinished || Date.now() - waiting.since >= LONGEST_WAIT_MS) throw new KeyIsSpent();
		return undefined;
	};
	for (;;) {
		const written = await writer
			.write({
				method: 'POST',
				request: async () => await Promise.resolve(writeTo(table, 'POST', body)),
				keys: { ...series, at: keyAt, count: series.count - skipped },
				lookUp: { by: 'reference', find: look },
			})
			.catch((error: unknown) => {
				if (error instanceof KeyIsSpent) return undefined;
				throw error;
			});
		if (written && written.how !== 'found') noteFinished(scoped(writer.progress.keyIndex));
		if (written) return written;
		skipped += writer.progress.keyIndex + 1;
		writer.startAfresh();
	}
}

/** `isOwn` is false when another run made the record. */
export async function createByName(
	run: Run,
	writer: ItemWriter,
	named: NamedRecord,
): Promise<{ record: JsonObject; isOwn: boolean }> {
	const { client } = run;
	const merchantId = requireMerchantId(client.connection);
	for (let formerHolders = ''; ; ) {
		const series = keysFromReference(merchantId, named.table.path, formerHolders + named.key);
		const { record, how, isRepeat } = await writePastSpentKeys(run, writer, named, series);
		if (how === 'made') return { record, isOwn: true };
		const present =
			how === 'found' ? record : await orError(getRecord(client, named.table, Number(record.id)));
		if (present instanceof InkressError) {
			if (present.kind !== 'not_found' || present.facts.isFromInkress === false) throw present;
		} else if (named.isNamed(present)) return { record: present, isOwn: !isRepeat };
		formerHolders += `${String(record.id)}:`;
		writer.startAfresh();
	}
}
