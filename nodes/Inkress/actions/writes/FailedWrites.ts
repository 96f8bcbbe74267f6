// The writes that failed in a node's earlier runs of this execution. An error output that loops back,
// or an agent that repeats its call, asks for one of them again, and must do so under the same key.
// That holds for a refused write too, or a rerun that is not refused would number its items otherwise.
import type { ItemEvent } from '../../host/triggerEvents';
import type { ChangedRecord } from './ChangedRecord';
import type { Intent } from './Intent';
import type { StoredContext, StoredItem } from './storedRun';

export class FailedWrites {
	constructor(private readonly stored: StoredContext) {}

	/** Keeps the write of an item whose run has ended, if it failed. */
	keep({ failure, known, result }: StoredItem): void {
		if (!failure || result) return;
		const { fingerprint, ...write } = failure;
		const failed = (this.stored.failed ??= {});
		(failed[write.record ?? fingerprint] ??= []).push({ ...write, fingerprint, known });
	}

	/** What an item starts from if it asks for a failed write. Each is handed on once. */
	takeOver(intent: Intent, event?: ItemEvent, record?: ChangedRecord): StoredItem | undefined {
		const { failed } = this.stored;
		if (!failed) return undefined;
		const writes = failed[record?.name ?? intent.fingerprint] ?? [];
		const position = writes.findIndex(
			(write) =>
				write.fingerprint === intent.fingerprint &&
				(!write.event || event?.isBatch || write.event === event?.name),
		);
		if (position === -1) {
			// Another change to the record comes between, so asking for the first again is a new write.
			if (record && !record.isAdditive && writes.length)
				failed[record.name] = writes.filter((write) => write.event !== event?.name);
			return undefined;
		}
		const [{ known, source, isShared }] = writes.splice(position, 1);
		return { known, takenOver: { source, isShared } };
	}
}
