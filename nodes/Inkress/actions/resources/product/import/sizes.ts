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

/** A product that was listed in one size is the one among several that still has its price. */
export function findFormerlyUnsized(
	rows: ListRow[],
	catalogue: Catalogue,
): Map<ListRow, JsonObject> {
	if (!rows.some(({ titles }) => titles)) return new Map();
	const listed = new Set(rows.map(({ title }) => loosely(title)));
	const claims = new Map<JsonObject, ListRow[]>();
	for (const row of rows) {
		const { sku, title, titles, listing } = row;
		if (sku || !titles || listed.has(loosely(titles.plain)) || named(catalogue, title).length)
			continue;
		const [product, other] = named(catalogue, titles.plain);
		if (!product || other || skuOf(product) || Number(product.price) !== listing?.price) continue;
		addToGroup(claims, product, row);
	}
	return new Map(
		[...claims].flatMap(([product, [row, rival]]) => (rival ? [] : [[row, product] as const])),
	);
}
