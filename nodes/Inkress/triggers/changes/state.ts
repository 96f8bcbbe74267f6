import type { INode } from 'n8n-workflow';

import { CREDENTIAL_TYPE, type Connection } from '../../api/connection';
import { at, digest } from '../../records/json';
import type { Watch } from './Watch';

export const STATE_VERSION = 1;

/** One pass over the changed records in ID order. A large one spans several polls. */
export interface Sweep {
	/** The newest change when the pass began. Later ones are left to the next pass. */
	upTo: number;
	/** Where the next pass will begin. */
	nextFrom: number;
	afterId: number;
}

/** What "Order paid" must remember, since Inkress does not say when an order was paid. */
export interface Payments {
	/** The newest orders last seen unpaid. */
	unpaid: number[];
	/** Orders up to this ID may be unpaid without being on the list. */
	untrackedUpTo: number;
	/** The orders last reported. */
	reported: number[];
}

/** Stored in the workflow's static data. Times are milliseconds on Inkress's clock. */
export interface PollState {
	version: typeof STATE_VERSION;
	/** The credential, merchant and settings that the rest belongs to. */
	owner: string;
	/** Everything up to this time is done. */
	from: number;
	/** Records after `from` that are done, as [ID, time, revision]. */
	seen: Array<[number, number, string]>;
	sweep?: Sweep;
	/** Sums up the changed records at the last pass, so that an idle poll need not read them all. */
	fingerprint?: string;
	/** The first pass of a backfill is not over yet. */
	backfilling?: boolean;
	payments?: Payments;
}

/** When this changes, the trigger starts afresh. */
export function ownerOf(
	{ credentials, parameters }: INode,
	{ apiUrl, merchantId }: Connection,
	watch: Watch,
): string {
	// The start date as typed: an expression over $now would otherwise start afresh at every poll.
	const settings = [
		watch.table.path,
		watch.event,
		watch.query,
		at(parameters, 'filters.startDate'),
	];
	return digest(credentials?.[CREDENTIAL_TYPE]?.id, apiUrl, merchantId, settings).slice(0, 16);
}
