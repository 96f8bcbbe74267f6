// What `webhook()` and `poll()` emit arrives here, in `execute()`: only there does n8n offer a list
// in its database. The gate drops what has run already.
import type { IExecuteFunctions, INodeExecutionData } from 'n8n-workflow';

import { tagOrders } from '../../host/executionTags';
import { leaveEvents } from '../../host/triggerEvents';
import { isObject, type JsonObject } from '../../records/json';
import { finishedKey, findInterrupted, startedKey, whenFinished } from './interrupted';
import { Ledger } from './Ledger';
import { fromItems, type Handover, type History, type Offer } from './offers';

/** Three keys an event make 10,000 events, beside the history told at publishing. */
export const MAX_KEYS = 32_500;

/** Looking at keys can leave a full list a little short. */
const NEARLY_FULL = 30_000;

export interface GateSettings {
	/** The keys of an item that came without a ticket. */
	keysOf(json: JsonObject): string[];
	marksRuns?: boolean;
	hasWebhook?: boolean;
	/** Drops the new events that no longer hold. */
	stillHolding?(offers: Offer[]): Promise<Offer[]>;
	/** The order that an item is about. */
	orderIn(json: JsonObject): unknown;
}

/** The history's keys, unless the gate was told at publishing: what is new since must then run. */
async function keysToSeal(
	ledger: Ledger,
	{ marker, keys, isNewWatch }: History,
): Promise<string[]> {
	const wasTold =
		!isNewWatch &&
		// A full list has pushed its oldest keys out, the marker among them.
		((await ledger.size()) >= NEARLY_FULL || (await ledger.known([marker])).has(marker));
	return wasTold ? [marker] : [marker, ...keys];
}

async function findNew(
	ledger: Ledger,
	{ offers, history }: Handover,
	marksStarts: boolean,
): Promise<Offer[]> {
	const sealed = history ? [{ json: {}, keys: await keysToSeal(ledger, history) }] : [];
	// A delivery in the log is proof of an event since publishing, so it goes before the history.
	const inOrder = [
		...offers.filter(({ isLookBack }) => !isLookBack),
		...sealed,
		...offers.filter(({ isLookBack }) => isLookBack),
	];
	// In one write with the keys, or a process that dies between the two would lose the event.
	const starts = marksStarts ? inOrder.map((offer) => [startedKey(offer)]) : [];
	const isRepeat = await ledger.record([...inOrder.map(({ keys }) => keys), ...starts]);
	// A repeat of an event that ran unmarked must not look interrupted.
	const falseStarts = inOrder.filter(
		(_, index) => isRepeat[index] && isRepeat[inOrder.length + index] === false,
	);
	if (falseStarts.length) await ledger.record([falseStarts.map(finishedKey)]);
	return inOrder.filter((_, index) => !isRepeat[index]);
}

/** Retrying a crashed run starts at the trigger again. These marks tell it what had passed. */
function passedKey({ batch }: Offer, index: number | 'all'): string {
	return `passed:${batch}:${index}`;
}

function polledKey({ keys }: Offer): string {
	return `polled:${keys[0]}`;
}

function passedKeys(offers: Offer[], passing: Offer[]): string[] {
	if (!passing[0]?.batch) return [];
	if (passing.length === offers.length) return [passedKey(offers[0], 'all')];
	return passing.map((offer) => passedKey(offer, offers.indexOf(offer)));
}

async function findPassedBefore(ledger: Ledger, offers: Offer[]): Promise<Offer[]> {
	if (!offers[0]?.batch) {
		// A webhook's run that was a repeat ended at once. A crashed one is due, unless a poll ran it since.
		const polled = await ledger.known(offers.map(polledKey));
		return offers.filter((offer) => !polled.has(polledKey(offer)));
	}
	const all = passedKey(offers[0], 'all');
	const marks = await ledger.known([all, ...offers.map(passedKey)]);
	return offers.filter((offer, index) => marks.has(all) || marks.has(passedKey(offer, index)));
}

async function choose(
	context: IExecuteFunctions,
	handover: Handover,
	{ marksRuns, hasWebhook }: GateSettings,
): Promise<Offer[]> {
	const { offers } = handover;
	const isRetry = context.getMode() === 'retry';
	const ledger = new Ledger(context, marksRuns ? MAX_KEYS * 2 : MAX_KEYS);
	const again = isRetry
		? await findPassedBefore(ledger, offers)
		: await findInterrupted(ledger, offers);
	const fresh = await findNew(ledger, handover, marksRuns === true && !isRetry);
	const chosen = new Set([...again, ...fresh]);
	const passing = offers.filter((offer) => chosen.has(offer));

	const marks = passedKeys(offers, passing);
	if (hasWebhook) marks.push(...passing.filter(({ batch }) => batch).map(polledKey));
	// A retry takes the place of a rerun.
	if (marksRuns && isRetry) marks.push(...passing.map(finishedKey));
	if (marks.length) await ledger.record([marks]);
	if (marksRuns && passing.length) {
		whenFinished(context, async () => await ledger.record([passing.map(finishedKey)]));
	}
	return passing;
}

export async function passGate(
	context: IExecuteFunctions,
	settings: GateSettings,
): Promise<INodeExecutionData[][]> {
	const handover = fromItems(context.getInputData(), settings.keysOf);
	// The editor runs an event again on purpose.
	const isLive = ['webhook', 'trigger', 'retry'].includes(context.getMode());
	const chosen = isLive ? await choose(context, handover, settings) : handover.offers;
	const passing = (await settings.stillHolding?.(chosen)) ?? chosen;
	tagOrders(context, passing.map(({ json }) => settings.orderIn(json)).filter(isObject));
	if (isLive && passing.length && passing.every(({ keys }) => keys.length)) {
		const isRerun =
			context.getMode() === 'retry' ||
			passing.some(({ isRecheck, rereadOf }) => isRecheck || rereadOf);
		leaveEvents(
			context,
			passing.map(({ keys, rereadOf }) => rereadOf ?? keys[0]),
			isRerun,
		);
	}
	return [
		passing.map((offer) => ({
			json: offer.json as INodeExecutionData['json'],
			pairedItem: { item: handover.offers.indexOf(offer) },
		})),
	];
}
