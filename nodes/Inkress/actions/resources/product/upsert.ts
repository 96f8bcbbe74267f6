import { listAll } from '../../../api/paging';
import { CATEGORIES } from '../../../api/tables';
import { flag } from '../../../parameters/fields';
import { valuesOf, type Parameters } from '../../../parameters/form';
import { isEmptyRow } from '../../../parameters/sheetRows';
import { describeName, keyOf, matchKeyOf } from '../../../records/Catalogue';
import * as columns from '../../../records/columns';
import { InkressError } from '../../../records/InkressError';
import type { JsonObject } from '../../../records/json';
import { PRODUCT } from '../../../records/shapes';
import { readBoolean, refuse } from '../../../records/values';
import type { Operation, Plan, Run } from '../../runner/Operation';
import { writeOperation, type TableResource } from '../../table/operations';
import { checkGroup, fieldName, findProduct, PriceList, type Group, type Row } from './PriceList';
import { readCatalogue } from './readCatalogue';
import { properties, readRowName, readValues, withMainFields } from './readRow';
import { previewRow, writeRow } from './writeRow';

const dryRun = flag('dryRun', {
	description: 'Whether to report what would change, and write nothing',
}).property;

const { id, sku, title, status, price, price_charged, units_remaining } = PRODUCT.columns;
const shape: columns.Shape = {
	columns: {
		id,
		change: columns.text('change'),
		changed_fields: { type: 'array', read: (product) => product.changed_fields },
		sku,
		title,
		status,
		price,
		currency: columns.currency,
		units_remaining,
		price_charged,
	},
	more: PRODUCT.more,
	marks: ['dry_run'],
};

async function checkCategory(
	{ client, once }: Run,
	{ category_id: wanted }: JsonObject,
): Promise<void> {
	if (wanted === undefined || wanted === null) return;
	const categories = await once('categories', async () => await listAll(client, CATEGORIES, {}));
	if (!categories.some((category) => category.id === wanted))
		refuse(
			'Category',
			wanted,
			'is not the ID of a category',
			"Choose the category from the list, or find its ID with the operation 'Category: Get Many'.",
		);
}

function planRow(parameters: Parameters, run: Run): Plan {
	const isUnnamed = (): boolean =>
		isEmptyRow({ sku: parameters.get('sku'), title: parameters.get('title') });
	if (parameters.rows.length > 1 && isEmptyRow(parameters.row) && isUnnamed())
		return { perform: async () => await Promise.resolve([]) };

	const named = readRowName(parameters, run);
	const options = valuesOf(parameters, 'options');
	const isDryRun = 'dryRun' in options && readBoolean(options.dryRun, dryRun.displayName);
	const nameRow = (error: unknown): never => {
		if (error instanceof InkressError && !error.message.includes(describeName(named.name)))
			throw new InkressError(
				error.kind,
				`In the row with the ${describeName(named.name)}: ${error.message}`,
				error.advice,
				error.facts,
			);
		throw error;
	};

	let row: Row;
	let group: Group;
	return {
		lane: matchKeyOf(named.name),
		record: { name: keyOf(named.name) },
		async check() {
			const catalogue = await readCatalogue(run);
			try {
				const product = findProduct(catalogue, named);
				row = { ...named, values: readValues(parameters, product) };
				await checkCategory(run, row.values);
				if (row.values.unlimited === true && row.values.units_remaining !== undefined)
					run.hint(
						"Some products have 'Unlimited Stock' on, so their stock is saved but not counted",
					);
				group = run.once('priceList', () => new PriceList()).add(row, product);
			} catch (error) {
				nameRow(error);
			}
		},
		checkTogether: async () => await Promise.resolve(group).then(checkGroup).catch(nameRow),
		async perform(writer) {
			const { product, change, paths, notes } = isDryRun
				? previewRow(group, row)
				: await writeRow(run, writer, group, row).catch(nameRow);
			for (const note of notes) run.hint(`In the row with the ${describeName(row.name)}: ${note}`);
			const told = { change, changed_fields: paths.map(fieldName) };
			return { ...product, ...told, ...(isDryRun && { dry_run: true }) };
		},
	};
}

export function upsertProduct(resource: TableResource): Operation {
	const description = 'Add a product, or change the one that has its SKU or title if it differs';
	return {
		...writeOperation({ ...resource, shape }, 'upsert', 'Create or Update', description),
		scopes: ['products:read', 'products:write'],
		properties,
		options: [dryRun],
		plan: (parameters, run) => planRow(withMainFields(parameters), run),
	};
}
