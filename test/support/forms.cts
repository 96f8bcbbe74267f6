// Using the examples' forms without a browser.
import { setTimeout as sleep } from 'node:timers/promises';

import { submitForm } from '../../dev/examples.cts';
import { waitFor } from '../../dev/n8n/waiting.cts';

const ENTITIES = { lt: '<', gt: '>', quot: '"', amp: '&' };

/** The words that a form's next page shows. Tags are dropped, so only escaped markup is left. */
export async function pageAfter({ api }, url) {
	const [, card] = await waitFor('the page', async () => {
		await sleep(300);
		// n8n never answers a request that comes while the run is still going.
		const page = await api
			.fetch(url, { signal: AbortSignal.timeout(1500) })
			.then((reply) => reply.text())
			.catch(() => '');
		return /<h1>([^]*?)<\/div>/.exec(page);
	});
	return card
		.replace(/<[^>]*>/g, ' ')
		.replace(/&#x(\w+);/g, (_, code) => String.fromCodePoint(parseInt(code, 16)))
		.replace(/&(lt|gt|quot|amp);/g, (_, name) => ENTITIES[name])
		.replace(/\s+/g, ' ');
}

/** Uploads a price list, and presses the button of its preview if `confirms`. Returns the last page's words. */
export async function upload(n8n, file, confirms) {
	const url = await submitForm(n8n, 'price-list', [file]);
	const preview = await pageAfter(n8n, url);
	if (!confirms) return preview;
	await fetch(url, { method: 'POST', body: new FormData() });
	return await waitFor('the last page', async () => {
		const page = await pageAfter(n8n, url);
		return page !== preview && page;
	});
}

/** An Excel file, written by the library that n8n reads one with. */
export async function asWorkbook(n8n, rows) {
	const script = `
		const { createRequire } = require('node:module');
		const load = createRequire(createRequire(process.argv[1]).resolve('n8n-nodes-base/package.json'));
		const { utils, write } = load(Object.keys(load('./package.json').dependencies).find((name) => name.endsWith('xlsx')));
		console.log(write(utils.book_new(utils.aoa_to_sheet(${JSON.stringify(rows)})), { type: 'base64' }));`;
	return Buffer.from(await n8n.runScript(script, n8n.host.cli), 'base64');
}
