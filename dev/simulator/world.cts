// Everything the simulator stores. It shares no code with the pack, so a mistake there shows here.
import { randomUUID } from 'node:crypto';

import { DEFAULT_BEHAVIOUR, type Behaviour } from './behaviour.cts';

export type Values = Record<string, unknown>;

export interface Row extends Values {
	id: number;
	merchant_id: number;
	inserted_at: string;
	updated_at: string;
}

export const MERCHANT_ID = 183;
export const OTHER_MERCHANT_ID = 184;
export const CURRENCY_CODES: Record<number, string> = { 1: 'JMD', 2: 'USD' };

export const SCOPES = [
	...['orders', 'customers', 'products', 'merchant_profile'].flatMap((s) => [
		`${s}:read`,
		`${s}:write`,
	]),
	'payouts:read',
	'payouts:create',
	'financial_accounts:read',
	'wallet:read',
	'webhooks:manage',
	'offline_access',
];

export function isValues(value: unknown): value is Values {
	return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function pick(source: Values, keys: string[]): Values {
	return Object.fromEntries(keys.filter((key) => key in source).map((key) => [key, source[key]]));
}

/** Milliseconds. A time without a zone is UTC. */
export function millis(time: unknown): number {
	const text = String(time);
	return Date.parse(/T[\d:.]+$/.test(text) ? `${text}Z` : text);
}

export class World {
	readonly behaviour: Behaviour;

	readonly app = {
		id: 17,
		clientId: 'inkid_simulator',
		clientSecret: `simulator-${randomUUID()}`,
		webhookSecret: `whsec_${randomUUID().replaceAll('-', '')}`,
		approved: true,
		scopes: [...SCOPES],
		/** While empty, any URI that the guide's rules allow counts as registered. */
		redirectUris: [] as string[],
	};

	/** How far Inkress's clock is ahead of this machine's. Raise it to let time pass. */
	clockOffsetMs = 0;

	/** Rows that were made through the API, for `app=me`. */
	readonly madeByApp = new WeakSet<Row>();

	/** Set it only while no row changes. A long list is then scanned once, and not for each page. */
	scans: Map<string, Row[]> | undefined;

	/** Set it to a list to have every update noted there. */
	changes: Array<{ row: Row; changes: Values }> | undefined;

	private readonly tables = new Map<string, Map<number, Row>>();

	private lastId = 1000;

	private lastStamp = { time: 0, micros: 0 };

	constructor(behaviour: Partial<Behaviour>) {
		this.behaviour = { ...DEFAULT_BEHAVIOUR, ...behaviour };
	}

	now(): number {
		return Date.now() + this.clockOffsetMs;
	}

	stamp(table: string, time = this.now()): string {
		const iso = new Date(time).toISOString();
		const format = table === 'orders' ? 'micros' : this.behaviour.timestamps;
		if (format !== 'micros') return iso.slice(0, 19) + (format === 'seconds' ? 'Z' : '');
		// The last three digits keep the writes of one millisecond in order.
		const micros = time === this.lastStamp.time ? Math.min(this.lastStamp.micros + 1, 999) : 1;
		this.lastStamp = { time, micros };
		return `${iso.slice(0, 23)}${String(micros).padStart(3, '0')}Z`;
	}

	table(name: string): Map<number, Row> {
		if (!this.tables.has(name)) this.tables.set(name, new Map());
		return this.tables.get(name) as Map<number, Row>;
	}

	rows(table: string, merchantId = MERCHANT_ID): Row[] {
		return [...this.table(table).values()].filter((row) => row.merchant_id === merchantId);
	}

	find(table: string, id: unknown, merchantId = MERCHANT_ID): Row | undefined {
		const row = this.table(table).get(Number(id));
		return row?.merchant_id === merchantId ? row : undefined;
	}

	insert(table: string, values: Values, merchantId = MERCHANT_ID): Row {
		const time = this.stamp(table);
		const generated = { id: ++this.lastId, uid: randomUUID(), inserted_at: time, updated_at: time };
		const row: Row = { ...generated, merchant_id: merchantId, ...values };
		this.table(table).set(row.id, row);
		return row;
	}

	update(table: string, row: Row, changes: Values): Row {
		this.changes?.push({ row, changes });
		return Object.assign(row, { updated_at: this.stamp(table) }, changes);
	}
}
