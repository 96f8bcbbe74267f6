// How a builder names one product: by ID, SKU or title.
import { PRODUCTS } from '../../../api/tables';
import { located, locator } from '../../../parameters/locator';
import { describeName, matchKeyOf } from '../../../records/Catalogue';
import { InkressError } from '../../../records/InkressError';
import { at, type JsonObject } from '../../../records/json';
import { readCode, readId, readText } from '../../../records/values';
import { byId, type Target } from '../../table/operations';
import { readCatalogue } from './readCatalogue';

const { property } = locator('productId', 'product', {
	displayName: 'Product',
	required: true,
	modes: [
		{ displayName: 'By SKU', name: 'sku', type: 'string', placeholder: 'e.g. MUG-007' },
		{ displayName: 'By Title', name: 'title', type: 'string', placeholder: 'e.g. Blue mug' },
	],
});

export const byIdSkuOrTitle: Target = {
	properties: [property],
	read(parameters, run) {
		const chosen = parameters.get(property.name);
		const [mode, value] = [at(chosen, 'mode'), located(chosen)];
		if (mode !== 'sku' && mode !== 'title') return byId(PRODUCTS, readId(value, 'Product'), run);

		const name =
			mode === 'sku' ? { sku: readCode(value, 'Product') } : { title: readText(value, 'Product') };
		const find = async (): Promise<JsonObject> => {
			const found = (await readCatalogue(run)).find(name);
			if (found) return found;
			throw new InkressError(
				'not_found',
				`The catalogue has no product with the ${describeName(name)}`,
				'Check the spelling against the product in Inkress. A title must be given in full. You can also choose the product from the list.',
			);
		};
		return { lane: matchKeyOf(name), find, id: async () => Number((await find()).id) };
	},
};
