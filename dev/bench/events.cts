// Receiving events, with our trigger and with the Webhook node.
import { strictEqual } from 'node:assert';
import { randomBytes, randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';

import type { INode } from 'n8n-workflow';

import { MAX_KEYS } from '../../nodes/Inkress/triggers/dedupe/SeenKeys';
import { outputOf } from '../n8n/EditorApi.cts';
import { waitFor } from '../n8n/waiting.cts';
import { node, PACK } from '../n8n/workflows.cts';
import { postSigned } from '../simulator/byHand.cts';
import type { Bench, Work } from './Bench.cts';

const SENDERS = 20;

async function receiving(
	bench: Bench,
	trigger: INode,
	path: string,
	...steps: INode[]
): Promise<(size: number) => Work> {
	const workflowId = await bench.publish([trigger, ...steps, node('Next', 'n8n-nodes-base.noOp')]);
	const { world, orders } = bench.simulator;
	const event = orders.asEvent(orders.add(), 'orders.paid');
	let orderId = 0;
	const finished = async (): Promise<number> =>
		await bench.countExecutions({ workflowId, status: ['success'] });

	const send = async (): Promise<number> => {
		const body = JSON.stringify({ ...event, order: { ...(event.order as object), id: ++orderId } });
		const signing = { secret: world.app.webhookSecret, id: randomUUID() };
		const sentAt = performance.now();
		strictEqual(await postSigned(`${bench.n8n.url}/webhook/${path}`, body, signing), 200);
		return performance.now() - sentAt;
	};

	return (size) => async () => {
		const expected = (await finished()) + size;
		let [left, slowest] = [size, 0];
		const sender = async (): Promise<void> => {
			while (left-- > 0) {
				const took = await send();
				slowest = Math.max(slowest, took);
			}
		};
		await Promise.all(Array.from({ length: SENDERS }, sender));
		await waitFor('the executions', async () => (await finished()) === expected, 300_000);
		const last = (
			await bench.n8n.api.call<{ results: Array<{ id: string }> }>('GET', '/executions?limit=1')
		).results[0];
		strictEqual(outputOf(await bench.n8n.api.execution(last.id), 'Next').length, 1);
		return slowest;
	};
}

export async function receiveWithWebhookNode(bench: Bench): Promise<(size: number) => Work> {
	const path = randomUUID();
	return await receiving(
		bench,
		node('Start', 'n8n-nodes-base.webhook', { path, httpMethod: 'POST' }, { typeVersion: 2 }),
		path,
	);
}

export async function receiveWithPack(bench: Bench): Promise<(size: number) => Work> {
	const trigger = node(
		'Start',
		`${PACK}.inkressTrigger`,
		{ events: ['orders.paid'] },
		{ typeVersion: 1.2 },
	);
	const work = await receiving(bench, trigger, `${trigger.webhookId}/webhook`);
	await fillDuplicateList(bench, trigger, MAX_KEYS);
	return work;
}

/** Payments are made while n8n cannot be reached. The `peak` is n8n's slowest answer while it catches up. */
export async function catchUpWithPack(bench: Bench): Promise<(size: number) => Work> {
	const trigger = node('Start', `${PACK}.inkressTrigger`, {}, { typeVersion: 1.2 });
	const workflowId = await bench.publish([trigger, node('Next', 'n8n-nodes-base.noOp')]);
	await fillDuplicateList(bench, trigger, MAX_KEYS);
	const { world, orders, deliveries, traffic } = bench.simulator;
	world.behaviour.maxAttempts = 1;
	deliveries.post = async () => await Promise.reject(new Error('Out of reach'));

	return (size) => async () => {
		const expected = (await bench.countExecutions({ workflowId, status: ['success'] })) + size;
		const polls = (): number => traffic.to('GET /webhook_deliveries').length;
		const before = polls();
		for (let sale = 0; sale < size; sale++) orders.pay(orders.add());
		await waitFor('the poll', () => polls() > before, 120_000);

		const startedAt = performance.now();
		let [slowest, last] = [0, 0];
		const isDone = async (): Promise<boolean> => {
			const askedAt = performance.now();
			const finished = await bench.countExecutions({ workflowId, status: ['success'] });
			slowest = Math.max(slowest, performance.now() - askedAt);
			// Polls also start executions that end at the trigger, so it waits for the count to stand still.
			const isStill = finished === last;
			last = finished;
			return (finished >= expected && isStill) || (await sleep(1000, false));
		};
		await waitFor('the executions', isDone, 900_000);
		console.log(
			`  Catching up on ${size}: ${((performance.now() - startedAt) / 1000).toFixed(0)} s from the first poll`,
		);
		const runs = await bench.n8n.api.runs(workflowId);
		strictEqual(
			new Set(runs.flatMap((run) => outputOf(run, 'Next').map(({ event_id }) => event_id))).size,
			size,
		);
		strictEqual(runs.length, size);
		return slowest;
	};
}

/** What a builder would wire to verify events and drop repeats. */
export async function receiveByHand(bench: Bench): Promise<(size: number) => Work> {
	const path = randomUUID();
	const hmacSecret = bench.simulator.world.app.webhookSecret;
	const id = await bench.n8n.api.createCredential({ hmacSecret }, 'crypto', 'Secret');
	const signing = {
		action: 'hmac',
		binaryData: true,
		dataPropertyName: 'signature',
		encoding: 'base64',
	};
	const matches = {
		leftValue: '={{ $json.signature }}',
		rightValue: "={{ $json.headers['x-inkress-webhook-signature'] }}",
		operator: { type: 'string', operation: 'equals' },
	};
	const conditions = {
		options: { caseSensitive: true, typeValidation: 'strict', version: 2 },
		combinator: 'and',
		conditions: [matches],
	};
	const dropping = {
		operation: 'removeItemsSeenInPreviousExecutions',
		dedupeValue: "={{ $json.headers['x-inkress-webhook-id'] }}",
	};
	const dedupe = node('Drop repeats', 'n8n-nodes-base.removeDuplicates', dropping, {
		typeVersion: 2,
	});
	const work = await receiving(
		bench,
		node(
			'Start',
			'n8n-nodes-base.webhook',
			{ path, httpMethod: 'POST', options: { rawBody: true } },
			{ typeVersion: 2 },
		),
		path,
		node('Sign', 'n8n-nodes-base.crypto', signing, {
			typeVersion: 2,
			credentials: { crypto: { id, name: 'Secret' } },
		}),
		node('Verify', 'n8n-nodes-base.filter', { conditions }, { typeVersion: 2.2 }),
		dedupe,
	);
	// Its list holds 10,000 events by default, and it fails when it is full.
	await fillDuplicateList(bench, dedupe, 5000);
	return work;
}

/** Writes the row that earlier events would have left, straight into n8n's database. */
async function fillDuplicateList({ n8n }: Bench, trigger: INode, keys: number): Promise<void> {
	const data = Array.from({ length: keys }, () => randomBytes(16).toString('base64'));
	await n8n.changeRow(
		'INSERT OR REPLACE INTO processed_data (workflowId, context, value) SELECT id, ?, ? FROM workflow_entity WHERE nodes LIKE ?',
		`n:${trigger.id}`,
		JSON.stringify({ mode: 'entries', data }),
		`%${trigger.id}%`,
	);
}
