// The rows of one import: which product each stands for, and whether they agree.
import {
	describeName,
	describeProduct,
	keyOf,
	loosely,
	matchKeyOf,
	skuOf,
	type Catalogue,
} from '../../../records/Catalogue';
import { InkressError } from '../../../records/InkressError';
import { differingPaths, isObject, merge, type JsonObject } from '../../../records/json';
import type { ProductName } from '../../../records/values';

export interface Row {
	/** Where the builder finds it, such as "item 2" or "row 14". */
	place: string;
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

/** For the fields whose own names a merchant would not know. */
const PLAIN_NAMES: Partial<Record<string, string>> = {
	category_id: 'category',
	units_remaining: 'stock',
	'data.discounted_price': 'sale price',
};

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
		title === undefined || loosely(product.title) === loosely(title);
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
	if (!('sku' in name)) return { ...values, title: undefined };
	return isObject(values.data) ? { ...values, data: { ...values.data, sku: undefined } } : values;
}

/** With one spelling for each name, so that two rows can be compared. */
function saidBy({ name, sku, title, values }: Row): JsonObject {
	return merge(values, {
		data: { sku: sku && loosely(sku) },
		title: 'sku' in name ? title : loosely(title),
	});
}

/** Adds what a further row says to the group's values. */
function join(group: Group, row: Row): void {
	const [first, second] = group.rows;
	const said = saidBy(row);
	group.values = merge(definedIn(said), second ? group.values : definedIn(saidBy(first)));
	const [path] = differingPaths(group.values, said);
	if (path)
		group.conflict ??= disagreement(
			first,
			row,
			`different values for ${PLAIN_NAMES[path] ?? fieldName(path)}`,
		);
}

export class PriceList {
	/** By the name that a row is matched by, and by the product's ID. */
	private readonly groups = new Map<unknown, Group>();

	private readonly bySku = new Map<string, Group>();

	/** A conflict refuses every row of its group, since nothing says which one is right. */
	add(row: Row, product: JsonObject | undefined): Group {
		// Names that differ only in punctuation are one product, unless the catalogue has both.
		const key = product ? keyOf(row.name) : matchKeyOf(row.name);
		const id = product && Number(product.id);
		const holder = this.groups.get(id);
		const known = this.groups.get(key) ?? holder;
		const group = known ?? { product, rows: [row], values: row.values };
		this.groups.set(key, group);
		if (product) this.groups.set(id, group);

		if (known) {
			join(group, row);
			group.product ??= product;
			group.rows.push(row);
		}
		if (holder && holder !== group)
			holder.conflict = group.conflict = disagreement(
				holder.rows[0],
				row,
				'the name of one product',
			);

		// Rows that are matched by one SKU are in one group already.
		if (row.sku === undefined || 'sku' in row.name) return group;
		const sku = keyOf({ sku: row.sku });
		const other = this.bySku.get(sku) ?? group;
		this.bySku.set(sku, other);
		if (other !== group)
			other.conflict = group.conflict = disagreement(other.rows[0], row, 'one SKU');
		return group;
	}
}

/** Throws unless the rows agree, and say enough to make the product if it is new. */
export function checkGroup({ conflict, product, values }: Group): void {
	if (conflict) throw conflict;
	if (product) return;
	const lacking = ['title', 'price'].find(
		(name) => values[name] === undefined || values[name] === '',
	);
	if (!lacking) return;
	refuse(
		`No product matches, and a new one needs a ${lacking}`,
		`If the product is new, give it a ${lacking}. If you have it already, spell its SKU or title as it is in Inkress.`,
	);
}

function definedIn(values: JsonObject): JsonObject {
	return JSON.parse(JSON.stringify(values)) as JsonObject;
}

function disagreement(first: Row, second: Row, what: string): InkressError {
	const [a, b] = [first, second].map(({ place, name }) => `${place} (${describeName(name)})`);
	return new InkressError(
		'invalid_value',
		`Two rows disagree: ${a} and ${b} have ${what}`,
		'Correct or remove one of them.',
	);
}
