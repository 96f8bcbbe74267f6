// One poll of the Inkress Poll Trigger.
import type { INodeExecutionData, IPollFunctions } from 'n8n-workflow';

import { Bookmark } from '../../host/Bookmark';
import type { JsonObject } from '../../records/json';
import { lastChangedAt } from '../../records/orders';
import { emitted, type Handover } from '../gate/offers';
import { isFirstPoll, runPoll, type Poll } from '../polling';
import { changeOf, findChanges, lookBack } from './changes';
import { findPayments, type PaymentWatch } from './payments';
import { blankState, migrate, version1Owner, type PollState, type Version1State } from './state';
import { hasChosenStatus, presentAll, type Watch } from './Watch';

type Found = Handover & { state: PollState };

async function readPayments(
	poll: Poll,
	watch: Watch,
	state: PollState,
	isNewWatch: boolean,
): Promise<Found> {
	const { query, startDate } = watch;
	const paymentWatch: PaymentWatch = {
		query,
		// A new start date reads again on purpose.
		scope: poll.client.connection.apiUrl + state.startDate,
		judge: (order) =>
			hasChosenStatus(watch, order) && lastChangedAt(order) >= (startDate ?? 0) ? 'offer' : 'skip',
		present: async (orders) => await presentAll(poll.client, watch, orders),
	};
	const stored = state.payments ?? { start: { isNewWatch, since: startDate } };
	const found = await findPayments(poll, paymentWatch, stored);
	return { ...found, state: { ...state, payments: found.state } };
}

async function readChanges(
	poll: Poll,
	watch: Watch,
	state: PollState,
	isNewWatch: boolean,
): Promise<Found> {
	const { startDate } = watch;
	const scope = state.subject + state.startDate;
	const keyOf = (record: JsonObject): string => `change:${scope}:${changeOf(watch, record).join()}`;
	const cursor =
		state.changes ?? (startDate === undefined ? undefined : { from: startDate - 1, seen: [] });
	const isLookBack = !cursor;
	const found = await (cursor ? findChanges(poll, watch, cursor) : lookBack(poll, watch));

	const chosen = found.records.filter((record) => hasChosenStatus(watch, record));
	const records = isLookBack && isNewWatch ? [] : chosen;
	const items = await presentAll(poll.client, watch, records);
	const marker = `watch:${scope}:${state.query}`;
	return {
		offers: items.map((json, index) => ({ json, keys: [keyOf(records[index])], isLookBack })),
		history: isLookBack ? { marker, keys: found.records.map(keyOf), isNewWatch } : undefined,
		state: { ...state, changes: found.state },
	};
}

/** The part of the bookmark that still holds under the node's present settings. */
function carryOver(stored: PollState | undefined, blank: PollState): PollState {
	const hasNewStartDate = blank.startDate !== '' && blank.startDate !== stored?.startDate;
	if (stored?.subject !== blank.subject || hasNewStartDate) return blank;
	const changes = stored.query === blank.query ? stored.changes : undefined;
	return { ...blank, changes, payments: stored.payments };
}

export async function pollChanges(
	context: IPollFunctions,
	readWatch: () => Watch,
): Promise<INodeExecutionData[][] | null> {
	return await runPoll(context, async (poll) => {
		const watch = readWatch();
		const [node, { connection }] = [context.getNode(), poll.client];
		const blank = blankState(node, connection, watch);
		const isPublishing = isFirstPoll(context) && context.getActivationMode() === 'activate';

		const bookmark = new Bookmark<PollState>(context);
		const old = bookmark.loadVersion1<Version1State>();
		// That format does not name its workflow, so on publishing it may be a copy's.
		const isOwn =
			old?.owner === version1Owner(node, connection, watch) && (!isPublishing || blank.startDate);
		const stored = bookmark.load() ?? (isOwn ? migrate(blank, old) : undefined);

		const isNewWatch = isPublishing || stored !== undefined;
		const read = watch.event === 'paid' ? readPayments : readChanges;
		const { state, ...handover } = await read(poll, watch, carryOver(stored, blank), isNewWatch);
		bookmark.save(state, emitted(handover));
		return handover;
	});
}
