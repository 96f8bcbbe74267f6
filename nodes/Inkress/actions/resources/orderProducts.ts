import type { INodeProperties } from 'n8n-workflow';

import { count } from '../../parameters/fields';
import { valuesOf, type Parameters } from '../../parameters/form';
import { locator } from '../../parameters/locator';
import { readCart, type CartLine } from '../../records/values';

export const productProperties: INodeProperties[] = [
	{
		displayName: 'Specify Products',
		name: 'specifyProducts',
		type: 'options',
		noDataExpression: true,
		options: [
			{ name: 'Using Fields Below', value: 'fields' },
			{ name: 'Using JSON', value: 'json', description: 'For a cart of any length' },
		],
		default: 'fields',
	},
	{
		displayName: 'Products',
		name: 'products',
		type: 'fixedCollection',
		placeholder: 'Add Product',
		typeOptions: { multipleValues: true },
		default: {},
		options: [
			{
				displayName: 'Product',
				name: 'product',
				values: [
					locator('productId', 'product', { displayName: 'Product', required: true }).property,
					count('quantity', 1).property,
				],
			},
		],
		displayOptions: { show: { specifyProducts: ['fields'] } },
	},
	{
		displayName: 'Products',
		name: 'productsJson',
		type: 'json',
		default: '[{ "id": 42, "quantity": 1 }]',
		description: 'A list of product IDs, each with its quantity',
		displayOptions: { show: { specifyProducts: ['json'] } },
	},
];

export function readProducts(parameters: Parameters): CartLine[] {
	return readCart(
		parameters.get('specifyProducts') === 'json'
			? parameters.get('productsJson')
			: valuesOf(parameters, 'products').product,
	);
}
