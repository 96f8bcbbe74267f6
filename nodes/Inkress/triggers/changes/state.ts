// The Poll Trigger's bookmark, and how that of release 0.1.0 becomes one.
import type { INode } from 'n8n-workflow';

import { CREDENTIAL_TYPE, type Connection } from '../../api/connection';
import { at, digest } from '../../records/json';
import type { ChangesState } from './changes';
import type { PaymentsState } from './payments';
import type { RemindersState } from './reminders';
import type { Watch } from './Watch';

export interface PollState {
	/** The merchant, table and event that the rest belongs to. */
	subject: string;
	/** As typed: an expression over $now would otherwise be a new date at every poll. */
	startDate: string;
	/** The Start Date as first read, if that lay in the future. */
	notBefore?: number;
	/** The filters whose history the gate has been told. */
	query?: string;
	/** When `changes` was last read to the end, on Inkress's clock. */
	readAt?: number;
	changes?: ChangesState;
	payments?: PaymentsState;
	reminders?: RemindersState;
}

export interface Version1State extends ChangesState {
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

export function version1Owner(
	{ credentials, parameters }: INode,
	{ apiUrl, merchantId }: Connection,
	{ table, event, query }: Watch,
): string {
	const settings = [table.path, event, query, at(parameters, 'filters.startDate')];
	return digest(credentials?.[CREDENTIAL_TYPE]?.id, apiUrl, merchantId, settings).slice(0, 16);
}

export function migrate(blank: PollState, old: Version1State): PollState {
	const { from, sweep, seen, payments } = old;
	if (!payments) return { ...blank, changes: { from, sweep, seen } };
	const paid = [...payments.reported, ...seen.map(([id]) => id)];
	const unpaidCompleteAbove = old.backfilling ? undefined : payments.untrackedUpTo;
	const start = {
		isNewWatch: true,
		since: from + 1,
		unpaid: payments.unpaid,
		paid,
		unpaidCompleteAbove,
	};
	return { ...blank, payments: { start } };
}
