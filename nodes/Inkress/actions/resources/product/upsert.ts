import { listAll } from '../../../api/paging';
import { CATEGORIES } from '../../../api/tables';
import { flag } from '../../../parameters/fields';
import { valuesOf, type Parameters } from '../../../parameters/form';
import { isEmptyRow } from '../../../parameters/sheetRows';
import { describeName, keyOf } from '../../../records/Catalogue';
import * as columns from '../../../records/columns';
import { InkressError } from '../../../records/InkressError';
import type { JsonObject } from '../../../records/json';
import { PRODUCT } from '../../../records/shapes';
import { readBoolean, refuse } from '../../../records/values';
import type { Operation, Plan, Run } from '../../runner/Operation';
import { writeOperation, type TableResource } from '../../table/operations';
import { findProduct, PriceList, type Group, type Row } from './PriceList';
import { readCatalogue } from './readCatalogue';
import { form, matchOn, readRowName, readValues } from './readRow';
import { previewRow, writeRow } from './writeRow';

const dryRun = flag('dryRun', {
	description: 'Whether to report what would change, and write nothing',
}).property;

const { id, title, status, price, units_remaining } = PRODUCT.columns;
const shape: columns.Shape = {
	columns: {
		id,
		change: columns.text('change'),
		changed_fields: { type: 'array', read: (product) => product.changed_fields },
		sku: columns.text('data.sku'),
		title,
		status,
		price,
		currency: columns.currency,
		units_remaining,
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
			"Look it up with 'Category: Get Many'.",
		);
}

function checkGroup({ conflict, product, values }: Group): void {
	if (conflict) throw conflict;
	const lacking = ['title', 'price'].find(
		(name) => values[name] === undefined || values[name] === '',
	);
	if (product || !lacking) return;
	throw new InkressError(
		'invalid_value',
		`No product matches, and a new one needs a ${lacking}`,
		'Fill in that cell, or correct what the row is matched on.',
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
		lane: keyOf(named.name),
		record: { name: keyOf(named.name) },
		async check() {
			const catalogue = await readCatalogue(run);
			try {
				const product = findProduct(catalogue, named);
				row = { ...named, values: readValues(parameters, product) };
				await checkCategory(run, row.values);
				const isUncounted = (row.values.unlimited ?? product?.unlimited) === true;
				if (isUncounted && row.values.units_remaining !== undefined)
					run.hint(
						"Some products have 'Unlimited Stock' on, so their stock is saved but not counted",
					);
				group = run.once('priceList', () => new PriceList()).add(row, product);
			} catch (error) {
				nameRow(error);
			}
		},
		checkTogether: async () => await Promise.resolve(group).then(checkGroup).catch(nameRow),
		perform: async (writer) =>
			isDryRun ? previewRow(group, row) : await writeRow(run, writer, group, row).catch(nameRow),
	};
}

export function upsertProduct(resource: TableResource): Operation {
	const description =
		'Make the catalogue follow a price list: add new products, and change those that differ';
	return {
		...writeOperation({ ...resource, shape }, 'upsert', 'Create or Update', description),
		scopes: ['products:read', 'products:write'],
		properties: [matchOn, ...form.properties],
		options: [dryRun],
		plan: planRow,
	};
}
