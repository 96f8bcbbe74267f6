// Receiving events, with our trigger and with the Webhook node.
import { strictEqual } from 'node:assert';
import { randomBytes, randomUUID } from 'node:crypto';

import type { INode } from 'n8n-workflow';

import { MAX_KEYS } from '../../nodes/Inkress/triggers/gate/gate';
import { waitFor } from '../n8n/waiting.cts';
import { node, PACK } from '../n8n/workflows.cts';
import { postSigned } from '../simulator/byHand.cts';
import type { Bench, Work } from './Bench.cts';

const SENDERS = 20;

async function countOf({ n8n }: Bench, filter: object): Promise<number> {
	const query = encodeURIComponent(JSON.stringify(filter));
	return (await n8n.api.call<{ count: number }>('GET', `/executions?limit=1&filter=${query}`))
		.count;
}

async function receiving(
	bench: Bench,
	trigger: INode,
	path: string,
): Promise<(size: number) => Work> {
	const workflowId = await bench.publish([trigger, node('Next', 'n8n-nodes-base.noOp')]);
	const { world, orders } = bench.simulator;
	const event = orders.asEvent(orders.add(), 'orders.paid');
	let orderId = 0;
	const finished = async (): Promise<number> =>
		await countOf(bench, { workflowId, status: ['success'] });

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
		{ typeVersion: 1.1 },
	);
	const work = await receiving(bench, trigger, `${trigger.webhookId}/webhook`);
	await fillDuplicateList(bench, trigger);
	return work;
}

/** Writes the row that 10,000 earlier events would have left, straight into n8n's database. */
async function fillDuplicateList({ n8n }: Bench, trigger: INode): Promise<void> {
	const data = Array.from({ length: MAX_KEYS }, () => randomBytes(16).toString('base64'));
	await n8n.changeRow(
		'INSERT OR REPLACE INTO processed_data (workflowId, context, value) SELECT id, ?, ? FROM workflow_entity WHERE nodes LIKE ?',
		`n:${trigger.id}`,
		JSON.stringify({ mode: 'entries', data }),
		`%${trigger.id}%`,
	);
}
