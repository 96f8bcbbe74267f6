// A size joins a title only while the list has several, so a product's title can differ from one
// list to the next. This finds the product again, which would otherwise be made a second time.
import { isArchived, loosely, skuOf, type Catalogue } from '../../../../records/Catalogue';
import type { JsonObject } from '../../../../records/json';
import type { ListRow } from './list/readLine';

function named(catalogue: Catalogue, title = ''): JsonObject[] {
	return catalogue.findAll({ title }).filter((product) => !isArchived(product));
}

/** A product keeps its size in its title when the list no longer has the other sizes. */
export function withKnownSize(row: ListRow, catalogue: Catalogue): ListRow {
	const { titles, title } = row;
	const isKnown = titles && title === titles.plain && named(catalogue, titles.sized).length > 0;
	return isKnown ? { ...row, title: titles.sized } : row;
}

/** A product that was listed in one size is the one among several that still has its price. */
export function findFormerlyUnsized(
	rows: ListRow[],
	catalogue: Catalogue,
): Map<ListRow, JsonObject> {
	const listed = new Set(rows.map(({ title }) => loosely(title)));
	const claims = new Map<JsonObject, ListRow[]>();
	for (const row of rows) {
		const { sku, title, titles, listing } = row;
		if (sku || !titles || listed.has(loosely(titles.plain)) || named(catalogue, title).length)
			continue;
		const [product, other] = named(catalogue, titles.plain);
		if (!product || other || skuOf(product) || Number(product.price) !== listing?.price) continue;
		if (!claims.get(product)?.push(row)) claims.set(product, [row]);
	}
	return new Map(
		[...claims].flatMap(([product, [row, rival]]) => (rival ? [] : [[row, product] as const])),
	);
}
