// Many executions that wait for payment: what they cost, and how soon each goes on.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';

import { waitFor } from '../n8n/waiting.cts';
import { node } from '../n8n/workflows.cts';
import type { Bench } from './Bench.cts';
import { CALL_LATENCY_MS, inkress } from './jobs.cts';

const MINUTE_MS = 60_000;
const IDLE_MINUTES = 2;

export interface Waiting {
	requestsPerMinute: number;
	cpuSecondsPerMinute: number;
	/** From each payment to the step after the wait, in seconds. */
	delays: number[];
}

/** Orders come over two minutes, and are later all paid at one moment. */
export async function waitForPayments(bench: Bench, size: number): Promise<Waiting> {
	const { orders, traffic } = bench.simulator;
	const path = randomUUID();
	const byId = (value: string): object => ({ __rl: true, mode: 'id', value });
	const workflowId = await bench.publish([
		node('Start', 'n8n-nodes-base.webhook', { path }, { typeVersion: 2 }),
		inkress({
			resource: 'order',
			operation: 'waitForPayment',
			orderId: byId('={{ $json.query.id }}'),
		}),
		// The simulator notes when this asks for the order.
		{
			...inkress({ resource: 'order', operation: 'get', orderId: byId('={{ $json.id }}') }),
			name: 'Deliver',
		},
	]);
	bench.resetTraffic(CALL_LATENCY_MS);
	const open = Array.from({ length: size }, () => orders.add());
	for (const { id } of open)
		await Promise.all([
			fetch(`${bench.n8n.url}/webhook/${path}?id=${id}`),
			sleep((2 * MINUTE_MS) / size),
		]);
	await waitFor(
		'all to wait',
		async () =>
			(await sleep(1000, true)) && (await bench.countExecutions({ workflowId })) === size * 3,
		10 * MINUTE_MS,
	);

	bench.resetTraffic(CALL_LATENCY_MS);
	const cpuBefore = await bench.cpuSeconds();
	await sleep(IDLE_MINUTES * MINUTE_MS);
	const cpuSecondsPerMinute = ((await bench.cpuSeconds()) - cpuBefore) / IDLE_MINUTES;
	const requestsPerMinute = traffic.log.length / IDLE_MINUTES;

	bench.resetTraffic(CALL_LATENCY_MS);
	const paidAt = Date.now();
	for (const order of open) orders.pay(order);
	const delivered = (): number[] =>
		traffic.log
			.filter((seen) => /^\/orders\/\d+$/.test(seen.path))
			.map(({ at }) => (at - paidAt) / 1000);
	await waitFor('every delivery', () => delivered().length >= size, 20 * MINUTE_MS);
	return { requestsPerMinute, cpuSecondsPerMinute, delays: delivered() };
}
