import type { InkressClient } from '../../../api/InkressClient';
import { withParts } from '../../../api/orderParts';
import type { Table } from '../../../api/tables';
import type { Query } from '../../../api/transport';
import type { CodeTable } from '../../../records/codes';
import type { Shape } from '../../../records/columns';
import type { JsonObject } from '../../../records/json';
import { present, type OutputChoice } from '../../../records/present';

export type PollEvent = 'created' | 'updated' | 'paid' | 'unpaid';

/** Which records and events a source is asked to find. */
export interface Watch {
	table: Table;
	shape: Shape;
	event: PollEvent;
	query: Query;
	/** Applied here, not by Inkress, so that a record is judged once: when its change is first seen. */
	statuses: string[];
	statusTable: CodeTable | undefined;
	/** For `unpaid`: the ages at which to remind, in hours and in ascending order. */
	afterHours: number[];
	/** For `unpaid`: orders that repeat a purchase get a reminder each. */
	remindsEachOrder: boolean;
	startDate: number | undefined;
	output: OutputChoice;
}

export function hasChosenStatus({ statuses, shape }: Watch, record: JsonObject): boolean {
	return !statuses.length || statuses.includes(String(shape.columns.status.read(record)));
}

export async function presentAll(
	client: InkressClient,
	{ shape, output }: Watch,
	records: JsonObject[],
): Promise<JsonObject[]> {
	const whole = output.mode === 'detailed' ? await withParts(client, records) : records;
	return whole.map((record) => present(shape, record, output));
}
