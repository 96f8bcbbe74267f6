// Importing a price list again: as items with our node and with two HTTP Request nodes, and as a file.
import { strictEqual } from 'node:assert';
import { randomUUID } from 'node:crypto';

import type { INode } from 'n8n-workflow';

import { node } from '../n8n/workflows.cts';
import type { Bench, Work } from './Bench.cts';
import { CALL_LATENCY_MS, httpRequest, inkress, publishJob } from './jobs.cts';

export function stockProducts({ simulator: { world } }: Bench, size: number): void {
	world.table('products').clear();
	for (let n = 0; n < size; n++)
		world.insert('products', {
			title: `Product ${n}`,
			price: 500,
			currency_id: 1,
			status: 2,
			data: { sku: `P-${n}` },
		});
	world.scans = new Map();
}

/** Each run changes the price of one row in 100. */
async function importing(bench: Bench, ...nodes: INode[]): Promise<Work> {
	const run = await publishJob(bench, ...nodes);
	return async () => {
		const products = bench.simulator.world.rows('products');
		const rows = products.map(({ title, price }, n) => ({
			SKU: `P-${n}`,
			Title: title,
			Price: Number(price) + Number(n % 100 === 0),
		}));
		bench.resetTraffic(CALL_LATENCY_MS);
		strictEqual(await run(rows), rows.length);
		strictEqual(products.filter(({ price }, n) => price !== rows[n].Price).length, 0);
		return bench.simulator.traffic.peakInFlight;
	};
}

function createOrUpdate(): INode {
	return inkress({
		resource: 'product',
		operation: 'upsert',
		sku: '={{ $json.SKU }}',
		additionalFields: { title: '={{ $json.Title }}', price: '={{ $json.Price }}' },
	});
}

export async function importWithPack(bench: Bench): Promise<Work> {
	return await importing(bench, createOrUpdate());
}

/** Inkress cannot search by SKU, so the look-up is by title. */
export async function importWithHttpRequest(bench: Bench): Promise<Work> {
	const url = `=${bench.simulator.url}/api/v1/products`;
	const jsonBody = '={ "price": {{ $("Items").item.json.Price }} }';
	return await importing(
		bench,
		httpRequest({ url: `${url}?title={{ encodeURIComponent($json.Title) }}` }, 'Look up'),
		httpRequest({
			method: 'PUT',
			url: `${url}/{{ $json.result.entries[0].id }}`,
			sendBody: true,
			specifyBody: 'json',
			jsonBody,
		}),
	);
}

/**
 * Gives the work of sending the list as a CSV file, with the price of one row in 100 changed or with none.
 * A list that `isCut` to that one row in 100 costs the same requests, and next to no reading or comparing.
 */
type Upload = (hasChanges: boolean, isCut?: boolean) => Work;

async function uploading(bench: Bench, ...nodes: INode[]): Promise<Upload> {
	const path = randomUUID();
	const hook = { path, httpMethod: 'POST', responseMode: 'lastNode', responseData: 'noData' };
	const start = node('File', 'n8n-nodes-base.webhook', hook, { typeVersion: 2, webhookId: path });
	await bench.publish([start, ...nodes], { saveDataSuccessExecution: 'none' });
	return (hasChanges, isCut) => async () => {
		const products = bench.simulator.world.rows('products');
		const prices = products.map(
			({ price }, n) => Number(price) + Number(hasChanges && n % 100 === 0),
		);
		const lines = products
			.map(({ title }, n) => `P-${n},${String(title)},${prices[n]}`)
			.filter((_, n) => !isCut || n % 100 === 0);
		const body = new FormData();
		body.set(
			'data',
			new File([`SKU,Title,Price\n${lines.join('\n')}`], 'prices.csv', { type: 'text/csv' }),
		);
		bench.resetTraffic(CALL_LATENCY_MS);
		const reply = await fetch(`${bench.n8n.url}/webhook/${path}`, { method: 'POST', body });
		strictEqual(reply.status, 200, await reply.text());
		strictEqual(products.filter(({ price }, n) => price !== prices[n]).length, 0);
		return bench.simulator.traffic.peakInFlight;
	};
}

export async function uploadToImport(bench: Bench): Promise<Upload> {
	return await uploading(bench, inkress({ resource: 'product', operation: 'import' }));
}

export async function uploadToExtractFromFile(bench: Bench): Promise<Upload> {
	const extract = node(
		'Read',
		'n8n-nodes-base.extractFromFile',
		{ operation: 'csv' },
		{ typeVersion: 1.1 },
	);
	return await uploading(bench, extract, createOrUpdate());
}
