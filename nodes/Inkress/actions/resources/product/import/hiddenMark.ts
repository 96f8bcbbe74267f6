// STORED FORMAT: `data.hidden_by_import` marks a product that an import hid, so that a later list
// brings it back, while one that the merchant hid stays hidden.
import { isObject, type JsonObject } from '../../../../records/json';

export const HIDE = { public: false, data: { hidden_by_import: true } };

export function wasHiddenByImport(product: JsonObject | undefined): boolean {
	return isObject(product?.data) && product.data.hidden_by_import === true;
}
