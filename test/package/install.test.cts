import { cpSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';

import { cached } from '../../dev/n8n/cache.cts';
import { run } from '../../dev/n8n/commands.cts';
import { ROOT, scratchFolder } from '../../dev/n8n/pack.cts';
import { node, PACK } from '../../dev/n8n/workflows.cts';
import { OPERATIONS } from '../../nodes/Inkress/actions/resources';
import { action, ORDER } from '../support/parameters.cts';
import { RealN8n, triggerWorkflow } from '../support/RealN8n.cts';

const real = new RealN8n();
afterEach(async () => await real.stop());

async function expectSaleToWork() {
	const listener = await real.publish(triggerWorkflow());
	const [order] = await (await real.job(action('order.create', ORDER))).call();
	await fetch(order.payment_url, { method: 'POST' });
	expect(await real.reached(listener, 1)).toMatchObject([
		{ order: { id: order.id, status: 'paid' } },
	]);
}

/** It needs the libraries that the build bundles. */
async function expectImportToWork() {
	const toFile = { operation: 'xlsx', options: {} };
	const job = await real.job(
		node('File', 'n8n-nodes-base.convertToFile', toFile, { typeVersion: 1.1 }),
		action('product.import'),
	);
	expect(await job.call([{ Item: 'Mug', Price: 900 }])).toMatchObject([{ created: 1 }]);
}

/** A pack that brings its own old n8n-workflow, which npm then places where ours looks first. */
async function addPackWithOldWorkflow(userFolder) {
	const old = await cached(
		'n8n-workflow-1.82.0',
		{ dependencies: { 'n8n-workflow': '1.82.0' } },
		'an old n8n-workflow',
	);
	const modules = `${userFolder}/.n8n/nodes/node_modules`;
	cpSync(old, modules, { recursive: true });
	mkdirSync(`${modules}/n8n-nodes-other`);
	const manifest = {
		name: 'n8n-nodes-other',
		version: '1.0.0',
		dependencies: { 'n8n-workflow': '1.82.0' },
		n8n: { nodes: [] },
	};
	writeFileSync(`${modules}/n8n-nodes-other/package.json`, JSON.stringify(manifest));
}

test('from the tarball, beside a pack with an old n8n-workflow, every node, icon and schema loads', async () => {
	await real.start({ prepare: addPackWithOldWorkflow });
	const types = (await (await real.api.fetch('/types/nodes.json')).json()).filter(({ name }) =>
		name.startsWith(PACK),
	);
	const credential = (await (await real.api.fetch('/types/credentials.json')).json()).find(
		({ name }) => name === 'inkressOAuth2Api',
	);

	expect(types.map(({ name }) => name.split('.')[1]).sort()).toEqual([
		'inkress',
		'inkressPollTrigger',
		'inkressTool',
		'inkressTrigger',
	]);
	for (const { iconUrl } of [...types, credential]) {
		for (const path of [iconUrl.light, iconUrl.dark])
			expect(await (await real.api.fetch(`/${path}`)).text()).toMatch(/^<svg/);
	}
	expect(types.find(({ name }) => name.endsWith('.inkress')).codex.categories).toContain(
		'Finance & Accounting',
	);
	for (const name of OPERATIONS.keys()) {
		const schema = await real.api.fetch(
			`/schemas/${PACK}.inkress/1.0.0/${name.replace('.', '/')}.json`,
		);
		expect(await schema.json()).toMatchObject({ type: 'object' });
	}
	await expectSaleToWork();
	const refused = await (await real.job(action('order.create', { ...ORDER, total: 5 }))).run();
	expect(refused.data.resultData.error.message).toContain('at least JMD 150');
});

test('from a git URL, the pack builds itself and works', async () => {
	const repository = scratchFolder('git');
	// The files as they are now, committed or not.
	const files = await run('git', ['ls-files', '--cached', '--others', '--exclude-standard'], {
		cwd: ROOT,
	});
	for (const file of files.trim().split('\n')) cpSync(`${ROOT}/${file}`, `${repository}/${file}`);
	for (const args of [
		['init'],
		['add', '.'],
		['-c', 'user.name=test', '-c', 'user.email=test@example.test', 'commit', '-m', 'Snapshot'],
	]) {
		await run('git', args, { cwd: repository });
	}
	await real
		.start({ pack: `git+file://${repository}` })
		.finally(() => rmSync(repository, { recursive: true }));
	await expectSaleToWork();
	await expectImportToWork();
}, 900_000);
