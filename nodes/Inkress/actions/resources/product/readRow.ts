// The form of Product: Create or Update, and what one row says through it.
import type { IDisplayOptions, INodeProperties } from 'n8n-workflow';

import type { Field } from '../../../parameters/fields';
import { collection, valuesOf, type Parameters } from '../../../parameters/form';
import { located } from '../../../parameters/locator';
import { checkHeading, missingColumn, noSuchColumn } from '../../../parameters/sheetRows';
import { at, type JsonObject } from '../../../records/json';
import { isBlank, readChoice, readCode, readText, REFUSE_DOUBTS } from '../../../records/values';
import type { Run } from '../../runner/Operation';
import { createForm } from '../../table/operations';
import * as fields from './fields';
import type { Row } from './PriceList';
import { checkBounds, currencyOf, inCurrency } from './rules';

const matchOn: INodeProperties = {
	displayName: 'Match On',
	name: 'matchOn',
	type: 'options',
	noDataExpression: true,
	required: true,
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
		'How to find the product. Letter case, extra spaces and the style of quotes do not count. An empty field leaves its value as it is.',
};

const currency: Field = {
	...fields.currency,
	property: {
		...fields.currency.property,
		options: fields.currencyChoices(''),
		default: '',
	},
};

const main = [fields.sku, fields.title, fields.price, currency];
const form = createForm(
	main.map((field) => ({ ...field, mayBeBlank: true })),
	fields.details,
);
const PATHS = [
	...main.map(({ property }) => property.name),
	...fields.details.map(({ property }) => `additionalFields.${property.name}`),
];

/** From this version on, only the field that is matched on stands outside Additional Fields. */
const REGROUPED_IN = 1.2;
const isName = ({ name }: INodeProperties): boolean => name === 'sku' || name === 'title';

function shown(show: IDisplayOptions['show'], property: INodeProperties): INodeProperties {
	return { ...property, displayOptions: { show: { ...show, ...property.displayOptions?.show } } };
}

function regrouped(): INodeProperties[] {
	const mains = main.map(({ property }) => property);
	const members = mains.map((property) =>
		isName(property)
			? shown({ '/matchOn': [property.name === 'sku' ? 'title' : 'sku'] }, property)
			: property,
	);
	return [
		...mains
			.filter(isName)
			.map((property) => shown({ matchOn: [property.name] }, { ...property, required: true })),
		{
			displayName:
				"A new product needs a title and a price. Add what you want to set under 'Additional Fields'.",
			name: 'newProductNotice',
			type: 'notice',
			default: '',
		},
		collection('additionalFields', [
			...members,
			...(form.properties.at(-1)?.options as INodeProperties[]),
		]),
	];
}

export const properties = [
	matchOn,
	...form.properties.map((one) => shown({ '@version': [{ _cnd: { lt: REGROUPED_IN } }] }, one)),
	...regrouped().map((one) => shown({ '@version': [{ _cnd: { gte: REGROUPED_IN } }] }, one)),
];

/** The parameters with the main fields on top, wherever the node's version has them. */
export function withMainFields(parameters: Parameters): Parameters {
	if (parameters.version < REGROUPED_IN) return parameters;
	const by = parameters.get('matchOn');
	const isMoved = (name: string): boolean =>
		name !== by && main.some(({ property }) => property.name === name);
	return {
		...parameters,
		get: (name) =>
			isMoved(name) ? valuesOf(parameters, 'additionalFields')[name] : parameters.get(name),
		expressionOf: (path) =>
			parameters.expressionOf(isMoved(path) ? `additionalFields.${path}` : path),
	};
}

/** n8n leaves empty cells out of a row, so a column is missing only if no row has it. */
function checkColumns(parameters: Parameters, { once, hint }: Run, needed: string): void {
	for (const path of PATHS) {
		const column = missingColumn(parameters, path);
		const [name] = path.split('.');
		if (column === undefined || !isBlank(located(at({ [name]: parameters.get(name) }, path))))
			continue;
		const isAbsent = once(
			`column:${column}`,
			() => !parameters.rows.some(({ json }) => column in json),
		);
		if (isAbsent) checkHeading(parameters, column);
		if (path === needed) throw noSuchColumn(parameters, column);
		if (isAbsent) hint(`No row has a value under "${column}", so that field was left as it is`);
	}
}

export function readRowName(parameters: Parameters, run: Run): Omit<Row, 'values'> {
	const by = readChoice(parameters.get('matchOn'), 'Match On', ['sku', 'title']);
	checkColumns(parameters, run, by);
	const read = (name: string, label: string, reader: typeof readText): string | undefined =>
		name !== by && isBlank(parameters.get(name)) ? undefined : reader(parameters.get(name), label);
	const sku = read('sku', 'SKU', readCode);
	// With a SKU to name the row by, a fault in its title is reported with the other values.
	const title = read('title', 'Title', (value, label) =>
		readText(value, label, by === 'sku' ? () => {} : REFUSE_DOUBTS),
	);
	const name = by === 'sku' ? { sku: String(sku) } : { title: String(title) };
	return { place: `item ${parameters.index}`, sku, title, name };
}

/** A price may name its currency, which must then be the product's. */
export function readValues(parameters: Parameters, product: JsonObject | undefined): JsonObject {
	const isGiven = !isBlank(parameters.get('currency'));
	const present = currencyOf(product);
	const get: Parameters['get'] = (name) =>
		name === 'currency' && !isGiven ? present : parameters.get(name);
	const { currency_id, ...values } = form.read({ ...parameters, get, doubt: REFUSE_DOUBTS });
	checkBounds(values);
	return isGiven ? inCurrency(values, Number(currency_id), product) : values;
}
