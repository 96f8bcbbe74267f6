import type { CodeTable } from '../records/codes';
import { isBlank, readList, readName, readObject, refuse } from '../records/values';
import { date, json, optionsFor, text, toggle, type Field } from './fields';
import { blankExact } from './form';

const PAGING_NAMES = ['page', 'page_size', 'limit', 'order'];

export const updatedSince = date('updatedSince', {
	description: 'Only records that were created or changed since this time',
});

export const createdByThisApp = toggle('createdByThisApp', 'me', {
	to: 'app',
	description: 'Whether to keep only records that were created through this Inkress app',
});

export const includeTestOrders = toggle('includeTestOrders', 'true', {
	to: 'include_test',
	description: 'Whether to add test orders, where no money moved. Inkress hides them otherwise.',
});

export const createdBetween = [
	date('createdAfter', {
		to: 'inserted_at_gte',
		description: 'Only records created at or after this time',
	}),
	date('createdBefore', {
		to: 'inserted_at_lt',
		description: 'Only records created before this time',
	}),
];

export const search = (description: string): Field => text('search', { to: 'q', description });

export function readStatuses(value: unknown, table: CodeTable): string[] {
	return readList(value).map((status) => readName(status, 'Status', table));
}

export function statusFilter(table: CodeTable): Field {
	return {
		property: {
			displayName: 'Status',
			name: 'status',
			type: 'multiOptions',
			options: optionsFor(table.names),
			default: [],
			description: 'Only records that have one of these statuses',
		},
		read(value) {
			const codes = readStatuses(value, table).map((name) => table.codeOf(name));
			return codes.length > 1 ? { status_in: codes.join(',') } : { status: codes[0] };
		},
	};
}

export const customFilter: Field = {
	property: json('customFilter', {
		description:
			'Inkress filters that this form does not offer, written as JSON, such as {"total_min": 500}',
	}).property,
	read(value, { doubt }) {
		const label = 'Custom Filter';
		const entries = Object.entries(readObject(value, label)).map(([name, filter]) => {
			if (PAGING_NAMES.includes(name)) {
				refuse(label, name, 'the node sets itself', "Use 'Limit' and 'Sort' instead.");
			}
			const parts = Array.isArray(filter) ? filter : [filter];
			if (filter !== null && parts.some((part) => typeof part === 'object')) {
				refuse(
					label,
					filter,
					'cannot be used as a filter',
					`Give "${name}" text, a number or a list.`,
				);
			}
			if (isBlank(parts.join(''))) doubt(blankExact(`${label}: ${name}`, true));
			return [name, parts.join(',') || undefined];
		});
		return Object.fromEntries(entries);
	},
};
