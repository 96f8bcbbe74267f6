import { PRODUCT_SCOPES } from '../../api/tables';
import { text } from '../../parameters/fields';
import { search } from '../../parameters/filters';
import * as columns from '../../records/columns';
import type { Resource } from '../runner/Operation';
import { getMany } from '../table/getMany';
import { create, createForm, get, update, type TableResource } from '../table/operations';

const resource: TableResource = {
	value: 'productTag',
	table: { path: '/product_tags', noun: 'product tag', plural: 'product tags', ...PRODUCT_SCOPES },
	shape: {
		columns: {
			id: columns.id,
			name: columns.text('name'),
			description: columns.text('description'),
			color: columns.text('color'),
			created_at: columns.created,
		},
		more: ['updated_at'],
	},
};

const details = [text('description'), text('color', { type: 'color' })];

export const productTag: Resource = {
	value: resource.value,
	label: 'Product Tag',
	operations: [
		create(
			resource,
			'Add a product tag that can label products',
			createForm([text('name')], details),
		),
		get(resource, 'Retrieve the name and colour of one product tag'),
		getMany(
			resource,
			'List the product tags and their IDs',
			[search('Text to look for in the name')],
			['name'],
		),
		update(resource, 'Rename a product tag or change its colour', [text('name'), ...details]),
	],
	pickers: { productTag: { table: resource.table, label: (record) => [record.name] } },
};
