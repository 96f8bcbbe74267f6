// Product: Adjust Stock. Inkress can only set the stock, so this reads it, adds the change and writes
// it back. Two things make that safe. The write also notes the adjustment on the product, where a
// repeat finds it. And its key comes from the stock that was read, so of two processes that read the
// same stock, Inkress lets one write and the other has to read again.
import { requireMerchantId } from '../../../api/connection';
import { getRecord, PRODUCTS, writeTo } from '../../../api/tables';
import { Lanes } from '../../../host/Lanes';
import { field } from '../../../parameters/fields';
import { flag, id, number, text, type Shape } from '../../../records/columns';
import { InkressError } from '../../../records/InkressError';
import { digest, type JsonObject } from '../../../records/json';
import { PRODUCT } from '../../../records/shapes';
import { countOf, isBlank, refuse } from '../../../records/values';
import type { ItemOperation, Run } from '../../runner/Operation';
import { targetOf, writeOperation, type TableResource } from '../../table/operations';
import type { ItemWriter } from '../../writes/ItemWriter';
import { keysFromReference } from '../../writes/keys';
import { isSame, mayHaveGoneThrough } from '../../writes/writeState';
import { adjustmentsOf, withAdjustment, type Adjustment } from './storedAdjustments';

/** How often an item reads the stock again because another process changed it first. */
const MAX_ROUNDS = 50;

const ADJUSTED_STOCK: Shape = {
	columns: {
		id,
		title: text('title'),
		sku: text('data.sku'),
		unlimited: flag('unlimited'),
		units_before: number('units_before'),
		change: number('change'),
		units_remaining: number('units_remaining'),
		shortfall: number('shortfall'),
		already_adjusted: flag('already_adjusted'),
	},
	more: PRODUCT.more,
};

function readChange(value: unknown, label: string): number {
	const advice = 'Enter a whole number, such as -2 to take two off or 10 to add ten.';
	const [, sign, digits] = /^([-−–+]?) ?(.*)$/s.exec(String(value).trim()) ?? [];
	if (isBlank(value) || typeof value === 'object' || !/^\d/.test(digits))
		return refuse(label, value, 'is not a number of units', advice);
	const units = countOf(typeof value === 'number' ? Math.abs(value) : digits);
	if (Number.isNaN(units)) refuse(label, value, 'is not a whole number', advice);
	return sign && sign !== '+' ? 0 - units : units;
}

const changeField = field(
	'change',
	{
		required: true,
		placeholder: 'e.g. -2',
		description:
			'How many units to add. A negative number lowers the stock, which never goes below 0.',
	},
	readChange,
);

/** A lock for each product, so that the executions of this process take turns. */
const products = new Lanes();

function unitsOf(product: JsonObject): number {
	return Number(PRODUCT.columns.units_remaining.read(product));
}

function unitsAfter({ before, change }: Omit<Adjustment, 'mark'>): number {
	return Math.max(before + change, Math.min(before, 0));
}

/** Changes with every adjustment, and whenever someone sets the stock. */
function versionOf(product: JsonObject): string {
	return digest(unitsOf(product), adjustmentsOf(product));
}

function report(
	{ hint }: Run,
	product: JsonObject,
	adjustment: Adjustment,
	isRepeat: boolean,
): JsonObject {
	const { before, change } = adjustment;
	const shortfall = unitsAfter(adjustment) - before - change;
	const name = `product ${String(product.id)}`;
	if (isRepeat)
		hint(`An earlier try had already adjusted the stock of ${name}, so it was left alone`);
	else if (shortfall) hint(`The stock of ${name} was ${shortfall} short, so it stopped at 0`);
	return { ...product, units_before: before, change, shortfall, already_adjusted: isRepeat };
}

function otherChange({ id: productId }: JsonObject, earlier: Adjustment): InkressError {
	return new InkressError(
		'key_reused',
		`The stock of product ${String(productId)} was left alone, because an earlier run for the same sale had already changed it by ${earlier.change}, and this run asks for another number`,
		"Check the stock in Inkress, and correct it there if it is wrong. If this is another sale, give it an 'Idempotency Key' of its own under 'Options'.",
	);
}

/** A sale is known by its event. Under the name of a whole batch, it would come off again in any other batch. */
function unknownSale(): InkressError {
	return new InkressError(
		'invalid_value',
		'The stock was not adjusted, because n8n cannot tell which sale this item comes from. The same sale could then come off twice',
		"An earlier node, such as Aggregate, Summarize or Code, has joined several sales. Move this node in front of that one. Or add the option 'Idempotency Key' here, and enter something that only this line of this sale has, such as the order's ID followed by the line's ID.",
	);
}

async function adjust(
	run: Run,
	writer: ItemWriter,
	productId: number,
	change: number,
): Promise<JsonObject> {
	const { client } = run;
	const mark = digest('stock', writer.keys.at(0)).slice(0, 12);
	const read = async (): Promise<JsonObject> => await getRecord(client, PRODUCTS, productId);
	let product = await read();

	for (let round = 0; round < MAX_ROUNDS; round++) {
		const earlier = adjustmentsOf(product).find((one) => one.mark === mark);
		const wasSent = mayHaveGoneThrough(writer.progress);
		if (earlier && earlier.change !== change) throw otherChange(product, earlier);
		if (earlier) {
			writer.markDone();
			const isOwn = writer.progress.sent.length > 0 && !writer.item.memory.isTakenOver;
			return report(run, product, earlier, !isOwn);
		}
		const adjustment = { mark, change, before: unitsOf(product) };
		if (change === 0 || PRODUCT.columns.unlimited.read(product))
			return report(run, product, { ...adjustment, change: 0 }, false);

		// The write goes under the stock's keys, which know nothing of the item's earlier tries.
		if (round === 0 && !wasSent) writer.keys.checkIsNew?.();
		const version = versionOf(product);
		const merchantId = requireMerchantId(client.connection);
		const keys = keysFromReference(merchantId, `${PRODUCTS.path}/${productId}`, version);
		const body = {
			units_remaining: unitsAfter(adjustment),
			...withAdjustment(product, adjustment),
		};
		const request = writeTo(PRODUCTS, 'PUT', body, productId);
		// An earlier request that the product does not show is of use only if it is still the right one.
		if (round > 0 || !writer.progress.sent.some((sent) => isSame(sent, request)))
			writer.startAfresh(wasSent);
		const findNewer = async (): Promise<JsonObject | undefined> => {
			const present = await read();
			return versionOf(present) === version ? undefined : present;
		};
		const { record, how, isRepeat } = await writer.write({
			method: 'PUT',
			request: async () => await Promise.resolve(request),
			keys,
			lookUp: { by: 'reference', find: findNewer },
			looksBeforeResend: true,
		});
		if (how !== 'found') return report(run, { ...product, ...record }, adjustment, isRepeat);
		product = record;
	}
	writer.startAfresh();
	throw new InkressError(
		'in_progress',
		`The stock of product ${productId} was not adjusted, because other runs kept changing it at the same time`,
		"Open this run under Executions and click 'Retry execution', or turn on 'Retry On Fail' in the node's settings.",
	);
}

export function adjustStock(resource: TableResource): ItemOperation {
	const target = targetOf(resource);
	const { property } = changeField;
	return {
		...writeOperation(
			resource,
			'adjustStock',
			'Adjust Stock',
			"Add units to a product's stock or take them off, once for each sale. Inkress does not lower the stock by itself.",
		),
		action: 'Adjust product stock',
		scopes: [PRODUCTS.readScope, 'products:write'],
		shape: ADJUSTED_STOCK,
		properties: [...target.properties, property],
		plan(parameters, run) {
			const record = target.read(parameters, run);
			const change = readChange(parameters.get(property.name), property.displayName);
			let productId = 0;
			return {
				values: { change },
				lane: record.lane,
				record: { name: record.lane, isAdditive: true },
				async check(writer) {
					if (writer.keys.isBatch) throw unknownSale();
					productId = await record.id();
				},
				perform: async (writer) =>
					await products.run(
						`${run.client.connection.apiUrl} ${productId}`,
						async () => await adjust(run, writer, productId, change),
					),
			};
		},
	};
}
