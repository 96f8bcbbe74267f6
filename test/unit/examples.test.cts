import { readdirSync, readFileSync } from 'node:fs';

import { ROOT } from '../../dev/n8n/pack.cts';

const files = readdirSync(`${ROOT}/examples`).filter((name) => name.endsWith('.json'));
const readme = readFileSync(`${ROOT}/README.md`, 'utf8');

test.each(files)('%s has a note, no Code node and no credential, and is in the README', (file) => {
	const { nodes } = JSON.parse(readFileSync(`${ROOT}/examples/${file}`, 'utf8'));
	expect(nodes.map(({ type }) => type)).toContain('n8n-nodes-base.stickyNote');
	expect(
		nodes.filter(({ type, credentials }) => /\.(?:code|function)/.test(type) || credentials),
	).toEqual([]);
	expect(readme).toContain(`examples/${file}`);
});
