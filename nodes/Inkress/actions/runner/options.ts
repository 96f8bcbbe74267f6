// The entries under Options that every operation has.
import type { INodeProperties } from 'n8n-workflow';

import { keyFromText } from '../../api/idempotency';
import { DEFAULT_SETTINGS, type ClientSettings } from '../../api/InkressClient';
import { count } from '../../parameters/fields';
import { checkExact, collection, valuesOf, type Parameters } from '../../parameters/form';
import { isBlank, readCode, readCount } from '../../records/values';
import type { Operation } from './Operation';

const SETTINGS = [
	{
		setting: 'concurrency',
		label: 'Concurrency',
		range: { minValue: 1, maxValue: 50 },
		help: 'How many requests to send to Inkress at once. If you do not add this option, the node finds a pace that Inkress accepts, from 2 to 32. The items come out in the order that they went in.',
	},
	{
		setting: 'maxRetries',
		label: 'Max Retries',
		range: { minValue: 0, maxValue: 10 },
		help: 'How many times to try again if Inkress is busy or does not answer. Trying again never saves anything twice.',
	},
	{
		setting: 'timeout',
		label: 'Timeout',
		range: { minValue: 1, maxValue: 300_000 },
		help: 'How long to wait for each reply, in milliseconds',
	},
] as const;

const idempotencyKey: INodeProperties = {
	displayName: 'Idempotency Key',
	name: 'idempotencyKey',
	type: 'string',
	default: '',
	placeholder: 'e.g. signup-5521',
	description:
		'A name of your own for this change. If the same name is sent again within 24 hours, Inkress makes the change only once. Leave it empty and the node makes one up.',
};

export function optionsProperty({
	writes,
	options = [],
}: Pick<Operation, 'writes' | 'options'>): INodeProperties {
	const settings = SETTINGS.map(
		({ setting, range, help }) =>
			count(setting, range.minValue, {
				typeOptions: range,
				default: DEFAULT_SETTINGS[setting],
				description: help,
			}).property,
	);
	return collection('options', [...settings, ...options, ...(writes ? [idempotencyKey] : [])]);
}

/** Reads the client's settings. They apply to the whole run, so the first item decides. */
export function readSettings(parameters: Parameters): Partial<ClientSettings> {
	const options = valuesOf(parameters, 'options');
	const chosen = Object.fromEntries(
		SETTINGS.filter(({ setting }) => !isBlank(options[setting])).map(
			({ setting, label, range }) => [
				setting,
				readCount(options[setting], label, range.minValue, range.maxValue),
			],
		),
	);
	return { ...chosen, adapts: parameters.version >= 1.1 && !('concurrency' in chosen) };
}

export function readOwnKey(parameters: Parameters): string | undefined {
	const key = valuesOf(parameters, 'options').idempotencyKey;
	const label = idempotencyKey.displayName;
	if (parameters.sourceOf('options') === 'fixed' || key !== undefined)
		checkExact(parameters, 'options.idempotencyKey', label, key);
	return isBlank(key) ? undefined : keyFromText(readCode(key, label, parameters.doubt));
}
