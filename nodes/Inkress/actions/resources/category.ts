import { CATEGORIES } from '../../api/tables';
import { text } from '../../parameters/fields';
import { search } from '../../parameters/filters';
import { locator } from '../../parameters/locator';
import * as columns from '../../records/columns';
import type { Resource } from '../runner/Operation';
import { getMany } from '../table/getMany';
import { create, createForm, get, update, type TableResource } from '../table/operations';

/** The kind that the dashboard gives product categories. */
const PRODUCT_KIND = 1;

const resource: TableResource = {
	value: 'category',
	table: CATEGORIES,
	shape: {
		columns: {
			id: columns.id,
			name: columns.text('name'),
			description: columns.text('description'),
			parent_id: columns.number('parent_id'),
			created_at: columns.created,
		},
		more: ['kind', 'updated_at'],
	},
};

const name = text('name', { description: 'Up to 128 characters' });
const parent = locator('parentId', 'category', { displayName: 'Parent Category' });
const details = [text('description'), parent];

export const category: Resource = {
	value: resource.value,
	label: 'Category',
	operations: [
		create(resource, 'Add a category for grouping products', createForm([name], details), () => ({
			kind: PRODUCT_KIND,
		})),
		get(resource, 'Retrieve one product category and its parent'),
		getMany(
			resource,
			'List the categories that group products',
			[search('Text to look for in the name'), parent],
			['name'],
		),
		update(resource, 'Rename a category, or move it under another', [name, ...details]),
	],
	pickers: { category: { table: resource.table, label: (record) => [record.name] } },
};
