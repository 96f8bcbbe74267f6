// Creating and listing orders, with our node and with the HTTP Request node.
import { strictEqual } from 'node:assert';
import { randomUUID } from 'node:crypto';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';

import type { INode } from 'n8n-workflow';

import { itemsFromWebhook, node, PACK } from '../n8n/workflows.cts';
import type { Bench, Work } from './Bench.cts';

const WRITE_LATENCY_MS = 100;
const PAGE_LATENCY_MS = 200;

function httpRequest(parameters: object): INode {
	const credential = {
		authentication: 'predefinedCredentialType',
		nodeCredentialType: 'inkressOAuth2Api',
	};
	return node(
		'Work',
		'n8n-nodes-base.httpRequest',
		{ ...credential, ...parameters },
		{ typeVersion: 4.2 },
	);
}

/** Returns a function that runs the node over so many items, and gives its number of output items. */
async function publishJob(
	bench: Bench,
	work: INode,
	latencyMs: number,
): Promise<(items: number) => Promise<number>> {
	const path = randomUUID();
	const count = { mode: 'raw', jsonOutput: '={{ { count: $("Work").all().length } }}' };
	const counter = node('Count', 'n8n-nodes-base.set', count, {
		typeVersion: 3.4,
		executeOnce: true,
	});
	await bench.publish([...itemsFromWebhook(path), work, counter], {
		saveDataSuccessExecution: 'none',
	});

	return async (size) => {
		bench.simulator.traffic.reset();
		bench.simulator.traffic.latencyMs = latencyMs;
		const items = Array.from({ length: size }, (_, n) => ({
			total: 500 + n,
			reference: randomUUID(),
		}));
		// Not fetch, which gives up on a reply after five minutes.
		const reply = await new Promise<string>((resolve, reject) => {
			const options = { method: 'POST', headers: { 'content-type': 'application/json' } };
			request(`${bench.n8n.url}/webhook/${path}`, options, (response) => resolve(text(response)))
				.on('error', reject)
				.end(JSON.stringify({ items }));
		});
		return (JSON.parse(reply) as Array<{ count: number }>)[0]?.count;
	};
}

async function creating(bench: Bench, work: INode): Promise<(size: number) => Work> {
	const run = await publishJob(bench, work, WRITE_LATENCY_MS);
	const { world, traffic } = bench.simulator;
	return (size) => async () => {
		world.table('orders').clear();
		strictEqual(await run(size), size);
		strictEqual(world.table('orders').size, size);
		return traffic.peakInFlight;
	};
}

export async function createWithPack(
	bench: Bench,
	options: object = {},
): Promise<(size: number) => Work> {
	const parameters = {
		resource: 'order',
		operation: 'create',
		total: '={{ $json.total }}',
		customerEmail: 'bench@example.test',
		options,
	};
	return await creating(bench, node('Work', `${PACK}.inkress`, parameters));
}

export async function createWithHttpRequest(bench: Bench): Promise<(size: number) => Work> {
	const jsonBody =
		'={ "kind": "online", "currency_code": "JMD", "total": {{ $json.total }}, "reference_id": "{{ $json.reference }}", "customer": { "email": "bench@example.test" } }';
	const url = `${bench.simulator.url}/api/v1/orders`;
	return await creating(
		bench,
		httpRequest({ method: 'POST', url, sendBody: true, specifyBody: 'json', jsonBody }),
	);
}

export function stockOrders({ simulator }: Bench, size: number): void {
	simulator.world.table('orders').clear();
	for (let added = 0; added < size; added++) simulator.orders.add();
	simulator.world.scans = new Map();
}

async function listing(bench: Bench, work: INode, ordersPerItem: number): Promise<Work> {
	const run = await publishJob(bench, work, PAGE_LATENCY_MS);
	return async () => {
		strictEqual((await run(1)) * ordersPerItem, bench.simulator.world.table('orders').size);
		return bench.simulator.traffic.peakInFlight;
	};
}

export async function listWithPack(bench: Bench): Promise<Work> {
	return await listing(
		bench,
		node('Work', `${PACK}.inkress`, { resource: 'order', operation: 'getAll', returnAll: true }),
		1,
	);
}

export async function listWithHttpRequest(bench: Bench): Promise<Work> {
	const pagination = {
		parameters: { parameters: [{ name: 'page', value: '={{ $pageCount + 1 }}' }] },
		paginationCompleteWhen: 'other',
		completeExpression: '={{ !$response.body.result.pagination.more }}',
	};
	const url = `${bench.simulator.url}/api/v1/orders?page_size=100&order=id%20asc`;
	return await listing(bench, httpRequest({ url, options: { pagination: { pagination } } }), 100);
}
