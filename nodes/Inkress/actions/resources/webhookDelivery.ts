import type { InkressClient } from '../../api/InkressClient';
import { readPages } from '../../api/paging';
import { DELIVERIES } from '../../api/tables';
import type { Query } from '../../api/transport';
import { eventOptions } from '../../parameters/eventOptions';
import { choice, flag, text } from '../../parameters/fields';
import { locator } from '../../parameters/locator';
import * as columns from '../../records/columns';
import type { JsonObject } from '../../records/json';
import { createdAt, toMillis } from '../../records/timestamps';
import type { Resource } from '../runner/Operation';
import { getManyWith } from '../table/getMany';
import { planOnRecord, targetOf, writeOperation, type TableResource } from '../table/operations';

export const DELIVERY: columns.Shape = {
	columns: {
		id: columns.id,
		event: columns.text('event'),
		event_id: columns.text('event_id'),
		status: columns.text('state'),
		attempt: columns.number('attempt'),
		response_status: columns.number('response_status'),
		// Not `error`: n8n would take an item with that field for a failure of the node.
		failure_reason: columns.text('error'),
		webhook_id: columns.number('webhook_url_id'),
		test: columns.flag('is_test'),
		created_at: columns.created,
	},
	more: ['latency_ms', 'replay_of_id', 'request_body', 'response_body', 'subject_id', 'url'],
};

const resource: TableResource = { value: 'webhookDelivery', table: DELIVERIES, shape: DELIVERY };

/** The log is always newest first and has no date filter, so reading stops at the first older row. */
async function readLog(
	client: InkressClient,
	{ updated_since, ...query }: Query,
	limit: number,
): Promise<JsonObject[]> {
	const since = toMillis(updated_since);
	const rows: JsonObject[] = [];
	for await (const page of readPages(client, DELIVERIES, query)) {
		const recent = page.filter((row) => !(createdAt(row) < since));
		rows.push(...recent);
		if (recent.length < page.length || rows.length >= limit) break;
	}
	return rows.slice(0, limit);
}

export const webhookDelivery: Resource = {
	value: resource.value,
	label: 'Webhook Delivery',
	operations: [
		getManyWith(
			resource,
			'List webhook deliveries of the last 30 days, newest first, with how each URL answered',
			[
				locator('webhookId', 'webhook', { to: 'webhook_url_id', displayName: 'Webhook' }),
				text('event', {
					type: 'options',
					options: eventOptions({ withFamilies: false }),
					default: 'orders.paid',
				}),
				choice('status', ['failed', 'delivered', 'refused', 'retrying'], { to: 'state' }),
				flag('test', {
					to: 'is_test',
					displayName: 'Test Sends',
					description: 'Whether to return only test sends. Turn it off for only live ones.',
				}),
			],
			({ client }, query, limit) =>
				async () =>
					await readLog(client, query, limit),
		),
		{
			...writeOperation(
				resource,
				'replay',
				'Replay',
				'Send a webhook delivery again, with the same event ID',
			),
			properties: targetOf(resource).properties,
			plan: (parameters, run) =>
				planOnRecord(resource, parameters, run, { route: 'replay', body: {} }),
		},
	],
	pickers: {
		webhookDelivery: {
			table: DELIVERIES,
			searchesLabels: true,
			label: (row) => [
				row.event,
				row.state,
				String(row.inserted_at).slice(0, 16).replace('T', ' '),
			],
		},
	},
};
