// A size joins a title only while the list has several, so a product's title can differ from one
// list to the next. This finds the product again, which would otherwise be made a second time.
import { isArchived, loosely, skuOf, type Catalogue } from '../../../../records/Catalogue';
import { addToGroup } from '../../../../records/groups';
import type { JsonObject } from '../../../../records/json';
import type { ListRow } from './list/readLine';

function named(catalogue: Catalogue, title = ''): JsonObject[] {
	return catalogue.findAll({ title }).filter((product) => !isArchived(product));
}

/** A product keeps its size in its title when the list no longer has the other sizes. */
export function withKnownSizes(rows: ListRow[], catalogue: Catalogue): ListRow[] {
	if (!rows.some(({ titles }) => titles)) return rows;
	const listed = new Set(rows.map(({ title }) => loosely(title)));
	return rows.map((row) => {
		const { sku, title, titles } = row;
		if (!titles || title !== titles.plain || listed.has(loosely(titles.sized))) return row;
		const isOwn = (product: JsonObject): boolean =>
			!sku || [loosely(sku), ''].includes(loosely(skuOf(product)));
		return named(catalogue, titles.sized).some(isOwn) ? { ...row, title: titles.sized } : row;
	});
}

function isKnown(catalogue: Catalogue, { sku, title }: ListRow): boolean {
	const namesakes = named(catalogue, title);
	if (!sku) return namesakes.length > 0;
	return catalogue.findAll({ sku }).length > 0 || namesakes.some((product) => !skuOf(product));
}

/**
 * A product that the shop has in one size becomes the new size whose price is nearest to its own.
 * Otherwise it would stay on sale beside them, at its old price.
 */
export function findFormerlyUnsized(
	rows: ListRow[],
	catalogue: Catalogue,
): Map<ListRow, JsonObject> {
	const sized = rows.filter(({ former, listing }) => former && listing);
	if (!sized.length) return new Map();
	const titles = new Set(rows.filter((row) => !row.skipped).map(({ title }) => loosely(title)));
	const skus = new Set(rows.map(({ sku }) => loosely(sku)));
	const formerProduct = ({ former: { sku, title } = {} }: ListRow): JsonObject | undefined => {
		const bySku = sku && !skus.has(loosely(sku)) ? catalogue.findAll({ sku }) : [];
		const byTitle = titles.has(loosely(title)) ? [] : named(catalogue, title);
		const [product, other] = bySku.length ? bySku : byTitle.filter((one) => !skuOf(one));
		return other || (product && isArchived(product)) ? undefined : product;
	};
	const families = new Map<JsonObject, ListRow[]>();
	for (const row of sized) {
		const product = formerProduct(row);
		if (product) addToGroup(families, product, row);
	}

	const heirs = new Map<ListRow, JsonObject>();
	for (const [product, family] of families) {
		// Beside sizes that the shop has already, it is a product of its own.
		if (family.some((row) => isKnown(catalogue, row))) continue;
		const gap = ({ listing }: ListRow): number =>
			Math.abs(Number(listing?.price) - Number(product.price));
		const [heir] = family.filter((row) => gap(row) >= 0).sort((a, b) => gap(a) - gap(b));
		if (!heir) continue;
		heirs.set(heir, product);
		heir.hasStandInTitle = false;
		// At another price it may be another size, which the old sale price would sell too cheaply.
		if (heir.listing && gap(heir) > 0) heir.listing.sale ??= 0;
		heir.notes.push(
			`The shop had this product in one kind only, as "${String(product.title)}". It became this one, whose price is the nearest, so check its stock and its picture.`,
		);
	}
	return heirs;
}
