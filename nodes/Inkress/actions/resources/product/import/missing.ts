// The products that a list lacks, and hiding them.
import { isArchived, type Catalogue } from '../../../../records/Catalogue';
import { InkressError } from '../../../../records/InkressError';
import type { JsonObject } from '../../../../records/json';
import { PRODUCT } from '../../../../records/shapes';
import type { Step } from './plan';

export function isInStore(product: JsonObject): boolean {
	return product.public === true && PRODUCT.columns.status.read(product) === 'published';
}

/** A row that was refused still shows that the merchant sells what it names. */
export function findMissing(catalogue: Catalogue, steps: Step[]): JsonObject[] {
	const listed = new Set<unknown>();
	for (const { source, group, refusal } of steps) {
		if (group?.product) listed.add(group.product.id);
		if (!refusal) continue;
		const { sku = '', title = '' } = source;
		const named = [catalogue.findAll({ sku }), catalogue.findAll({ title })];
		for (const { id } of [...named.flat(), ...catalogue.withOtherZeros(sku)]) listed.add(id);
	}
	return catalogue.products.filter((product) => !listed.has(product.id) && !isArchived(product));
}

/** A list that lacks most of the shop is far more often a part of it, or the wrong file. */
export function checkHiding(catalogue: Catalogue, toHide: JsonObject[]): void {
	const inStore = catalogue.products.filter(isInStore).length;
	if (toHide.length * 2 <= inStore) return;
	throw new InkressError(
		'over_limit',
		`The list lacks ${toHide.length} of the ${inStore} products in the store, so it would hide most of the shop`,
		"Check that it is the whole list. To import only a part, set the Inkress node's option 'Missing Products' to 'Keep'.",
	);
}
