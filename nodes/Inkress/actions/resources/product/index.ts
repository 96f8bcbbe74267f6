import { PRODUCTS } from '../../../api/tables';
import { createdBetween, search, statusFilter } from '../../../parameters/filters';
import { PRODUCT_STATUSES } from '../../../records/codes';
import { simplify } from '../../../records/present';
import { PRODUCT } from '../../../records/shapes';
import type { Resource } from '../../runner/Operation';
import { getMany } from '../../table/getMany';
import { create, createForm, get, update, type TableResource } from '../../table/operations';
import { adjustStock } from './adjustStock';
import { category, currency, details, newProductDefaults, price, sku, title } from './fields';
import { notingImageSource } from './imageSource';
import { upsertProduct } from './upsert';

const resource: TableResource = { value: 'product', table: PRODUCTS, shape: PRODUCT };
const main = [title, price, currency];

export const product: Resource = {
	value: resource.value,
	label: 'Product',
	operations: [
		create(
			resource,
			'Add a product to the catalogue, visible and ready to sell',
			createForm(main, [...details, sku]),
			newProductDefaults,
		),
		upsertProduct(resource),
		adjustStock(resource),
		get(resource, 'Retrieve one product with its price and stock'),
		getMany(
			resource,
			'List products, filtered by title, status, category or date',
			[
				search('Text to look for in the title'),
				statusFilter(PRODUCT_STATUSES),
				category,
				...createdBetween,
			],
			['price', 'title'],
		),
		update(resource, "Change a product's price, stock, text or visibility", [
			...main,
			...details.map(notingImageSource),
			sku,
		]),
	],
	pickers: {
		product: {
			table: PRODUCTS,
			label(record) {
				const shown = simplify(PRODUCT, record);
				return [
					shown.title,
					`${String(shown.currency)} ${String(shown.price)}`,
					shown.status === 'published' ? '' : shown.status,
				];
			},
		},
	},
};
