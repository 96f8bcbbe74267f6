// Finds products by SKU or title, whatever the letter case and outer spaces.
import { PRODUCT_STATUSES } from './codes';
import { InkressError } from './InkressError';
import { firstOf, type JsonObject } from './json';
import type { ProductName } from './values';

export function folded(text: unknown): string {
	return String(text ?? '')
		.normalize('NFC')
		.replace(/\p{Cf}/gu, '')
		.replace(/\p{Zs}/gu, ' ')
		.trim()
		.toLowerCase();
}

/** Inkress has no such column. */
export function skuOf(product: JsonObject): string {
	return String(firstOf(product, 'data.sku') ?? '').trim();
}

export function describeName(name: ProductName): string {
	return 'sku' in name ? `SKU "${name.sku}"` : `title "${name.title}"`;
}

/** The same for two names that find the same product. */
export function keyOf(name: ProductName): string {
	return 'sku' in name ? `sku:${folded(name.sku)}` : `title:${folded(name.title)}`;
}

export function hasName(product: JsonObject, name: ProductName): boolean {
	return (
		keyOf(name) ===
		keyOf('sku' in name ? { sku: skuOf(product) } : { title: String(product.title) })
	);
}

export function describeProduct(product: JsonObject): string {
	return `product ${String(product.id)} "${String(product.title)}"`;
}

const withoutZeros = (sku: string): string => `digits:${sku.replace(/^0+/, '')}`;

export class Catalogue {
	private readonly byKey = new Map<string, JsonObject[]>();

	constructor(products: JsonObject[]) {
		for (const product of products) {
			const sku = skuOf(product);
			const keys = [keyOf({ title: String(product.title) }), keyOf({ sku }), withoutZeros(sku)];
			for (const key of sku ? keys : keys.slice(0, 1)) {
				if (!this.byKey.get(key)?.push(product)) this.byKey.set(key, [product]);
			}
		}
	}

	/** Inkress lets no app delete a product, so an archived one counts only if no other matches. */
	find(
		name: ProductName,
		accepts: (product: JsonObject) => boolean = () => true,
	): JsonObject | undefined {
		const matching = this.byKey.get(keyOf(name))?.filter(accepts) ?? [];
		const live = matching.filter(({ status }) => PRODUCT_STATUSES.nameOf(status) !== 'archived');
		const found = live.length ? live : matching;
		if (found.length <= 1) return found[0];
		throw new InkressError(
			'invalid_value',
			`${found.length} products have the ${describeName(name)}: ${found.slice(0, 5).map(describeProduct).join(', ')}`,
			'In Inkress, archive or rename all but one of them.',
		);
	}

	/** Products whose SKU differs from this one only by leading zeros. */
	withOtherZeros(sku: string): JsonObject[] {
		return /^\d+$/.test(sku) ? (this.byKey.get(withoutZeros(sku)) ?? []) : [];
	}
}
