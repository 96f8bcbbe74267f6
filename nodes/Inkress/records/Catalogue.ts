// Finds products by SKU or title, whatever the letter case, spacing and style of punctuation.
import { PRODUCT_STATUSES } from './codes';
import { addToGroup } from './groups';
import { InkressError } from './InkressError';
import { firstOf, type JsonObject } from './json';
import type { ProductName } from './values';

/** Printable ASCII, which most names are, and which needs no costly normalising. */
const PLAIN = /^[ -~]*$/;

/** Without letter case, outer spaces and invisible signs. Idempotency keys are made from this, so it must not change. */
export function folded(value: unknown): string {
	const text = String(value ?? '');
	const visible = PLAIN.test(text)
		? text
		: text
				.normalize('NFC')
				.replace(/\p{Cf}/gu, '')
				.replace(/\p{Zs}/gu, ' ');
	return visible.trim().toLowerCase();
}

/** Also without what phones and word processors change as one types: quotes, dashes and runs of spaces. */
export function loosely(value: unknown): string {
	return folded(value)
		.replace(/[‘’‚‛ʼ′´`]/g, "'")
		.replace(/[“”„″]|''/g, '"')
		.replace(/[\u2010-\u2015−]/g, '-')
		.replaceAll('…', '...')
		.replace(/\s+/g, ' ');
}

/** Inkress has no such column. */
export function skuOf(product: JsonObject): string {
	return String(firstOf(product, 'data.sku') ?? '').trim();
}

export function describeName(name: ProductName): string {
	return 'sku' in name ? `SKU "${name.sku}"` : `title "${name.title}"`;
}

/** The name as it stands in an idempotency key. */
export function keyOf(name: ProductName): string {
	return 'sku' in name ? `sku:${folded(name.sku)}` : `title:${folded(name.title)}`;
}

/** The same for two names that find the same product. */
export function matchKeyOf(name: ProductName): string {
	return 'sku' in name ? `sku:${loosely(name.sku)}` : `title:${loosely(name.title)}`;
}

/** The product's own name of the same kind as `name`. */
function ownName(product: JsonObject, name: ProductName): ProductName {
	return 'sku' in name ? { sku: skuOf(product) } : { title: String(product.title) };
}

export function hasName(product: JsonObject, name: ProductName): boolean {
	return matchKeyOf(name) === matchKeyOf(ownName(product, name));
}

export function isArchived({ status }: JsonObject): boolean {
	return PRODUCT_STATUSES.nameOf(status) === 'archived';
}

export function describeProduct(product: JsonObject): string {
	return `product ${String(product.id)} "${String(product.title)}"`;
}

const withoutZeros = (sku: string): string => `digits:${sku.replace(/^0+/, '')}`;

function preferring(products: JsonObject[], isBetter: (one: JsonObject) => boolean): JsonObject[] {
	const better = products.length > 1 ? products.filter(isBetter) : [];
	return better.length ? better : products;
}

export class Catalogue {
	private readonly byKey = new Map<string, JsonObject[]>();

	constructor(readonly products: JsonObject[] = []) {
		for (const product of products) this.index(product);
	}

	add(product: JsonObject): void {
		this.products.push(product);
		this.index(product);
	}

	/** Every product that has the name, archived or not. */
	findAll(name: ProductName): JsonObject[] {
		return this.byKey.get(matchKeyOf(name)) ?? [];
	}

	/**
	 * Inkress lets no app delete a product, so an archived one counts only if no other matches.
	 * Among several, one whose punctuation is the same too is preferred.
	 */
	find(
		name: ProductName,
		accepts: (product: JsonObject) => boolean = () => true,
	): JsonObject | undefined {
		const found = preferring(
			preferring(this.findAll(name).filter(accepts), (product) => !isArchived(product)),
			(product) => keyOf(ownName(product, name)) === keyOf(name),
		);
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

	private index(product: JsonObject): void {
		const sku = skuOf(product);
		const keys = [matchKeyOf({ title: String(product.title) })];
		if (sku) keys.push(matchKeyOf({ sku }));
		if (/^\d+$/.test(sku)) keys.push(withoutZeros(sku));
		for (const key of keys) addToGroup(this.byKey, key, product);
	}
}
