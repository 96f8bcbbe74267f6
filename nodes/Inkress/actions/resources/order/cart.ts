// The product lines in the form of Order: Create.
import type { INodeProperties } from 'n8n-workflow';

import { count, text } from '../../../parameters/fields';
import { valuesOf, type Parameters } from '../../../parameters/form';
import { locator } from '../../../parameters/locator';
import { readCart, type CartLine } from '../../../records/values';

const CART_SHAPE =
	'A JSON list with one object for each product. Each has "quantity", a whole number, and one of "id", "sku" or "title". Prices come from the catalogue.';

const productsJson: INodeProperties = {
	displayName: 'Products',
	name: 'productsJson',
	type: 'json',
	required: true,
	default: '[{ "id": 42, "quantity": 1 }]',
	description: `${CART_SHAPE} "options" can hold a size or a colour. Lines from WooCommerce, Shopify and WhatsApp sell by their SKU.`,
	builderHint: {
		propertyHint: `${CART_SHAPE} In a tool, pass this text as the description of $fromAI.`,
	},
};

export const productProperties: INodeProperties[] = [
	{
		displayName: 'Specify Products',
		name: 'specifyProducts',
		type: 'options',
		required: true,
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
					locator('productId', 'product', {
						displayName: 'Product',
						required: true,
						modes: [
							{ displayName: 'By SKU', name: 'sku', type: 'string', placeholder: 'e.g. MUG-007' },
							{
								displayName: 'By Title',
								name: 'title',
								type: 'string',
								placeholder: 'e.g. Blue mug',
							},
						],
					}).property,
					count('quantity', 1, { typeOptions: { minValue: 0 } }).property,
					text('options', {
						placeholder: 'e.g. Size: L, Colour: Blue',
						description: 'What the customer chose, if anything. It does not change the price.',
					}).property,
				],
			},
		],
		displayOptions: { show: { specifyProducts: ['fields'] } },
	},
	{ ...productsJson, displayOptions: { show: { specifyProducts: ['json'], '@version': [1] } } },
	{
		...productsJson,
		displayOptions: {
			show: { specifyProducts: ['json'], '@version': [{ _cnd: { gte: 1.1 } }] },
			hide: { '@tool': [true] },
		},
	},
	// n8n shows a model no description but that of $fromAI, so a tool starts with one.
	{
		...productsJson,
		default: `={{ $fromAI('products', '${CART_SHAPE}', 'json') }}`,
		displayOptions: {
			show: { specifyProducts: ['json'], '@version': [{ _cnd: { gte: 1.1 } }], '@tool': [true] },
		},
	},
];

export function readProducts(parameters: Parameters): CartLine[] {
	return readCart(
		parameters.get('specifyProducts') === 'json'
			? parameters.get('productsJson')
			: valuesOf(parameters, 'products').product,
		parameters.doubt,
		parameters.doubtFrom(1.2),
	);
}
