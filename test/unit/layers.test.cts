import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

import { ROOT } from '../../dev/n8n/pack.cts';

/** From the top down. A file may import from its own folder and from lower rows of its list. */
const SHARED = [['parameters', 'host', 'api'], ['records']];
const STACKS = [
	[['actions/resources'], ['actions/table'], ['actions/runner'], ['actions/writes'], ...SHARED],
	[
		['triggers/webhookTrigger', 'triggers/pollTrigger'],
		['triggers/polling'],
		['triggers/sources'],
		['triggers/dedupe'],
		...SHARED,
	],
];
const BUNDLED = ['csv-parse/sync', 'fflate/browser', 'saxen'];
const PACKAGES = {
	node: ['n8n-workflow'],
	credentials: ['n8n-workflow'],
	actions: ['n8n-workflow', 'node:crypto'],
	triggers: ['n8n-workflow', 'node:crypto'],
	parameters: ['n8n-workflow'],
	host: ['n8n-workflow'],
	api: ['n8n-workflow'],
	records: ['luxon', 'node:crypto', ...BUNDLED],
};

function layerOf(path) {
	if (path.endsWith('.node.ts')) return 'node';
	if (path.startsWith('credentials/')) return 'credentials';
	return STACKS.flat(2).find((layer) => path.startsWith(`nodes/Inkress/${layer}/`));
}

function mayImport(from, to) {
	if (from === to || from === 'node') return true;
	if (from === 'credentials') return to === 'records';
	return STACKS.some((rows) => {
		const [above, below] = [from, to].map((layer) => rows.findIndex((row) => row.includes(layer)));
		return above >= 0 && above < below;
	});
}

const sources = new Map(
	['credentials', 'nodes']
		.flatMap((top) =>
			readdirSync(join(ROOT, top), { recursive: true }).map((file) => join(top, file)),
		)
		.filter((path) => path.endsWith('.ts'))
		.map((path) => [path, readFileSync(join(ROOT, path), 'utf8')]),
);
const named = [...sources].flatMap(([path, text]) =>
	[...text.matchAll(/ from '(.+)';/g)].map(([, name]) => [path, name]),
);
/** As [importing file, imported file]. */
const imports = named
	.filter(([, name]) => name.startsWith('.'))
	.map(([path, name]) => {
		const base = join(dirname(path), name);
		return [path, sources.has(`${base}.ts`) ? `${base}.ts` : `${base}/index.ts`];
	});

/** The edges that are left once everything that leads to no circle has been taken away. */
function edgesInCircles(edges) {
	const [starts, ends] = [0, 1].map((side) => new Set(edges.map((edge) => edge[side])));
	const left = edges.filter(([from, to]) => starts.has(to) && ends.has(from));
	return left.length === edges.length ? left : edgesInCircles(left);
}

test('every file is in a layer', () => {
	expect([...sources.keys()].filter((path) => !layerOf(path))).toEqual([]);
});

test('imports point down', () => {
	expect(imports.length).toBeGreaterThan(sources.size);
	expect(imports.filter(([from, to]) => !mayImport(layerOf(from), layerOf(to)))).toEqual([]);
});

test('each layer imports only its packages', () => {
	const isAllowed = ([path, name]) =>
		name.startsWith('.') || PACKAGES[layerOf(path).split('/')[0]].includes(name);
	expect(named.filter((one) => !isAllowed(one))).toEqual([]);
});

test('no files import each other in a circle, and nor do the sources of events', () => {
	expect(edgesInCircles(['ab', 'bc', 'cb', 'cd'])).toEqual(['bc', 'cb']);
	expect(edgesInCircles(imports)).toEqual([]);

	const betweenSources = imports
		.map((edge) => edge.map((path) => /\/sources\/(\w+)\//.exec(path)?.[1]))
		.filter(([from, to]) => from && to && from !== to);
	expect(edgesInCircles(betweenSources)).toEqual([]);
});

test('writes/ knows nothing of orders, products or payouts', () => {
	const knowing = [...sources].filter(
		([path, text]) =>
			layerOf(path) === 'actions/writes' && /ORDER|[oO]rders|product|payout|payLink/.test(text),
	);
	expect(knowing.map(([path]) => path)).toEqual([]);
});

test('one import attaches Wait for Payment', () => {
	const isInWait = (path) => path.includes('/order/wait/');
	expect(imports.filter(([from, to]) => isInWait(to) && !isInWait(from))).toHaveLength(1);
});

test('one file imports the libraries that the build bundles', () => {
	expect(named.filter(([, name]) => BUNDLED.includes(name)).map(([path]) => path)).toEqual(
		BUNDLED.map(() => 'nodes/Inkress/records/sheets/libraries.ts'),
	);
});

test('one file speaks HTTP', () => {
	expect(
		[...sources].filter(([, text]) => text.includes('helpers.httpRequest')).map(([path]) => path),
	).toEqual(['nodes/Inkress/api/transport.ts']);
});

test('only the files that can do without it use the helper that n8n 3 removes', () => {
	expect(
		[...sources].filter(([, text]) => text.includes('$getPairedItem')).map(([path]) => path),
	).toEqual(['nodes/Inkress/host/lineage.ts', 'nodes/Inkress/parameters/singleItemReads.ts']);
});
