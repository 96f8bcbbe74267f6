import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';

import { ROOT } from '../../dev/n8n/pack.cts';

const BELOW_FEATURES = ['parameters', 'host', 'api', 'records'];

/** What each layer may import, beside itself. */
const MAY_IMPORT = {
	node: ['actions', 'triggers', 'pollForm', 'host', 'n8n-workflow'],
	credentials: ['records', 'n8n-workflow'],
	actions: [...BELOW_FEATURES, 'n8n-workflow', 'node:crypto'],
	triggers: [...BELOW_FEATURES, 'n8n-workflow', 'node:crypto'],
	pollForm: ['triggers', ...BELOW_FEATURES, 'n8n-workflow'],
	parameters: ['records', 'n8n-workflow'],
	host: ['records', 'n8n-workflow'],
	api: ['records', 'n8n-workflow'],
	records: ['luxon', 'node:crypto'],
};

function layerOf(path) {
	if (/\.node\.ts$/.test(path)) return 'node';
	const [top, node, folder] = path.split('/');
	return top === 'nodes' ? (node === 'InkressPoll' ? 'pollForm' : folder) : top;
}

const sources = ['credentials', 'nodes']
	.flatMap((top) =>
		readdirSync(join(ROOT, top), { recursive: true }).map((file) => join(top, file)),
	)
	.filter((path) => path.endsWith('.ts'))
	.map((path) => ({ path, text: readFileSync(join(ROOT, path), 'utf8') }));

test('imports point one way', () => {
	const imports = sources.flatMap(({ path, text }) =>
		[...text.matchAll(/ from '(.+)';/g)].map(([, name]) => [
			path,
			name.startsWith('.') ? layerOf(relative(ROOT, join(ROOT, dirname(path), name))) : name,
		]),
	);
	expect(imports.length).toBeGreaterThan(sources.length);
	expect(
		imports.filter(
			([path, layer]) => layer !== layerOf(path) && !MAY_IMPORT[layerOf(path)].includes(layer),
		),
	).toEqual([]);
});

test('one file speaks HTTP', () => {
	expect(
		sources.filter(({ text }) => text.includes('helpers.httpRequest')).map(({ path }) => path),
	).toEqual(['nodes/Inkress/api/transport.ts']);
});
