// Brings one product into line with its row. Create or Update and Import Price List both end here.
import { deriveKey } from '../../../api/idempotency';
import { PRODUCTS } from '../../../api/tables';
import { hasName, keyOf, skuOf } from '../../../records/Catalogue';
import { CURRENCIES } from '../../../records/codes';
import { at, differingPaths, digest, merge, nest, type JsonObject } from '../../../records/json';
import { PRODUCT } from '../../../records/shapes';
import type { Run } from '../../runner/Operation';
import type { ItemWriter } from '../../writes/ItemWriter';
import { updateRecord } from '../../writes/updateRecord';
import { createByName } from './createByName';
import { newProductDefaults } from './fields';
import { withImageSource } from './imageSource';
import { withoutName, type Group, type Row } from './PriceList';
import { readCatalogue } from './readCatalogue';
import { RecentProducts } from './RecentProducts';
import { impliedBy, SALE_PRICE, type Implied } from './rules';

/** What a row did to its product, or would do. */
export interface RowResult {
	product: JsonObject;
	change: 'created' | 'updated' | 'unchanged';
	/** The values that an update changed. */
	paths: string[];
	/** What was done beyond the row's own values, and why. */
	notes: string[];
}

const sortedTags = (tags: unknown): unknown[] => (Array.isArray(tags) ? [...tags].sort() : []);

/** The columns that are written otherwise than they are read. */
const AS_WRITTEN: Record<string, (product: JsonObject) => unknown> = {
	currency_id: (product) => CURRENCIES.codeOf(String(PRODUCT.columns.currency.read(product))),
	category_id: (product) => PRODUCT.columns.category_id.read(product),
	tag_ids: (product) => sortedTags(product.tag_ids),
	image: (product) => at(product, 'data.image_source') ?? product.image,
};

/** The product as its columns are written, and not as they are read. */
export function asWritten(product: JsonObject, names = Object.keys(AS_WRITTEN)): JsonObject {
	const written = names.filter((name) => Object.hasOwn(AS_WRITTEN, name));
	if (!written.length) return product;
	const copy = { ...product };
	for (const name of written) copy[name] = AS_WRITTEN[name](product);
	return copy;
}

/** What has to be sent for the row. What its values imply is judged by all the rows of its group. */
function changesFor(
	product: JsonObject,
	group: Group,
	row: Row,
): { changes: JsonObject; paths: string[]; notes: string[] } {
	const { values: implied, notes } = impliedBy(group.values, product);
	const own = hasName(product, row.name) ? withoutName(row) : row.values;
	const wanted = Object.keys(implied).length ? merge(own, implied) : own;
	const { tag_ids: tags } = wanted;
	const paths = differingPaths(
		asWritten(product, Object.keys(wanted)),
		Array.isArray(tags) ? { ...wanted, tag_ids: sortedTags(tags) } : wanted,
	).filter((path) => path !== SALE_PRICE || Number(at(product, path)) || at(wanted, path));
	const changes = paths.reduce<JsonObject>(
		(all, path) => merge(all, nest(path, at(wanted, path))),
		{},
	);
	return { changes: withImageSource(changes), paths, notes };
}

/** From all the rows of its group, so that none of them has anything left to change. */
function newProduct({ rows }: Group): Implied {
	const given = rows.reduceRight<JsonObject>((all, row) => merge(all, row.values), {});
	const { values, notes } = impliedBy(given, undefined);
	const defaults = { currency_id: CURRENCIES.codeOf('JMD'), ...newProductDefaults(given) };
	return { values: withImageSource(merge(merge(defaults, given), values)), notes };
}

/** The row's result if its product already has all its values. */
export function ifUnchanged(group: Group, row: Row): RowResult | undefined {
	const { product } = group;
	if (!product) return undefined;
	const { paths, notes } = changesFor(product, group, row);
	return paths.length ? undefined : { product, change: 'unchanged', paths, notes };
}

export function previewRow(group: Group, row: Row): RowResult {
	if (!group.product) {
		const { values, notes } = newProduct(group);
		group.product = values;
		return { product: values, change: 'created', paths: [], notes };
	}
	const { changes, paths, notes } = changesFor(group.product, group, row);
	if (paths.length)
		group.product = merge(
			{ ...asWritten(group.product), currency: null, currency_code: null },
			changes,
		);
	return { product: group.product, change: paths.length ? 'updated' : 'unchanged', paths, notes };
}

async function create(
	run: Run,
	writer: ItemWriter,
	row: Row,
	body: JsonObject,
): ReturnType<typeof createByName> {
	const name = row.sku ? { sku: row.sku } : row.name;
	const catalogue = await readCatalogue(run);
	const recent = run.once('recentProducts', () => new RecentProducts(run.client, catalogue));
	return await createByName(run, writer, {
		table: PRODUCTS,
		key: keyOf(name),
		body,
		isNamed: (product) => hasName(product, name),
		// Another row may have given this title to a product with a SKU.
		find: async () => (await recent.find(name)).findLast((one) => row.sku ?? !skuOf(one)),
	});
}

export async function writeRow(
	run: Run,
	writer: ItemWriter,
	group: Group,
	row: Row,
): Promise<RowResult> {
	// An earlier try's write shows in the catalogue now, if its reply was lost or a later step failed.
	const { state: writeState, sent } = writer.progress;
	const earlier = (writeState === 'unsettled' || writeState === 'done') && sent[0]?.method;
	let isCreated = earlier === 'POST';
	if (!group.product) {
		const { values, notes } = newProduct(group);
		const { record: product, isOwn } = await create(run, writer, row, values);
		[group.product, isCreated] = [product, isOwn];
		if (isOwn && !earlier && !writer.progress.sent.length)
			return { product, change: 'created', paths: [], notes };
	}

	const { changes, paths, notes } = changesFor(group.product, group, row);
	if (!paths.length && (isCreated || earlier)) writer.markDone();
	else if (writer.progress.sent[0]?.method !== 'PUT')
		writer.startAfresh(isCreated || writer.progress.hasEarlierValues);
	if (paths.length) {
		// One key of the builder's may serve the whole list, and a product that has changed since.
		const state = `${keyOf(row.name)} ${digest({ ...group.product, merchant: null })}`;
		const keyAt = (keyIndex: number): string => deriveKey(writer.keys.at(keyIndex), state);
		const keys = writer.keys.isPerRecord ? writer.keys : { ...writer.keys, at: keyAt };
		const id = Number(group.product.id);
		group.product = await updateRecord(run, writer, { table: PRODUCTS, id, body: changes, keys });
	}
	const { product } = group;
	if (isCreated) return { product, change: 'created', paths: [], notes };
	return { product, change: paths.length || earlier ? 'updated' : 'unchanged', paths, notes };
}
