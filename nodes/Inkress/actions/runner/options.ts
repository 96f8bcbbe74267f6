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
		help: 'How many requests may be under way at once. Without it, the node finds its own pace, from 2 to 32, and keeps under a rate limit (version 1 keeps to 10). Output keeps the input order.',
	},
	{
		setting: 'maxRetries',
		label: 'Max Retries',
		range: { minValue: 0, maxValue: 10 },
		help: 'How often to repeat a request after a lost connection, a time-out or a busy reply. A repeat never writes twice.',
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
		'Writes with the same key within 24 hours happen once. Leave it empty and the node makes its own.',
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
