// Workflows that take a list of items, for the suites that time one run.
import { randomUUID } from 'node:crypto';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';

import type { INode } from 'n8n-workflow';

import { itemsFromWebhook, node, PACK } from '../n8n/workflows.cts';
import type { Bench } from './Bench.cts';

export const CALL_LATENCY_MS = 100;

export function inkress(parameters: object): INode {
	return node('Work', `${PACK}.inkress`, parameters, { typeVersion: 1.2 });
}

export function httpRequest(parameters: object, name = 'Work'): INode {
	const credential = {
		authentication: 'predefinedCredentialType',
		nodeCredentialType: 'inkressOAuth2Api',
	};
	return node(
		name,
		'n8n-nodes-base.httpRequest',
		{ ...credential, ...parameters },
		{ typeVersion: 4.2 },
	);
}

/** Returns a function that runs the nodes, and gives the number of items that "Work" put out. */
export async function publishJob(
	bench: Bench,
	...nodes: INode[]
): Promise<(items: object[]) => Promise<number>> {
	const path = randomUUID();
	const count = { mode: 'raw', jsonOutput: '={{ { count: $("Work").all().length } }}' };
	const counter = node('Count', 'n8n-nodes-base.set', count, {
		typeVersion: 3.4,
		executeOnce: true,
	});
	const workflowId = await bench.publish([...itemsFromWebhook(path), ...nodes, counter], {
		saveDataSuccessExecution: 'none',
	});

	return async (items) => {
		// Not fetch, which gives up on a reply after five minutes.
		const reply = await new Promise<string>((resolve, reject) => {
			const options = { method: 'POST', headers: { 'content-type': 'application/json' } };
			request(`${bench.n8n.url}/webhook/${path}`, options, (response) => resolve(text(response)))
				.on('error', reject)
				.end(JSON.stringify({ items }));
		});
		const [done] = Object.values(JSON.parse(reply) as object) as Array<{ count?: number }>;
		if (done?.count !== undefined) return done.count;
		const { error, lastNodeExecuted } = (await bench.n8n.api.executions(workflowId))[0].data
			.resultData;
		throw new Error(`${lastNodeExecuted} failed: ${error?.message}`);
	};
}
