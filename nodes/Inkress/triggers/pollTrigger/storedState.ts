// STORED FORMAT. The Poll Trigger's bookmark, and how that of format 1 becomes one.
import type { INode } from 'n8n-workflow';

import { CREDENTIAL_TYPE, type Connection } from '../../api/connection';
import { at, digest } from '../../records/json';
import { withSharedNames, type SharedState } from '../polling/storedState';
import type { Watch } from '../sources/changes/Watch';
import {
	REMINDERS_NAMES,
	type ChangesPosition,
	type RemindersPosition,
} from '../sources/storedPositions';

export interface PollState extends SharedState {
	/** The merchant, table and event that the rest belongs to. */
	subject: string;
	/** The Start Date as typed. An expression over $now would otherwise be a new date at every poll. */
	startDate: string;
	/** The Start Dates that it has read for other events, by their subject, in case it goes back to one. */
	formerDatesRead?: Record<string, string[]>;
	/** The Start Date as first read, if that lay in the future. */
	notBefore?: number;
	/** The event or the Start Date is new, so nothing is left to look back for. */
	startsAfresh?: boolean;
	/** The filters whose old events the duplicate check has been given. */
	query?: string;
	/** When `changes` was last read to the end, on Inkress's clock. */
	readAt?: number;
	changes?: ChangesPosition;
	reminders?: RemindersPosition;
}

export const STORED_NAMES = withSharedNames({ reminders: ['reminders', REMINDERS_NAMES] });

export interface Format1State extends ChangesPosition {
	owner: string;
	payments?: { unpaid: number[]; reported: number[]; untrackedUpTo: number };
	backfilling?: boolean;
}

export function blankState({ parameters }: INode, connection: Connection, watch: Watch): PollState {
	return {
		subject: digest(connection.apiUrl, connection.merchantId, watch.table.path, watch.event).slice(
			0,
			16,
		),
		startDate: watch.startDate === undefined ? '' : String(at(parameters, 'filters.startDate')),
		notBefore: (watch.startDate ?? 0) > Date.now() ? watch.startDate : undefined,
	};
}

export function format1Owner(
	{ credentials, parameters }: INode,
	{ apiUrl, merchantId }: Connection,
	{ table, event, query }: Watch,
): string {
	const settings = [table.path, event, query, at(parameters, 'filters.startDate')];
	return digest(credentials?.[CREDENTIAL_TYPE]?.id, apiUrl, merchantId, settings).slice(0, 16);
}

export function migrate(blank: PollState, old: Format1State): PollState {
	const { from, sweep, seen, payments } = old;
	if (!payments) return { ...blank, changes: { from, sweep, seen } };
	const paid = [...payments.reported, ...seen.map(([id]) => id)];
	const unpaidCompleteAbove = old.backfilling ? undefined : payments.untrackedUpTo;
	const start = {
		isFirstStart: true,
		since: from + 1,
		unpaid: payments.unpaid,
		paid,
		unpaidCompleteAbove,
	};
	return { ...blank, payments: { start } };
}
