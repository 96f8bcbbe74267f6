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
	profile: string;
	/** From each payment to the step after the wait, in seconds, by how the orders were paid. */
	delays: Record<string, number[]>;
}

/** Orders come over three minutes. Later one in 20 is paid, one by one, and then the rest at once. */
export async function waitForPayments(bench: Bench, size: number): Promise<Waiting> {
	const { orders, traffic } = bench.simulator;
	const path = randomUUID();
	const byId = (value: string): object => ({ __rl: true, mode: 'id', value });
	const workflowId = await bench.publish([
		node('Start', 'n8n-nodes-base.webhook', { path }, { typeVersion: 2 }),
		inkress({
			resource: 'order',
			operation: 'waitForPayment',
			orderSource: 'named',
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
			sleep((3 * MINUTE_MS) / size),
		]);
	// A wait is three executions.
	const allWait = async (): Promise<boolean> =>
		(await sleep(1000, true)) && (await bench.countExecutions({ workflowId })) >= size * 3;
	await waitFor('all to wait', allWait, 10 * MINUTE_MS);

	bench.resetTraffic(CALL_LATENCY_MS);
	const cpuBefore = await bench.cpuSeconds();
	await sleep(IDLE_MINUTES * MINUTE_MS);
	const cpuSecondsPerMinute = ((await bench.cpuSeconds()) - cpuBefore) / IDLE_MINUTES;
	const requestsPerMinute = traffic.log.length / IDLE_MINUTES;
	const profile = await bench.profile(async () => await sleep(MINUTE_MS / 3, 0));

	const pay = async (paying: typeof open, withinMs: number): Promise<number[]> => {
		const paidAt = new Map<string, number>();
		for (const order of paying) {
			orders.pay(order);
			paidAt.set(`/orders/${order.id}`, Date.now());
			if (withinMs) await sleep(withinMs / paying.length);
		}
		const delays = (): number[] =>
			traffic.log
				.filter((seen) => paidAt.has(seen.path))
				.map((seen) => (seen.at - Number(paidAt.get(seen.path))) / 1000);
		await waitFor('every delivery', () => delays().length >= paying.length, 20 * MINUTE_MS);
		return delays();
	};
	const oneByOne = await pay(
		open.filter((_, n) => n % 20 === 0),
		MINUTE_MS / 2,
	);
	const atOnce = await pay(
		open.filter((_, n) => n % 20 !== 0),
		0,
	);
	return {
		requestsPerMinute,
		cpuSecondsPerMinute,
		profile,
		delays: { 'one by one': oneByOne, 'all at once': atOnce },
	};
}
