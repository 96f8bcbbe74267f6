// Reads one node's rows of the delivery log. The log is newest first and has no date filter.
import type { InkressClient } from '../../../api/InkressClient';
import { getPage, PAGE_SIZE, type Page } from '../../../api/paging';
import { DELIVERIES } from '../../../api/tables';
import type { JsonObject } from '../../../records/json';
import { createdAt } from '../../../records/timestamps';
import type { LogPosition } from '../storedPositions';
import { withoutMerchant } from '../webhook/merchantUrl';

/** How many pages of unread rows one step takes. */
const PAGES_PER_STEP = 5;

export function isOurs(row: JsonObject, urls: string[], log: LogPosition): boolean {
	const isOlderSubscription = Number(row.webhook_url_id ?? Infinity) < log.firstSubscriptionId;
	return (
		urls.includes(withoutMerchant(row.url)) && !isOlderSubscription && !(createdAt(row) < log.since)
	);
}

/** The first page that is not all unread rows, by halving. */
async function findLastUnreadPage(
	client: InkressClient,
	pageCount: number,
	isUnread: (row: JsonObject) => boolean,
): Promise<number> {
	let [low, high] = [2, pageCount];
	for (let guess = PAGES_PER_STEP; low < high; guess = Math.floor((low + high) / 2)) {
		const { entries } = await getPage(client, DELIVERIES, {}, guess);
		if (entries.length && entries.every(isUnread)) low = guess + 1;
		else high = guess;
	}
	return low;
}

export interface Step {
	/** Every row on the pages read, oldest first. */
	rows: JsonObject[];
	unread: JsonObject[];
	/** No newer rows are left. */
	isLast: boolean;
}

/** Reads a backlog from its old end, a few pages at a time, moving `log` past each step's rows. */
export async function* readSteps(client: InkressClient, log: LogPosition): AsyncGenerator<Step> {
	const isPast = (row: JsonObject): boolean =>
		Number(row.id) <= log.floorId || createdAt(row) < log.since;
	const isUnread = (row: JsonObject): boolean =>
		!isPast(row) && !log.handled.includes(Number(row.id));

	let newest: Page | undefined = await getPage(client, DELIVERIES, {});
	const { entries, totalPages = 1 } = newest;
	const isLong = totalPages > PAGES_PER_STEP && entries.every(isUnread);
	let start = 1 + (isLong ? await findLastUnreadPage(client, totalPages, isUnread) : 1);

	while (start > 1) {
		start = Math.max(1, start - PAGES_PER_STEP);
		const byId = new Map<number, JsonObject>();
		// New rows push old ones to later pages, so only reading towards the old end skips none.
		for (let number = start, isOver = false; !isOver; number++) {
			const page = (number === 1 && newest) || (await getPage(client, DELIVERIES, {}, number));
			const unseen = page.entries.filter(({ id }) => !byId.has(Number(id)));
			for (const row of unseen) byId.set(Number(row.id), row);
			isOver =
				!page.more || page.entries.some(isPast) || (unseen.length > 0 && !unseen.some(isUnread));
		}
		newest = undefined;

		const rows = [...byId].sort(([a], [b]) => a - b).map(([, row]) => row);
		const unread = rows.filter(isUnread);
		const handled = [...log.handled, ...unread.map(({ id }) => Number(id))].sort((a, b) => a - b);
		log.floorId = handled.at(-PAGE_SIZE - 1) ?? log.floorId;
		log.handled = handled.slice(-PAGE_SIZE);
		yield { rows, unread, isLast: start === 1 };
	}
}
