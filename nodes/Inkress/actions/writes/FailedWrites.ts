// The writes that failed in a node's earlier runs of this execution. An error output that loops back,
// or an agent that repeats its call, asks for one of them again, and must do so under the same key.
// That holds for a refused write too, or a rerun that is not refused would number its items otherwise.
import type { IExecuteFunctions } from 'n8n-workflow';

import { isAgentsTool } from '../../host/agentTools';
import type { ItemPlace, Lineage } from '../../host/lineage';
import type { ItemEvent } from '../../host/triggerEvents';
import { InkressError } from '../../records/InkressError';
import { digest } from '../../records/json';
import type { ChangedRecord } from './ChangedRecord';
import type { Intent } from './Intent';
import type { Failure, KeySource, StoredContext, StoredItem } from './storedRun';

/** An item of the present run, and the write that it asks for. */
export interface Asking {
	index: number;
	intent: Intent;
	event?: ItemEvent;
	record?: ChangedRecord;
}

type FailedWrite = Failure & Pick<StoredItem, 'known'>;

/** A hash of an item's JSON, without what an error output adds to it. */
export function inputOf(context: IExecuteFunctions, index: number): string {
	const { json } = context.getInputData()[index];
	return digest({ ...json, error: undefined, details: undefined }).slice(0, 32);
}

function isOfEvent(write: FailedWrite, event: ItemEvent | undefined): boolean {
	return !write.event || event?.isBatch === true || write.event === event?.name;
}

function mayBeRepeat(isTool: boolean): InkressError {
	return isTool
		? new InkressError(
				'reference_taken',
				'An earlier call that was much like this one got no answer, and may have gone through',
				'Repeat that call with exactly its values, which is safe. After that you can make a different one.',
			)
		: new InkressError(
				'reference_taken',
				'Earlier in this loop, Inkress did not answer a request like this one, so this could be a duplicate',
				"Look in Inkress to see what was made. So that the node can tell a repeat from a new item, set 'Reference ID' or 'Idempotency Key' to an ID from your data, such as an invoice number.",
			);
}

export class FailedWrites {
	constructor(
		private readonly context: IExecuteFunctions,
		private readonly stored: StoredContext,
		private readonly lineage: Lineage,
		/** A hash of the node's parameters. */
		private readonly parameters: string,
	) {}

	/** What a later item is compared with, should this one fail. */
	describe({ index, intent, event, record }: Asking): Omit<Failure, keyof KeySource> {
		const { context, parameters } = this;
		return {
			...intent.identity,
			event: event?.isBatch ? undefined : event?.name,
			record: record?.name,
			item: isAgentsTool(context)
				? undefined
				: {
						...this.placeOf(index),
						input: inputOf(context, index),
						parameters,
						root: this.lineage.rootOf(index),
					},
		};
	}

	/** Keeps the write of an item whose run has ended, if it failed. */
	keep({ failure, known, result }: StoredItem): void {
		if (!failure || result) return;
		const failed = (this.stored.failed ??= {});
		(failed[failure.record ?? failure.gist ?? failure.fingerprint] ??= []).push({
			...failure,
			known,
		});
	}

	/** What an item starts from if it asks for a failed write. Each is handed on once. */
	takeOver(asking: Asking): StoredItem | undefined {
		const { failed } = this.stored;
		if (!failed) return undefined;
		const { intent, event, record } = asking;
		const writes = failed[record?.name ?? intent.identity.gist] ?? [];
		const position = this.findIn(writes, asking);
		if (position === -1) {
			// Another change to the record comes between, so asking for the first again is a new write.
			if (record && !record.isAdditive && writes.length && !this.isUnlinked(asking.index))
				failed[record.name] = writes.filter((write) => write.event !== event?.name);
			return undefined;
		}
		const [{ known, source, isShared }] = writes.splice(position, 1);
		return { known, takenOver: { source, isShared } };
	}

	/** Doubts an item that took over no failed write, and yet may be one in other words or with a new random value. */
	checkIsNew({ index, intent, event, record }: Asking): void {
		const { lineage } = this;
		// A model that names other values for a record means them.
		if (record && isAgentsTool(this.context)) return;
		const { failed } = this.stored;
		const earlier = failed?.[record?.name ?? intent.identity.gist]?.find((write) => {
			if (write.known?.state !== 'unsettled' || !isOfEvent(write, event)) return false;
			if (!write.item) return true;
			if (this.isUnlinked(index)) return !this.hasOtherRoot(index, write.item);
			const places = [write.item, ...(write.heldBack ?? [])];
			return places.some((place) => lineage.descendsFrom(index, place));
		});
		if (!earlier) return;
		if (earlier.item) (earlier.heldBack ??= []).push(this.placeOf(index));
		intent.doubt(mayBeRepeat(!earlier.item));
	}

	/** Equal values are not enough, since the next row of a loop may have them too. Only a tool call has no more to show. */
	private findIn(writes: FailedWrite[], { index, intent, event, record }: Asking): number {
		if (writes.length === 0) return -1;
		const { fingerprint, timeless } = intent.identity;
		// A loop that reads the record or the clock again comes back with other values for the same write.
		const isWorkedOutAnew = ({ known, item, timeless: earlier }: FailedWrite): boolean =>
			known?.state === 'unsettled' &&
			item?.parameters === this.parameters &&
			(earlier === timeless || (record !== undefined && !record.isAdditive));
		const find = (isItem: (item: Failure['item']) => boolean): number =>
			writes.findIndex(
				(write) =>
					isOfEvent(write, event) &&
					(write.fingerprint === fingerprint || isWorkedOutAnew(write)) &&
					isItem(write.item),
			);
		const byDescent = find((item) => !item || this.lineage.descendsFrom(index, item));
		if (byDescent !== -1 || isAgentsTool(this.context)) return byDescent;
		if (this.lineage.originOf(index) === 'new') return -1;
		const input = inputOf(this.context, index);
		return find((item) => item?.input === input && !this.hasOtherRoot(index, item));
	}

	/** n8n cannot say whether the item has been at this node before. */
	private isUnlinked(index: number): boolean {
		return !isAgentsTool(this.context) && this.lineage.originOf(index) === 'unknown';
	}

	/** Both items lead back to one node before the loop, and to different items of it. */
	private hasOtherRoot(index: number, { root }: NonNullable<Failure['item']>): boolean {
		const own = root && this.lineage.rootOf(index);
		const nodeOf = (name: string): string => name.replace(/ \d+$/, '');
		return Boolean(root && own && own !== root && nodeOf(own) === nodeOf(root));
	}

	private placeOf(index: number): ItemPlace {
		return { run: Number(this.context.getWorkflowDataProxy(0).$runIndex), index };
	}
}
