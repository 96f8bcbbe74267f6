import { PRODUCTS } from '../../../api/tables';
import { createdBetween, search, statusFilter } from '../../../parameters/filters';
import { PRODUCT_STATUSES } from '../../../records/codes';
import { formatMoney } from '../../../records/money';
import { simplify } from '../../../records/present';
import { PRODUCT } from '../../../records/shapes';
import type { Resource } from '../../runner/Operation';
import { getMany } from '../../table/getMany';
import { get, type TableResource } from '../../table/operations';
import { adjustStock } from './adjustStock';
import { createProduct, updateProduct } from './createAndUpdate';
import { category, currency, details, price, sku, title } from './fields';
import { notingImageSource } from './imageSource';
import { importPriceList } from './import';
import { byIdSkuOrTitle } from './target';
import { upsertProduct } from './upsert';

const resource: TableResource = {
	value: 'product',
	table: PRODUCTS,
	shape: PRODUCT,
	target: byIdSkuOrTitle,
};
const main = [title, price, currency];

export const product: Resource = {
	value: resource.value,
	label: 'Product',
	operations: [
		createProduct(resource, main, [...details, sku]),
		upsertProduct(resource),
		adjustStock(resource),
		importPriceList,
		get(
			resource,
			'Retrieve one product by its ID, SKU or title, with its stock and the price that is charged',
		),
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
		updateProduct(resource, [...main, ...details.map(notingImageSource), sku]),
	],
	pickers: {
		product: {
			table: PRODUCTS,
			label(record) {
				const shown = simplify(PRODUCT, record);
				return [
					shown.title,
					formatMoney(shown.currency, shown.price),
					shown.status === 'published' ? '' : shown.status,
				];
			},
		},
	},
};
