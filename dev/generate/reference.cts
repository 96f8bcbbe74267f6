// Writes the reference pages from the nodes' own descriptions.
import type { INodeProperties, INodePropertyOptions } from 'n8n-workflow';

import { RESOURCES } from '../../nodes/Inkress/actions/resources';
import type { Resource } from '../../nodes/Inkress/actions/runner/Operation';
import { outputProperty } from '../../nodes/Inkress/parameters/outputChoice';
import { FAMILIES } from '../../nodes/Inkress/records/events';
import { labelOf } from '../../nodes/Inkress/records/labels';
import { SCOPES, type Scope } from '../../nodes/Inkress/records/scopes';
import { ORDER } from '../../nodes/Inkress/records/shapes';
import {
	properties as pollProperties,
	WATCHABLE,
} from '../../nodes/Inkress/triggers/pollTrigger/properties';
import { properties as triggerProperties } from '../../nodes/Inkress/triggers/webhookTrigger/properties';

const NOTE = '<!-- Written by `npm run generate` from the node descriptions. Do not edit. -->';

const DETAILS = Object.keys(ORDER.details ?? {});

const code = (names: string[]): string => names.map((name) => `\`${name}\``).join(', ');

const fieldsOfEach = (list: string): string => code(Object.keys(ORDER.details?.[list].items ?? {}));

const permissions = (scopes: Scope[]): string =>
	scopes.map((scope) => SCOPES[scope].label).join(', ') || 'None';

function table(head: string[], rows: string[][]): string {
	return [head, head.map(() => '---'), ...rows]
		.map((cells) => `| ${cells.join(' | ')} |`)
		.join('\n');
}

function membersOf(property: INodeProperties): INodeProperties[] {
	if (property.type === 'notice') return [];
	return property.type === 'collection' ? (property.options as INodeProperties[]) : [property];
}

function describe(properties: INodeProperties[]): string {
	const unique = new Map(properties.flatMap(membersOf).map((member) => [member.name, member]));
	return table(
		['Setting', 'What it means'],
		[...unique.values()].map(({ displayName, description }) => [displayName, description ?? '']),
	);
}

/** What most of a resource's operations give is named once, and the exceptions after it. */
function outputsOf({ operations }: Resource): string[] {
	const groups = [...new Set(operations.map(({ shape }) => shape))]
		.map((shape) => operations.filter((operation) => operation.shape === shape))
		.sort((a, b) => b.length - a.length);
	return groups.map((users, index) => {
		const columns = Object.keys(users[0].shape.columns);
		if (DETAILS.every((name) => columns.includes(name)))
			return `${users[0].label} gives the Detailed order.`;
		const subject = index === 0 && users.length > 1 ? 'The output has' : `${users[0].label} gives`;
		return `${subject} ${code(columns)}.`;
	});
}

function section(resource: Resource): string {
	const rows = resource.operations.map(({ label, description, scopes }) => [
		label,
		description,
		permissions(scopes),
	]);
	return [
		`## ${resource.label}`,
		resource.notice,
		table(['Operation', 'What it does', 'Permissions'], rows),
		...outputsOf(resource),
	]
		.filter(Boolean)
		.join('\n\n');
}

const labelsOf = ({ operations }: Resource): string =>
	operations.map(({ label }) => label).join(', ');

/** Its operations do no more than their names say, so one row is enough. A payout moves money. */
function isPlain({ value, operations }: Resource): boolean {
	const plain = ['create', 'get', 'getAll', 'update'];
	return value !== 'payout' && operations.every((operation) => plain.includes(operation.value));
}

function plainRow(resource: Resource): string[] {
	const { label, operations } = resource;
	const scopes = new Set(operations.flatMap((operation) => operation.scopes));
	const columns = Object.keys(operations[0].shape.columns);
	return [label, labelsOf(resource), permissions([...scopes].sort()), code(columns)];
}

/** Puts the list of operations between the README's two marks. */
export function readmeWithOperations(readme: string): string {
	const marks = /(<!-- operations[^>]*-->)[^]*(<!-- end of operations -->)/;
	if (!marks.test(readme)) throw new Error('README.md has lost the marks around its operations.');
	const lines = RESOURCES.map((resource) => `- **${resource.label}:** ${labelsOf(resource)}`);
	return readme.replace(marks, `$1\n\n${lines.join('\n')}\n\n$2`);
}

export function operationsPage(): string {
	const outputs = (outputProperty(ORDER).options as INodePropertyOptions[]).map(
		({ name, description }) => [name, String(description)],
	);
	return `${NOTE}

# Operations

These are the operations of the **Inkress** node. The editor explains each field beside its name, and [Values](values.md) shows how you can write amounts and dates. Little is known about how Inkress handles variants, product tags and creating a customer, so read [the assumptions](assumptions.md#thin-evidence) before you rely on those.

## Output

**Output** chooses how much of a record you get. This page lists the Simplified fields. A field is \`null\` when Inkress did not send it.

${table(['Output', 'What you get'], outputs)}

Detailed is only for orders. It adds ${code(DETAILS)}. Each line has ${fieldsOfEach('lines')}. Each ledger row has ${fieldsOfEach('ledger_rows')}.

If a record contains a merchant, you get only that merchant's ID, name and username.

${RESOURCES.filter((resource) => !isPlain(resource))
	.map(section)
	.join('\n\n')}

## Other resources

${table(['Resource', 'Operations', 'Permissions', 'Output'], RESOURCES.filter(isPlain).map(plainRow))}
`;
}

export function triggersPage(): string {
	const families = Object.values(FAMILIES).map(({ label, events, outputKey }) => [
		label,
		events.map(labelOf).join(', '),
		code([outputKey]),
	]);
	const watchable = Object.keys(WATCHABLE).map((resource) => {
		const events = pollProperties.find(
			({ name, displayOptions }) =>
				name === 'event' && displayOptions?.show?.resource?.includes(resource),
		);
		return [
			labelOf(resource),
			(events?.options ?? []).map(({ name }) => name).join(', '),
			permissions([WATCHABLE[resource].table.readScope]),
		];
	});
	const pollFilters = pollProperties.filter(({ name }) =>
		['afterHours', 'filters', 'options'].includes(name),
	);
	return `${NOTE}

# Triggers

A trigger starts your workflow when something happens in Inkress, such as a payment. Use the Inkress Trigger if your n8n can be reached from the internet, and the Inkress Poll Trigger if it cannot. [Guarantees](guarantees.md) says what both promise.

## Inkress Trigger

Inkress tells this trigger about each event at once, with a message called a webhook. The trigger also checks regularly for events that did not arrive, and **Poll Times** sets how often. Every minute is a good choice. The credential needs its **Webhook Secret**, and the permissions ${permissions(['webhooks:manage'])} and ${permissions(['orders:read'])}.

${table(['About', 'Events', 'Output field'], families)}

Each item also has \`event\` (such as \`orders.paid\`), \`event_id\`, \`test\`, and Inkress's whole message under \`payload\`. Its \`source\` is \`webhook\` if the event arrived by itself, and \`catch-up\` if the trigger found it later. When Inkress sent no message about a payment, the trigger builds \`payload\` from the order, and \`event_id\` is \`order-<ID>-paid\`.

${describe(triggerProperties)}

## Inkress Poll Trigger

This trigger asks Inkress what has changed, as often as **Poll Times** says. It is also the only trigger for customers, products and [reminders](getting-paid.md#reminders). Each item is one record, with the same fields as in [the Inkress node](operations.md). A test in the editor shows one recent record, or says that it found none. It does not affect the published workflow.

${table(['Trigger On', 'Events', 'Permission'], watchable)}

${describe(pollFilters)}
`;
}
