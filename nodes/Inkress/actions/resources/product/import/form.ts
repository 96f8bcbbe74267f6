// The form of Product: Import Price List, and the settings that it gives.
import { sleep, type INodeProperties } from 'n8n-workflow';

import { flag } from '../../../../parameters/fields';
import { valuesOf, type Parameters } from '../../../../parameters/form';
import { CURRENCIES } from '../../../../records/codes';
import { InkressError } from '../../../../records/InkressError';
import { isObject, type JsonObject } from '../../../../records/json';
import {
	isBlank,
	readBoolean,
	readChoice,
	readList,
	readName,
	readText,
	refuse,
} from '../../../../records/values';
import { currencyChoices } from '../fields';
import { CHOOSABLE, type ColumnChoices } from './list/columns';
import type { ListSettings } from './list/sheetLines';

export const DEFAULT_BINARY_FIELD = 'data';

/** Expressions are slow, and n8n answers nothing else while it works them out. */
const ITEMS_BETWEEN_PAUSES = 500;
const UNCHANGED = 'unchanged';
/** Not inside brackets, as in "Qty (Kingston, JA)". */
const BETWEEN_HEADINGS = /[,;\n](?![^([]*[)\]])/;

export const properties: INodeProperties[] = [
	{
		displayName: 'Source',
		name: 'source',
		type: 'options',
		noDataExpression: true,
		required: true,
		options: [
			{
				name: 'File',
				value: 'file',
				description: 'A CSV file or an Excel workbook, from a form, a mail or a drive',
			},
			{
				name: 'Input Items',
				value: 'items',
				description: 'One item for each row, from a node such as Google Sheets',
			},
		],
		default: 'file',
	},
	{
		displayName: 'Input Binary Field',
		name: 'binaryPropertyName',
		type: 'string',
		required: true,
		default: DEFAULT_BINARY_FIELD,
		hint: 'Leave it as it is if the item has only one file',
		description: 'The name of the input field that holds the file',
		displayOptions: { show: { source: ['file'] } },
	},
	{
		displayName: 'Currency',
		name: 'currency',
		type: 'options',
		required: true,
		options: currencyChoices(UNCHANGED),
		default: 'unchanged',
		description: 'The currency to use when the list does not name one',
	},
];

const column = (name: string, displayName: string): INodeProperties => ({
	displayName,
	name,
	type: 'string',
	default: '',
	description: 'The heading of the column, or its letter',
});

const ignore: INodeProperties = {
	...column('ignore', 'Ignore'),
	placeholder: 'e.g. Qty, Description',
	description: 'The headings of columns that must not be imported, separated by commas',
};

export const options: INodeProperties[] = [
	{
		displayName: 'Columns',
		name: 'columns',
		type: 'collection',
		placeholder: 'Choose Column',
		default: {},
		description: 'Needed only when a heading is not known, or when two columns could be meant',
		options: [
			...Object.entries(CHOOSABLE).map(([name, label]) => column(name, label)),
			ignore,
		].sort((a, b) => a.displayName.localeCompare(b.displayName)),
	},
	flag('dryRun', { description: 'Whether to report what would change, and write nothing' })
		.property,
	{
		displayName: 'Missing Products',
		name: 'missingProducts',
		type: 'options',
		options: [
			{
				name: 'Hide',
				value: 'hide',
				description: 'Take them out of the store until a later list has them again',
			},
			{ name: 'Keep', value: 'keep', description: 'Leave them as they are' },
		],
		default: 'keep',
		description: 'What to do with products that are in the catalogue and not in the list',
	},
	{
		displayName: 'Sheet',
		name: 'sheet',
		type: 'string',
		default: '',
		placeholder: 'e.g. Prices',
		description: 'The only sheet of a workbook to read. Without it, every visible sheet is read.',
	},
	{
		displayName: 'When Row Is Refused',
		name: 'whenRowRefused',
		type: 'options',
		options: [
			{ name: 'Skip It', value: 'skip', description: 'Import the other rows, and report this one' },
			{ name: 'Stop', value: 'stop', description: 'Import nothing until every row can be used' },
		],
		default: 'skip',
	},
];

export interface ImportSettings extends ListSettings {
	source: string;
	isDryRun: boolean;
	stopsAtRefusal: boolean;
	hidesMissing: boolean;
}

function readColumns(given: unknown): ColumnChoices {
	if (!isBlank(given) && !isObject(given))
		refuse(
			'Columns',
			given,
			'does not say which field it is for',
			"Remove the expression from 'Columns', click 'Choose Column' and pick the field.",
		);
	const columns: JsonObject = isObject(given) ? given : {};
	const chosen = Object.entries(CHOOSABLE)
		.filter(([field]) => !isBlank(columns[field]))
		.map(([field, label]) => [field, readText(columns[field], `Columns: ${label}`)]);
	return {
		chosen: Object.fromEntries(chosen) as ColumnChoices['chosen'],
		ignored: readList(columns.ignore, BETWEEN_HEADINGS).map((heading) =>
			readText(heading, 'Columns: Ignore'),
		),
	};
}

function settingsOf(parameters: Parameters, now: number): ImportSettings {
	const given = valuesOf(parameters, 'options');
	const currency = parameters.get('currency');
	const { whenRowRefused = 'skip', missingProducts = 'keep' } = given;
	return {
		source: readChoice(parameters.get('source'), 'Source', ['file', 'items']),
		currency:
			isBlank(currency) || currency === UNCHANGED
				? undefined
				: readName(currency, 'Currency', CURRENCIES),
		sheet: isBlank(given.sheet) ? undefined : readText(given.sheet, 'Sheet'),
		...readColumns(given.columns),
		isDryRun: 'dryRun' in given && readBoolean(given.dryRun, 'Dry Run'),
		stopsAtRefusal: readChoice(whenRowRefused, 'When Row Is Refused', ['skip', 'stop']) === 'stop',
		hidesMissing: readChoice(missingProducts, 'Missing Products', ['keep', 'hide']) === 'hide',
		now,
		timezone: parameters.timezone,
	};
}

/** The items make one list, so an expression must give the same setting for all of them. */
export async function readSettings([first, ...others]: Parameters[]): Promise<ImportSettings> {
	const settings = settingsOf(first, Date.now());
	const varying = ['currency', 'options'].filter((name) => !first.isSameForAllItems?.(name));
	if (!varying.length) return settings;
	for (const item of others) {
		if (item.index % ITEMS_BETWEEN_PAUSES === 0) await sleep(0);
		if (varying.every((name) => item.get(name) === first.get(name))) continue;
		const own = settingsOf(item, settings.now);
		if (JSON.stringify(own) === JSON.stringify(settings)) continue;
		const isCurrency = own.currency !== settings.currency;
		throw new InkressError(
			'invalid_value',
			`${isCurrency ? "'Currency'" : 'An option'} is not the same for all input items, which are read as one list`,
			`Choose a fixed value${isCurrency ? ', and give the list a column called Currency' : ''}. Or, to import each file by itself, put Loop Over Items in front of this node.`,
		);
	}
	return settings;
}
