// Importing a price list again, with our node and with two HTTP Request nodes.
import { strictEqual } from 'node:assert';

import type { INode } from 'n8n-workflow';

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

export async function importWithPack(bench: Bench): Promise<Work> {
	const row = { sku: '={{ $json.SKU }}', title: '={{ $json.Title }}', price: '={{ $json.Price }}' };
	return await importing(bench, inkress({ resource: 'product', operation: 'upsert', ...row }));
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
