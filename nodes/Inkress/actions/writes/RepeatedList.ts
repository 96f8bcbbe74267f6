// The list of a node's last run in which an item failed. An error output that loops back to before
// Split Out brings the whole list again, once for each failed item, and none of it is a new write.
import type { IExecuteFunctions } from 'n8n-workflow';

import type { Lineage } from '../../host/lineage';
import { inputOf, type Asking } from './FailedWrites';
import type { ListedWrite, StoredContext, StoredItem, StoredList } from './storedRun';

function countBy<T>(names: T[]): Map<T, number> {
	const counts = new Map<T, number>();
	for (const name of names) counts.set(name, (counts.get(name) ?? 0) + 1);
	return counts;
}

/** A loop that reads the record or the clock again asks for the same write with other values. */
function nameOf({ intent, record }: Asking): string {
	return record && !record.isAdditive ? record.name : intent.identity.timeless;
}

/** The failed item that an item stems from, by its index. Where n8n cannot say, their common root stands in. */
type Origin = number | string;

export class RepeatedList {
	private origins: Array<Origin | undefined> | undefined;

	private failedRoots = new Map<string | undefined, number>();

	private readonly byName = new Map<string, Array<[string, StoredItem]>>();

	/** How often each earlier item has been handed to the items of one origin. */
	private readonly uses = new Map<string, number>();

	constructor(
		private readonly context: IExecuteFunctions,
		private readonly stored: StoredContext,
		private readonly lineage: Lineage,
	) {}

	/** Whether the present run's list could come back. */
	get canRepeat(): boolean {
		return this.context.getInputData().length > 1 && this.lineage.isInLoop;
	}

	describe(asking: Asking): ListedWrite {
		const { index, intent, event } = asking;
		return {
			name: nameOf(asking),
			fingerprint: intent.identity.fingerprint,
			input: inputOf(this.context, index),
			event: event?.isBatch ? undefined : event?.name,
		};
	}

	/** The item of the earlier list that this one repeats. */
	find(asking: Asking): StoredItem | undefined {
		const { list } = this.stored;
		const origin = list && (this.origins ??= this.traceOrigins(list))[asking.index];
		if (origin === undefined) return undefined;
		const asked = this.describe(asking);
		const isTraced = typeof origin === 'number';
		const copies = isTraced ? 1 : (this.failedRoots.get(origin) ?? 0);
		const usesOf = (index: string): number => this.uses.get(`${origin} ${index}`) ?? 0;
		// Among equals a failed one comes first, since the finished one may have left the list.
		const likeness = ({ listed, result }: StoredItem): number =>
			(listed?.input === asked.input ? 4 : 0) +
			(listed?.fingerprint === asked.fingerprint ? 2 : 0) +
			(result ? 0 : 1);
		const [found] = (this.byName.get(asked.name) ?? [])
			.filter(
				([index, { listed, root }]) =>
					usesOf(index) < copies &&
					(!listed?.event || !asked.event || listed.event === asked.event) &&
					(isTraced || (root === origin && listed?.input === asked.input)),
			)
			.sort(([, one], [, other]) => likeness(other) - likeness(one));
		if (!found) return undefined;
		this.uses.set(`${origin} ${found[0]}`, usesOf(found[0]) + 1);
		return found[1];
	}

	/** An item that comes back alone is no list. It may have been corrected to the values of another. */
	private traceOrigins({ run, items }: StoredList): Array<Origin | undefined> {
		const { context, lineage, byName } = this;
		for (const entry of Object.entries(items)) {
			const name = entry[1].listed?.name ?? '';
			if (!byName.get(name)?.push(entry)) byName.set(name, [entry]);
		}
		const failed = Object.values(items).filter(({ result }) => !result);
		this.failedRoots = countBy(failed.map(({ root }) => root));
		const isNextRun = Number(context.getWorkflowDataProxy(0).$runIndex) === run + 1;
		const origins = context.getInputData().map((_, index) => {
			if (lineage.originOf(index) === 'unknown')
				return isNextRun ? lineage.rootOf(index) : undefined;
			const ancestor = lineage.ancestorOf(index, run);
			return ancestor === undefined || items[ancestor]?.result ? undefined : ancestor;
		});
		const sizes = countBy(origins);
		return origins.map((origin) => (sizes.get(origin) === 1 ? undefined : origin));
	}
}
