import type { INodeProperties } from 'n8n-workflow';

import { flag, optionsFor, type Field } from '../../parameters/fields';
import { valuesOf, type Parameters } from '../../parameters/form';
import { checkHeading, isEmptyRow, missingColumn, noSuchColumn } from '../../parameters/sheetRows';
import { describeName, keyOf } from '../../records/Catalogue';
import { CURRENCIES } from '../../records/codes';
import * as columns from '../../records/columns';
import { InkressError } from '../../records/InkressError';
import type { JsonObject } from '../../records/json';
import { PRODUCT } from '../../records/shapes';
import {
	isBlank,
	readBoolean,
	readChoice,
	readCode,
	readText,
	REFUSE_DOUBTS,
} from '../../records/values';
import type { Operation, Plan, Run } from '../Operation';
import * as fields from '../resources/productFields';
import { createForm, writeOperation, type TableResource } from '../tableOperations';
import { findProduct, PriceList, type Group, type Row } from './PriceList';
import { readCatalogue } from './readCatalogue';
import { previewRow, writeRow } from './writeRow';

const MAX_TITLE_LENGTH = 96;

const matchOn: INodeProperties = {
	displayName: 'Match On',
	name: 'matchOn',
	type: 'options',
	noDataExpression: true,
	options: [
		{
			name: 'SKU',
			value: 'sku',
			description: 'A product that has no SKU yet is found by its title, and gets this one',
		},
		{ name: 'Title', value: 'title' },
	],
	default: 'sku',
	description:
		'How to find the product. Letter case and outer spaces do not count. An empty field leaves its value as it is.',
};

const currency: Field = {
	...fields.currency,
	property: {
		...fields.currency.property,
		options: [{ name: 'Unchanged (JMD When New)', value: '' }, ...optionsFor(CURRENCIES.names)],
		default: '',
	},
};

const dryRun = flag('dryRun', {
	description: 'Whether to report what would change, and write nothing',
}).property;

const main = [fields.sku, fields.title, fields.price, currency];
const form = createForm(
	main.map((field) => ({ ...field, mayBeBlank: true })),
	fields.details,
);
const PATHS = [
	...main.map(({ property }) => property.name),
	...fields.details.map(({ property }) => `additionalFields.${property.name}`),
];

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

function readRowName(parameters: Parameters, { once, hint }: Run): Omit<Row, 'values'> {
	const by = readChoice(parameters.get('matchOn'), 'Match On', ['sku', 'title']);
	for (const path of PATHS) {
		const column = missingColumn(parameters, path);
		if (column === undefined) continue;
		checkHeading(parameters, column);
		if (path === by) throw noSuchColumn(parameters, column);
		if (once(`column:${column}`, () => !parameters.rows.some(({ json }) => column in json)))
			hint(`No row has the column "${column}", so that value was left as it is`);
	}
	const read = (name: string, label: string, reader: typeof readText): string | undefined =>
		name !== by && isBlank(parameters.get(name)) ? undefined : reader(parameters.get(name), label);
	const [sku, title] = [read('sku', 'SKU', readCode), read('title', 'Title', readText)];
	return {
		index: parameters.index,
		sku,
		title,
		name: by === 'sku' ? { sku: String(sku) } : { title: String(title) },
	};
}

/** A price may name its currency, which must then be the product's. */
function readValues(parameters: Parameters, product: JsonObject | undefined): JsonObject {
	const isGiven = !isBlank(parameters.get('currency'));
	const present = (product && columns.currency.read(product)) ?? 'JMD';
	const get: Parameters['get'] = (name) =>
		name === 'currency' && !isGiven ? present : parameters.get(name);
	const { currency_id, ...values } = form.read({ ...parameters, get, doubt: REFUSE_DOUBTS });
	if ([...String(values.title ?? '')].length > MAX_TITLE_LENGTH)
		throw new InkressError(
			'invalid_value',
			`'Title' is longer than ${MAX_TITLE_LENGTH} characters`,
			'Shorten it.',
		);
	// A new currency under the old number would change what the product costs.
	return isGiven && (values.price !== undefined || !product) ? { ...values, currency_id } : values;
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
		async check() {
			const catalogue = await readCatalogue(run);
			try {
				const product = findProduct(catalogue, named);
				row = { ...named, values: readValues(parameters, product) };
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
