// Lays the resources out as the node's form.
import type { INodeProperties, INodePropertyOptions } from 'n8n-workflow';

import { alphabetical } from '../../parameters/fields';
import { fieldsProperty, outputProperty, shownFor } from '../../parameters/outputChoice';
import type { Operation, Resource } from './Operation';
import { optionsProperty } from './options';

function operationProperty({ operations }: Resource): INodeProperties {
	const options = operations.map(({ label, value, action, description, isNotForAgents }) => ({
		name: label,
		value,
		action,
		description,
		...(isNotForAgents && { displayOptions: { hide: { '@tool': [true] } } }),
	}));
	const firstOperation = operations[0].value;
	return {
		displayName: 'Operation',
		name: 'operation',
		type: 'options',
		noDataExpression: true,
		options: alphabetical(options),
		default: `${firstOperation}`,
	};
}

function noticeOf({ notice }: Resource): INodeProperties[] {
	return notice ? [{ displayName: notice, name: 'notice', type: 'notice', default: '' }] : [];
}

function formOf(operation: Operation): INodeProperties[] {
	const isSort = ({ name }: INodeProperties): boolean => name === 'sort';
	return [
		...operation.properties.filter((property) => !isSort(property)),
		...(operation.fixedOutput
			? []
			: [outputProperty(operation.shape), fieldsProperty(operation.shape)]),
		optionsProperty(operation),
		...operation.properties.filter(isSort),
	];
}

/** The nodes panel lists actions in this order, so the main resource stands before the alphabet. */
function resourceOptions(resources: Resource[]): INodePropertyOptions[] {
	const [main, ...others] = resources.map(({ label, value }) => ({ name: label, value }));
	return [main, ...alphabetical(others)];
}

export const nodeForm = (resources: Resource[]): INodeProperties[] => [
	{
		displayName: 'Resource',
		name: 'resource',
		type: 'options',
		noDataExpression: true,
		options: resourceOptions(resources),
		default: 'order',
	},
	...resources.flatMap((resource) => [
		...[operationProperty(resource), ...noticeOf(resource)].map((property) =>
			shownFor({ resource: [resource.value] }, property),
		),
		...resource.operations.flatMap((operation) =>
			formOf(operation).map((property) =>
				shownFor({ resource: [resource.value], operation: [operation.value] }, property),
			),
		),
	]),
];
