// Creating and listing orders, with our node and with the HTTP Request node.
import { strictEqual } from 'node:assert';
import { randomUUID } from 'node:crypto';

import type { INode } from 'n8n-workflow';

import type { Bench, Work } from './Bench.cts';
import { CALL_LATENCY_MS, httpRequest, inkress, publishJob } from './jobs.cts';

const PAGE_LATENCY_MS = 200;

/** With `perSecond`, the work gives how many requests were refused. */
type Creating = (size: number, perSecond?: number) => Work;

async function creating(bench: Bench, work: INode): Promise<Creating> {
	const run = await publishJob(bench, work);
	const { world, traffic } = bench.simulator;
	return (size, perSecond) => async () => {
		world.table('orders').clear();
		bench.resetTraffic(CALL_LATENCY_MS);
		if (perSecond) traffic.limitRate(perSecond);
		const items = Array.from({ length: size }, (_, n) => ({
			total: 500 + n,
			reference: randomUUID(),
		}));
		strictEqual(await run(items), size);
		strictEqual(world.table('orders').size, size);
		return perSecond
			? traffic.log.filter(({ status }) => status === 429).length
			: traffic.peakInFlight;
	};
}

export async function createWithPack(bench: Bench, options: object): Promise<Creating> {
	const order = { total: '={{ $json.total }}', customerEmail: 'bench@example.test' };
	return await creating(
		bench,
		inkress({ resource: 'order', operation: 'create', ...order, options }),
	);
}

export async function createWithHttpRequest(bench: Bench): Promise<Creating> {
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
	const run = await publishJob(bench, work);
	return async () => {
		bench.resetTraffic(PAGE_LATENCY_MS);
		strictEqual((await run([{}])) * ordersPerItem, bench.simulator.world.table('orders').size);
		return bench.simulator.traffic.peakInFlight;
	};
}

export async function listWithPack(bench: Bench): Promise<Work> {
	return await listing(
		bench,
		inkress({ resource: 'order', operation: 'getAll', returnAll: true }),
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
