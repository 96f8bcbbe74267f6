import { WEBHOOKS } from '../../api/tables';
import { eventOptions } from '../../parameters/eventOptions';
import { alongWith, exact, text, url, type Field } from '../../parameters/fields';
import { locator } from '../../parameters/locator';
import * as columns from '../../records/columns';
import type { Resource } from '../runner/Operation';
import { getMany } from '../table/getMany';
import {
	create,
	createForm,
	get,
	planOnRecord,
	targetOf,
	update,
	writeOperation,
	type TableResource,
} from '../table/operations';
import { DELIVERY } from './webhookDelivery';

const resource: TableResource = {
	value: 'webhook',
	table: WEBHOOKS,
	shape: {
		columns: {
			id: columns.id,
			url: columns.text('url'),
			event: columns.text('event'),
			created_at: columns.created,
		},
		more: ['merchant_id', 'uid', 'updated_at'],
	},
};

/** Read as text, so that an expression can name an event that Inkress adds later. */
const event = (withFamilies: boolean): Field =>
	text('event', {
		type: 'options',
		options: eventOptions({ withFamilies }),
		default: 'orders.paid',
	});

const main = [
	url('url', {
		placeholder: 'e.g. https://example.com/inkress-events',
		description: 'The public address that Inkress sends events to',
	}),
	event(true),
];

const testForm = createForm(
	[event(false)],
	[
		alongWith(
			{ source: 'order' },
			locator('orderId', 'order', {
				to: 'subject_id',
				displayName: 'Order',
				description: 'A real order to send in place of sample data',
			}),
		),
	],
);

export const webhook: Resource = {
	value: resource.value,
	label: 'Webhook',
	notice: 'To start a workflow on an event, use the Inkress Trigger. It manages its own webhooks.',
	operations: [
		getMany(resource, "List this app's webhooks: which events go to which URL", main.map(exact)),
		get(resource, 'Retrieve the URL and event of one webhook'),
		create(
			resource,
			'Register a webhook, so that Inkress sends an event to a URL',
			createForm(main, []),
		),
		update(resource, "Change a webhook's URL or event", main),
		{
			...writeOperation(
				resource,
				'delete',
				'Delete',
				'Remove a webhook, so that its URL gets no more events',
			),
			properties: targetOf(resource).properties,
			shape: { columns: { deleted: columns.flag('deleted') }, more: [] },
			fixedOutput: true,
			plan: (parameters, run) => planOnRecord(resource, parameters, run),
		},
		{
			...writeOperation(
				resource,
				'sendTest',
				'Send Test',
				"Send a signed test event to a webhook's URL and see how it answered",
			),
			action: 'Send test event to webhook',
			properties: [...targetOf(resource).properties, ...testForm.properties],
			shape: DELIVERY,
			plan: (parameters, run) =>
				planOnRecord(resource, parameters, run, { route: 'test', body: testForm.read(parameters) }),
		},
	],
	pickers: {
		webhook: {
			table: WEBHOOKS,
			searchesLabels: true,
			label: (record) => [record.event, record.url],
		},
	},
};
