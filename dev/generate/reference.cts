// Writes the reference pages from the nodes' own descriptions.
import type { INodeProperties, INodePropertyOptions } from 'n8n-workflow';

import { RESOURCES } from '../../nodes/Inkress/actions/resources';
import type { Operation, Resource } from '../../nodes/Inkress/actions/runner/Operation';
import { optionsProperty } from '../../nodes/Inkress/actions/runner/options';
import { outputProperty } from '../../nodes/Inkress/parameters/outputChoice';
import { FAMILIES } from '../../nodes/Inkress/records/events';
import { SCOPES } from '../../nodes/Inkress/records/scopes';
import { ORDER } from '../../nodes/Inkress/records/shapes';
import {
	properties as pollProperties,
	WATCHABLE,
} from '../../nodes/Inkress/triggers/pollTrigger/properties';
import { properties as triggerProperties } from '../../nodes/Inkress/triggers/webhookTrigger/properties';

const NOTE = '<!-- Written by `npm run generate` from the node descriptions. Do not edit. -->';

const code = (names: string[]): string => names.map((name) => `\`${name}\``).join(', ');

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
		['Parameter', 'Meaning'],
		[...unique.values()].map(({ displayName, description }) => [displayName, description ?? '']),
	);
}

/** Top-level parameters are bold. Those that every operation of a kind has are left out. */
function parameterList({ properties, options = [] }: Operation): string {
	const shared = [
		'customFields',
		'customFilter',
		'updatedSince',
		'createdByThisApp',
		'returnAll',
		'limit',
	];
	const names = properties
		.filter(({ name }) => name !== 'sort')
		.flatMap((property) =>
			membersOf(property)
				.filter(({ name }) => !shared.includes(name))
				.map((member) => (member === property ? `**${member.displayName}**` : member.displayName)),
		);
	return [...new Set([...names, ...options.map(({ displayName }) => displayName)])].join(', ');
}

function section({ label, notice, operations }: Resource): string {
	const rows = operations.map((operation) => [
		operation.label,
		operation.description,
		parameterList(operation),
		code(operation.scopes),
	]);
	const outputs = [...new Set(operations.map(({ shape }) => shape))].map((shape) => {
		const users = operations.filter((operation) => operation.shape === shape);
		const whose =
			users.length === operations.length
				? ''
				: ` of ${users.map((operation) => operation.label).join(', ')}`;
		return `Output${whose}: ${code(Object.keys(shape.columns))}.`;
	});
	return [
		`## ${label}`,
		notice,
		table(['Operation', 'What it does', 'Parameters', 'Needs'], rows),
		...outputs,
	]
		.filter(Boolean)
		.join('\n\n');
}

export function operationsPage(): string {
	const outputs = (outputProperty(ORDER).options as INodePropertyOptions[]).map(
		({ name, description }) => [name, String(description)],
	);
	return `${NOTE}

# Operations

The **Inkress** node, which an AI agent can also use as a tool. Bold parameters are on the form itself; the others are optional. See [Values](values.md) for what each accepts, and [Assumptions](assumptions.md#thin-evidence) before you rely on variants, product tags or creating a customer.

- Every **Get Many** has Return All, Limit, Updated Since, Created by This App and Custom Filter. All but the delivery log can be sorted.
- Every **Create** and **Update** has Custom Fields, for what the form does not offer. An update sends only the fields that you fill in.

${table(['Output', 'Holds'], outputs)}

Detailed is for orders. It adds ${code(Object.keys(ORDER.details ?? {}))}, and each line has ${code(Object.keys(ORDER.details?.lines.items ?? {}))}.

A simplified field is \`null\` when Inkress did not send it. A merchant nested in a record is cut down to ID, name and username in every mode.

Under **Options**:

${describe([optionsProperty({ writes: true })])}

${RESOURCES.map(section).join('\n\n')}
`;
}

export function triggersPage(): string {
	const families = Object.entries(FAMILIES).map(
		([name, { label, events, outputKey, isSubscribable }]) => [
			label,
			`\`${name}.\` + ${code(events)}${isSubscribable ? `; or \`${name}\` for any` : ''}`,
			code([outputKey]),
		],
	);
	const watchable = Object.entries(WATCHABLE).map(
		([
			name,
			{
				events,
				table: { readScope },
			},
		]) => [name, code(events), code([readScope])],
	);
	const pollFilters = pollProperties.filter(({ name }) =>
		['afterHours', 'filters', 'options'].includes(name),
	);
	return `${NOTE}

# Triggers

What they promise is in [Guarantees](guarantees.md).

## Inkress Trigger

Runs on Inkress's webhooks, and catches up on those that did not arrive. It needs a public n8n URL, the permission ${SCOPES['webhooks:manage'].label} and the webhook secret. With ${SCOPES['orders:read'].label} it also finds payments that Inkress never tried to deliver; such an item's \`event_id\` is \`order-<ID>-paid\`, and its \`payload\` is made from the order.

${describe(triggerProperties)}

${table(['Family', 'Events', 'Record'], families)}

Each item has \`event\`, \`event_id\`, \`test\`, \`source\` (\`webhook\` or \`catch-up\`), the simplified record under the name in the last column, and Inkress's whole body under \`payload\`.

## Inkress Poll Trigger

Asks Inkress which records changed. Use it when n8n has no public URL, and for customers and products, which have no webhooks. Each item is one record, as [the Inkress node](operations.md) gives it. A run from the editor returns one recent record and moves no cursor. The event \`unpaid\` is for [reminders](getting-paid.md#reminders).

${table(['Resource', 'Events', 'Needs'], watchable)}

${describe(pollFilters)}
`;
}
