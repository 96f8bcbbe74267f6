import type { INodeProperties } from 'n8n-workflow';

import { requireScope } from '../../../api/connection';
import { PRODUCTS } from '../../../api/tables';
import { count } from '../../../parameters/fields';
import { valuesOf, type Parameters } from '../../../parameters/form';
import { locator } from '../../../parameters/locator';
import { describeName } from '../../../records/Catalogue';
import { InkressError } from '../../../records/InkressError';
import { readCart, type CartLine } from '../../../records/values';
import type { Run } from '../../runner/Operation';
import { readCatalogue } from '../product/readCatalogue';

const CART_SHAPE =
	'A JSON list with one object for each product. Each has "quantity", a whole number, and one of "id", "sku" or "title". Prices come from the catalogue.';

const productsJson: INodeProperties = {
	displayName: 'Products',
	name: 'productsJson',
	type: 'json',
	default: '[{ "id": 42, "quantity": 1 }]',
	description: CART_SHAPE,
	builderHint: {
		propertyHint: `${CART_SHAPE} In a tool, pass this text as the description of $fromAI.`,
	},
};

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
					count('quantity', 1).property,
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

export function readProducts(parameters: Parameters, { client }: Run): CartLine[] {
	const lines = readCart(
		parameters.get('specifyProducts') === 'json'
			? parameters.get('productsJson')
			: valuesOf(parameters, 'products').product,
		parameters.doubt,
	);
	if (lines.some((line) => !('id' in line))) requireScope(client.connection, PRODUCTS.readScope);
	return lines;
}

/** Gives every line its product's ID. */
export async function withProductIds(run: Run, lines: CartLine[]): Promise<CartLine[]> {
	const catalogue = await readCatalogue(run);
	const missing: string[] = [];
	const found = lines.map((line) => {
		if ('id' in line) return line;
		const product = catalogue.find(line);
		if (!product) missing.push(describeName(line));
		return { id: Number(product?.id), quantity: line.quantity };
	});
	if (missing.length === 0) return found;
	throw new InkressError(
		'not_found',
		`The catalogue has no product with the ${missing.join(', or the ')}`,
		"Look the product up with 'Product: Get Many', and use its whole title, its SKU or its ID.",
	);
}
