// The rows of one import: which product each stands for, and whether they agree.
import {
	describeName,
	describeProduct,
	folded,
	keyOf,
	skuOf,
	type Catalogue,
} from '../../../records/Catalogue';
import { InkressError } from '../../../records/InkressError';
import { differingPaths, merge, type JsonObject } from '../../../records/json';
import type { ProductName } from '../../../records/values';

export interface Row {
	index: number;
	/** What the row is matched by. */
	name: ProductName;
	sku?: string;
	title?: string;
	values: JsonObject;
}

/** The rows that stand for one product. */
export interface Group {
	/** As last read or written. Nothing while it has yet to be made. */
	product?: JsonObject;
	rows: Row[];
	/** All that the rows say. */
	values: JsonObject;
	conflict?: InkressError;
}

export function fieldName(path: string): string {
	return path.replace(/^data\./, '').replace('currency_id', 'currency');
}

function refuse(message: string, advice: string): never {
	throw new InkressError('invalid_value', message, advice);
}

export function findProduct(
	catalogue: Catalogue,
	{ name, sku, title }: Omit<Row, 'values'>,
): JsonObject | undefined {
	const found = catalogue.find(name);
	if (sku === undefined) return found;
	const holder = 'sku' in name ? found : catalogue.find({ sku });
	if (holder && holder.id === found?.id) return found;
	if (holder)
		refuse(
			`The SKU "${sku}" belongs to ${describeProduct(holder)}`,
			"To rename that product, set 'Match On' to 'SKU'.",
		);

	const isSame = (product: JsonObject): boolean =>
		title === undefined || folded(product.title) === folded(title);
	const twin = catalogue.withOtherZeros(sku).find(isSame);
	if (twin) {
		refuse(
			`The SKU differs only in its leading zeros from "${skuOf(twin)}" of ${describeProduct(twin)}`,
			'Spreadsheets drop such zeros. Format the column as text, and enter the SKU again.',
		);
	}
	return (
		found ??
		(title === undefined ? undefined : catalogue.find({ title }, (product) => !skuOf(product)))
	);
}

/** Spellings of the name that match count as the same value. */
export function withoutName({ name, values }: Pick<Row, 'name' | 'values'>): JsonObject {
	return merge(values, 'sku' in name ? { data: { sku: undefined } } : { title: undefined });
}

export class PriceList {
	private readonly groups = new Map<string, Group>();

	private readonly bySku = new Map<string, Group>();

	/** A conflict refuses every row of its group, since nothing says which one is right. */
	add(row: Row, product: JsonObject | undefined): Group {
		const key = keyOf(row.name);
		const byProduct = product && `id:${String(product.id)}`;
		const group = this.groups.get(key) ??
			this.groups.get(byProduct ?? key) ?? { product, rows: [], values: {} };
		for (const name of [key, byProduct ?? key]) this.groups.set(name, group);

		const said = merge(row.values, {
			data: { sku: row.sku && folded(row.sku) },
			title: 'sku' in row.name ? row.title : folded(row.title),
		});
		const agreed = merge(definedIn(said), group.values);
		const [path] = differingPaths(agreed, said);
		if (path)
			group.conflict ??= disagreement(
				group.rows[0],
				row,
				`different values for ${fieldName(path)}`,
			);
		group.product ??= product;
		group.values = agreed;
		group.rows.push(row);

		const other = row.sku === undefined ? group : (this.bySku.get(folded(row.sku)) ?? group);
		if (row.sku !== undefined) this.bySku.set(folded(row.sku), other);
		if (other !== group)
			other.conflict = group.conflict = disagreement(other.rows[0], row, 'one SKU');
		return group;
	}
}

function definedIn(values: JsonObject): JsonObject {
	return JSON.parse(JSON.stringify(values)) as JsonObject;
}

function disagreement(first: Row, second: Row, what: string): InkressError {
	const [a, b] = [first, second].map(({ index, name }) => `item ${index} (${describeName(name)})`);
	return new InkressError(
		'invalid_value',
		`Two rows disagree: ${a} and ${b} have ${what}`,
		'Correct or remove one of them.',
	);
}
