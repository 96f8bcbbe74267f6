import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';

import { cached } from '../../dev/n8n/cache.cts';
import { run } from '../../dev/n8n/commands.cts';
import { ROOT, scratchFolder } from '../../dev/n8n/pack.cts';

const tarball = process.env.INKRESS_TARBALL;
const unpacked = scratchFolder('unpacked');
let scan;

beforeAll(async () => {
	await run('tar', ['-xzf', tarball, '-C', unpacked, '--strip-components=1']);
	const manifest = { dependencies: { '@n8n/scan-community-package': '0.32.0' } };
	const modules = await cached('scanner-0.32.0', manifest, "n8n's scanner");
	// Under NODE_ENV=test, n8n's rules take every file for a trigger node.
	const env = { ...process.env, NODE_ENV: 'production' };
	scan = async (kind, folder) =>
		(await run(process.execPath, [`${__dirname}/scan.mjs`, modules, kind, folder], { env })).trim();
});
afterAll(() => rmSync(unpacked, { recursive: true }));

test('the tarball is small, and holds only what n8n loads, the README and the licence', async () => {
	const files = (await run('tar', ['-tzf', tarball])).trim().split('\n');
	const loaded =
		/^package\/dist\/(?:icons\/[\w.]+\.svg|(?:nodes|credentials)\/.+\.js|nodes\/.+\.node\.json|nodes\/.+\/__schema__\/.+\.json)$/;

	expect(files.filter((file) => !loaded.test(file)).sort()).toEqual([
		'package/LICENSE',
		'package/README.md',
		'package/package.json',
	]);
	expect(statSync(tarball).size).toBeLessThan(300_000);
});

test('the libraries for price lists are bundled, with their licences', () => {
	const bundle = readFileSync(`${unpacked}/dist/nodes/Inkress/records/sheets/libraries.js`, 'utf8');
	expect(bundle).not.toMatch(/\brequire\(/);
	expect(bundle.match(/^\/\*! \S+|Permission is hereby granted/gm)).toEqual(
		['csv-parse', 'fflate', 'saxen'].flatMap((name) => [
			`/*! ${name}`,
			'Permission is hereby granted',
		]),
	);
});

test("n8n's scanner passes the source and the tarball", async () => {
	expect(await scan('source', ROOT)).toBe('passed');
	expect(await scan('tarball', unpacked)).toBe('passed');
});

test("n8n's tool finds the pack eligible for verification", async () => {
	const report = await run('npx', ['n8n-node', 'cloud-support'], {
		cwd: ROOT,
		env: { ...process.env, NO_COLOR: '1' },
	});
	expect(report).toContain('Status: eligible');
});

test('the scanner does object to what the rules forbid', async () => {
	writeFileSync(`${unpacked}/dist/nodes/forbidden.js`, "require('node:fs');");
	expect(await scan('tarball', unpacked)).toContain('no-restricted-imports');
});
