// Brings one product into line with its row.
import { requireMerchantId } from '../../../api/connection';
import { deriveKey, KEY_LIFETIME_MS } from '../../../api/idempotency';
import { readPages } from '../../../api/paging';
import { getRecord, PRODUCTS, writeTo } from '../../../api/tables';
import { hasName, keyOf } from '../../../records/Catalogue';
import { CURRENCIES } from '../../../records/codes';
import { InkressError, orError } from '../../../records/InkressError';
import { at, differingPaths, digest, merge, nest, type JsonObject } from '../../../records/json';
import { PRODUCT } from '../../../records/shapes';
import { createdAt } from '../../../records/timestamps';
import type { ProductName } from '../../../records/values';
import type { Run } from '../../runner/Operation';
import type { ItemWriter } from '../../writes/ItemWriter';
import { keysFromReference } from '../../writes/keys';
import { updateRecord } from '../../writes/updateRecord';
import { newProductDefaults } from './fields';
import { withImageSource } from './imageSource';
import { fieldName, withoutName, type Group, type Row } from './PriceList';

type Change = 'created' | 'updated' | 'unchanged';

/** The product as its columns are written, and not as they are read. */
function asWritten(product: JsonObject): JsonObject {
	const { currency, category_id } = PRODUCT.columns;
	return {
		...product,
		currency_id: CURRENCIES.codeOf(String(currency.read(product))),
		category_id: category_id.read(product),
		tag_ids: Array.isArray(product.tag_ids) ? [...product.tag_ids].sort() : [],
		image: at(product, 'data.image_source') ?? product.image,
	};
}

function changedPaths(product: JsonObject, row: Row): string[] {
	const wanted = hasName(product, row.name) ? withoutName(row) : row.values;
	const { tag_ids: tags } = wanted;
	return differingPaths(asWritten(product), {
		...wanted,
		tag_ids: Array.isArray(tags) ? [...tags].sort() : tags,
	});
}

function report(product: JsonObject, change: Change, paths: string[] = []): JsonObject {
	return { ...product, change, changed_fields: paths.map(fieldName) };
}

/** From all the rows of its group, so that none of them has anything left to change. */
function newProduct({ rows }: Group): JsonObject {
	const values = rows.reduceRight<JsonObject>((all, row) => merge(all, row.values), {});
	return merge({ currency_id: CURRENCIES.codeOf('JMD'), ...newProductDefaults(values) }, values);
}

async function findNew({ client }: Run, name: ProductName): Promise<JsonObject | undefined> {
	for await (const page of readPages(client, PRODUCTS, { order: 'id desc' })) {
		const found = page.find((product) => hasName(product, name));
		if (found || page.some((product) => createdAt(product) < client.serverTime - KEY_LIFETIME_MS))
			return found;
	}
	return undefined;
}

/** Under keys made from the name, so that two runs at once make one product. */
async function create(
	run: Run,
	writer: ItemWriter,
	name: ProductName,
	body: JsonObject,
): Promise<{ product: JsonObject; isOwn: boolean }> {
	const { client } = run;
	const merchantId = requireMerchantId(client.connection);
	for (let formerHolder = ''; ; ) {
		const { record, how, isRepeat } = await writer.write({
			method: 'POST',
			request: async () => await Promise.resolve(writeTo(PRODUCTS, 'POST', withImageSource(body))),
			keys: keysFromReference(merchantId, PRODUCTS.path, formerHolder + keyOf(name)),
			lookUp: { by: 'reference', find: async () => await findNew(run, name) },
		});
		if (how === 'made') return { product: record, isOwn: true };
		const product =
			how === 'found' ? record : await orError(getRecord(client, PRODUCTS, Number(record.id)));
		if (product instanceof InkressError) {
			if (product.kind !== 'not_found' || product.facts.isFromInkress === false) throw product;
		} else if (hasName(product, name)) return { product, isOwn: !isRepeat };
		// That product has been renamed or deleted since, and its key would be replayed for a day.
		formerHolder += `${String(record.id)}:`;
		writer.startAfresh();
	}
}

export function previewRow(group: Group, row: Row): JsonObject {
	const paths = group.product ? changedPaths(group.product, row) : [];
	const change = !group.product ? 'created' : paths.length ? 'updated' : 'unchanged';
	group.product = group.product
		? merge(
				{ ...asWritten(group.product), currency: null, currency_code: null },
				withImageSource(changesAt(row, paths)),
			)
		: newProduct(group);
	return { ...report(group.product, change, paths), dry_run: true };
}

function changesAt({ values }: Row, paths: string[]): JsonObject {
	return paths.reduce<JsonObject>((all, path) => merge(all, nest(path, at(values, path))), {});
}

export async function writeRow(
	run: Run,
	writer: ItemWriter,
	group: Group,
	row: Row,
): Promise<JsonObject> {
	// An earlier try's write shows in the catalogue now, if its reply was lost or a later step failed.
	const { state: writeState, sent } = writer.progress;
	const earlier = (writeState === 'unsettled' || writeState === 'done') && sent[0]?.method;
	let isCreated = earlier === 'POST';
	if (!group.product) {
		const { product, isOwn } = await create(
			run,
			writer,
			row.sku ? { sku: row.sku } : row.name,
			newProduct(group),
		);
		[group.product, isCreated] = [product, isOwn];
		if (isOwn && !earlier && !writer.progress.sent.length) return report(product, 'created');
	}

	const paths = changedPaths(group.product, row);
	if (!paths.length && (isCreated || earlier)) writer.markDone();
	else if (writer.progress.sent[0]?.method !== 'PUT')
		writer.startAfresh(isCreated || writer.progress.hasEarlierValues);
	if (paths.length) {
		const changes = withImageSource(changesAt(row, paths));
		// One key of the builder's may serve the whole list, and a product that has changed since.
		const state = `${keyOf(row.name)} ${digest({ ...group.product, merchant: null })}`;
		const keyAt = (keyIndex: number): string => deriveKey(writer.keys.at(keyIndex), state);
		const keys = writer.keys.isPerRecord ? writer.keys : { ...writer.keys, at: keyAt };
		const id = Number(group.product.id);
		group.product = await updateRecord(run, writer, { table: PRODUCTS, id, body: changes, keys });
	}
	if (isCreated) return report(group.product, 'created');
	return report(group.product, paths.length || earlier ? 'updated' : 'unchanged', paths);
}
