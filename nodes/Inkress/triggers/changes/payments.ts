// Finds payments from the orders themselves, for both triggers.
import { accountOf } from '../../api/connection';
import type { Query } from '../../api/transport';
import { ORDERS } from '../../api/tables';
import { PAID_STATUSES } from '../../records/codes';
import { digest, type JsonObject } from '../../records/json';
import { showsPaymentSince, statusCodes } from '../../records/orders';
import { createdAt, statusChangedAt } from '../../records/timestamps';
import { paymentKey, unsureKey } from '../gate/keys';
import type { Handover } from '../gate/offers';
import type { Poll } from '../polling';
import { beginBaseline, readBaseline, type Baseline, type Start } from './baseline';
import { KnownOrders, type Known } from './KnownOrders';
import {
	MAX_BATCH,
	OVERLAP_MS,
	readChanged,
	STATUS_CHANGED,
	UPDATED,
	type Cursor,
	type Reader,
} from './sweep';

interface Progress {
	/** When the baseline was read, and the time before which payments are history. */
	startedAt: number;
	since: number;
	updated: Cursor;
	statusChanged: Cursor;
	known: Known;
	/** Goes to the gate with each batch, until the orders that may be history have been offered. */
	history?: { ids: number[]; unsure: number[]; isNewWatch: boolean; isTold?: boolean };
}

/** It holds a start, then a baseline, and from then on progress. */
export interface PaymentsState {
	/** The merchant, and the scope and filters, that the baseline or progress belongs to. */
	account?: string;
	owner?: string;
	/** When the orders were last read to the end, on Inkress's clock. */
	readAt?: number;
	start?: Start;
	baseline?: Baseline;
	progress?: Progress;
}

export interface PaymentWatch {
	query: Query;
	/** Payments under the same scope are the same event. */
	scope: string;
	/** `wait` leaves an order to the next poll, once. `seal` tells the gate that it must never run. */
	judge(order: JsonObject): 'offer' | 'skip' | 'wait' | 'seal';
	/** Orders whose delivery is known to have come. */
	delivered?: Set<number>;
	present(orders: JsonObject[]): Promise<JsonObject[]>;
}

/** What an old bookmark knows, for a new baseline after the filters have changed. */
function startFrom({ start, baseline, progress, readAt = 0 }: PaymentsState): Start {
	if (!progress) return start ?? baseline?.start ?? { isNewWatch: true };
	const { since, known, history } = progress;
	const mayBeHistory = new Set(history?.ids);
	return {
		isNewWatch: history?.isNewWatch ?? true,
		since: Math.max(since, readAt - OVERLAP_MS),
		unpaid: [...known.unpaid, ...known.owed.filter((id) => !mayBeHistory.has(id))],
		paid: known.paid,
	};
}

function progressAfter({
	start,
	startedAt,
	since,
	from,
	history,
	unsure,
	known,
}: Baseline): Progress {
	const wasRead = new Set([...known.owed, ...known.unpaid, ...known.paid]);
	const unpaid = [...known.unpaid, ...(start.unpaid ?? []).filter((id) => !wasRead.has(id))];
	return {
		startedAt,
		since,
		updated: { from },
		statusChanged: { from },
		known: { ...known, unpaid, paid: known.paid.reverse() },
		history: { ids: [...new Set(history)], unsure, isNewWatch: start.isNewWatch },
	};
}

/** Moves `progress` on, and returns the orders that have become paid. */
async function readPaid(
	poll: Poll,
	watch: PaymentWatch,
	progress: Progress,
): Promise<{ orders: JsonObject[]; sealed: number[] }> {
	const known = new KnownOrders(progress.known);
	const wasOwed = new Set(known.owed);
	const waiting = new Set<number>();
	const found: JsonObject[] = [];
	const sealed: number[] = [];
	const mayBeHistory = new Set(progress.history?.ids);
	let news = 0;
	const reader = (seemsNew: (order: JsonObject) => boolean): Reader => ({
		isFull: () => news === MAX_BATCH,
		read(order) {
			if (!known.isNewlyPaid(order, () => seemsNew(order))) return;
			const id = Number(order.id);
			const verdict = watch.judge(order);
			const mustWait = verdict === 'wait' && !wasOwed.has(id);
			known.move(id, mustWait ? known.owed : known.paid);
			if (mustWait) waiting.add(id);
			else if (verdict === 'seal') sealed.push(id);
			else if (verdict !== 'skip') found.push(order);
			// Most of a look-back ends at the gate, so it goes in one execution.
			if (found.at(-1) === order && !mayBeHistory.has(id)) news++;
		},
	});

	const { since, startedAt, updated, statusChanged } = progress;
	progress.updated = await readChanged(
		poll,
		{ table: ORDERS, query: watch.query, clock: UPDATED },
		updated,
		reader((order) => showsPaymentSince(order, Math.max(since, updated.from))),
	);
	// The first pass meets every new order, so it ends before the second may settle any.
	if (!progress.updated.sweep) {
		const query = { ...watch.query, status_in: statusCodes(PAID_STATUSES) };
		const wasInFirstPass = (order: JsonObject): boolean =>
			createdAt(order) >= since && statusChangedAt(order) < startedAt;
		progress.statusChanged = await readChanged(
			poll,
			{ table: ORDERS, query, clock: STATUS_CHANGED },
			statusChanged,
			reader(
				(order) =>
					showsPaymentSince(order, Math.max(since, statusChanged.from)) && !wasInFirstPass(order),
			),
		);
	}
	if (waiting.size) progress.updated.fingerprint = progress.statusChanged.fingerprint = undefined;
	progress.known = known.save();
	return { orders: found.sort((a, b) => Number(a.id) - Number(b.id)), sealed };
}

export function isCaughtUp({ progress }: PaymentsState): boolean {
	return progress !== undefined && !progress.updated.sweep && !progress.statusChanged.sweep;
}

export async function findPayments(
	poll: Poll,
	watch: PaymentWatch,
	stored: PaymentsState,
): Promise<Handover & { state: PaymentsState; atBaseline?: PaymentsState }> {
	const { merchantId, clientId } = poll.client.connection;
	const { query, scope } = watch;
	const account = accountOf(poll.client.connection);
	const owner = digest(scope, merchantId, query, query.app && clientId).slice(0, 16);
	let { baseline, progress } = structuredClone(stored.owner === owner ? stored : {});
	let atBaseline: PaymentsState | undefined;

	if (!progress) {
		const start = startFrom((stored.account ?? account) === account ? stored : {});
		baseline ??= await beginBaseline(poll, query, start);
		await readBaseline(poll, query, baseline);
		if (baseline.belowId) return { offers: [], state: { account, owner, baseline } };
		progress = progressAfter(baseline);
		// A second baseline would take an order that has been paid and shipped since for history.
		atBaseline = { account, owner, progress: structuredClone(progress) };
	}
	const { orders, sealed } = await readPaid(poll, watch, progress);
	const { history } = progress;
	const mayBeHistory = new Set(history?.ids);
	const offers = (await watch.present(orders)).map((json, index) => {
		const id = Number(orders[index].id);
		const isLookBack = mayBeHistory.has(id);
		return {
			json,
			keys: [paymentKey(scope, id), ...(isLookBack ? [unsureKey(scope, id)] : [])],
			isLookBack,
		};
	});

	const state = { account, owner, progress, readAt: stored.readAt };
	if (isCaughtUp(state)) state.readAt = poll.client.serverTime;
	progress.history = history && !isCaughtUp(state) ? { ...history, isTold: true } : undefined;

	const marker = `watch:${owner}`;
	if (!history || (history.isTold && !offers.length)) {
		const keys = sealed.map((id) => paymentKey(scope, id));
		return { offers, state, history: keys.length ? { marker, keys, isNewWatch: true } : undefined };
	}
	const unsure = new Set(history.unsure.filter((id) => !watch.delivered?.has(id)));
	const keys = [...history.ids, ...sealed].map((id) =>
		(unsure.has(id) ? unsureKey : paymentKey)(scope, id),
	);
	return { offers, state, atBaseline, history: { marker, keys, isNewWatch: history.isNewWatch } };
}
