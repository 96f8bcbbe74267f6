import type { Table } from '../../api/tables';
import type { Query } from '../../api/transport';
import type { CodeTable } from '../../records/codes';
import type { Shape } from '../../records/columns';

export type PollEvent = 'created' | 'updated' | 'paid';

export interface Watch {
	table: Table;
	shape: Shape;
	event: PollEvent;
	query: Query;
	/** Applied here, not by Inkress, so that a record is judged once: when its change is first seen. */
	statuses: string[];
	statusTable: CodeTable | undefined;
	startDate: number | undefined;
}
