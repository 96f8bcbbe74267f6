// Finds products by SKU or title, whatever the letter case, spacing and style of punctuation.
import { PRODUCT_STATUSES } from './codes';
import { addToGroup } from './groups';
import { InkressError } from './InkressError';
import { isObject, type JsonObject } from './json';
import type { ProductName } from './values';

/** Printable ASCII, which most names are, and which needs no costly normalising. */
const PLAIN = /^[ -~]*$/;

/** What keeps a name from being its own loose form: a sign beyond ASCII, a single quote or a run of spaces. */
const UNUSUAL = /[^ -&(-_a-~]| {2}/;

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
	if (typeof value === 'string' && !UNUSUAL.test(value)) return value.trim().toLowerCase();
	return folded(value)
		.replace(/[‘’‚‛ʼ′´`]/g, "'")
		.replace(/[“”„″]|''/g, '"')
		.replace(/[\u2010-\u2015−]/g, '-')
		.replaceAll('…', '...')
		.replace(/\s+/g, ' ');
}

/** Inkress has no such column. */
export function skuOf({ data }: JsonObject): string {
	const sku = isObject(data) ? data.sku : undefined;
	return sku === undefined || typeof sku === 'object' ? '' : String(sku).trim();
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
	return 'sku' in name
		? loosely(name.sku) === INDEXES.sku(product)
		: loosely(name.title) === INDEXES.title(product);
}

export function isArchived({ status }: JsonObject): boolean {
	return PRODUCT_STATUSES.nameOf(status) === 'archived';
}

export function describeProduct(product: JsonObject): string {
	return `product ${String(product.id)} "${String(product.title)}"`;
}

const withoutZeros = (sku: string): string => (/^\d+$/.test(sku) ? sku.replace(/^0*/, '0') : '');

/** The key under which each index holds a product. An empty one leaves it out. */
const INDEXES = {
	sku: (product: JsonObject): string => loosely(skuOf(product)),
	title: (product: JsonObject): string => loosely(String(product.title)),
	digits: (product: JsonObject): string => withoutZeros(skuOf(product)),
};
type IndexName = keyof typeof INDEXES;

function preferring(products: JsonObject[], isBetter: (one: JsonObject) => boolean): JsonObject[] {
	const better = products.filter(isBetter);
	return better.length ? better : products;
}

export class Catalogue {
	/** Each is built when it is first asked, since most runs need only one. */
	private readonly indexes = new Map<IndexName, Map<string, JsonObject[]>>();

	constructor(readonly products: JsonObject[] = []) {}

	add(product: JsonObject): void {
		this.products.push(product);
		for (const [name, index] of this.indexes) addToGroup(index, INDEXES[name](product), product);
	}

	/** Every product that has the name, archived or not. */
	findAll(name: ProductName): JsonObject[] {
		return 'sku' in name
			? this.lookUp('sku', loosely(name.sku))
			: this.lookUp('title', loosely(name.title));
	}

	/**
	 * Inkress lets no app delete a product, so an archived one counts only if no other matches.
	 * Among several, one whose punctuation is the same too is preferred.
	 */
	find(name: ProductName, accepts?: (product: JsonObject) => boolean): JsonObject | undefined {
		const named = accepts ? this.findAll(name).filter(accepts) : this.findAll(name);
		if (named.length <= 1) return named[0];
		const found = preferring(
			preferring(named, (product) => !isArchived(product)),
			(product) => keyOf(ownName(product, name)) === keyOf(name),
		);
		if (found.length === 1) return found[0];
		throw new InkressError(
			'invalid_value',
			`${found.length} products have the ${describeName(name)}: ${found.slice(0, 5).map(describeProduct).join(', ')}`,
			'In Inkress, archive or rename all but one of them.',
		);
	}

	/** Products whose SKU differs from this one only by leading zeros. */
	withOtherZeros(sku: string): JsonObject[] {
		return this.lookUp('digits', withoutZeros(sku));
	}

	private lookUp(name: IndexName, key: string): JsonObject[] {
		if (!key) return [];
		let index = this.indexes.get(name);
		if (!index) {
			this.indexes.set(name, (index = new Map<string, JsonObject[]>()));
			for (const product of this.products) addToGroup(index, INDEXES[name](product), product);
		}
		return index.get(key) ?? [];
	}
}
