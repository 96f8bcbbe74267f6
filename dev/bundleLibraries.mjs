// The build's last step. A verified pack may have no runtime dependencies, so the libraries that
// read price lists are bundled into the one file that imports them: unminified, with their licences.
import { readFileSync } from 'node:fs';

import { buildSync } from 'esbuild';

const FILE = 'nodes/Inkress/records/sheets/libraries';

function notice(name) {
	const read = (file) => readFileSync(`node_modules/${name}/${file}`, 'utf8');
	return `/*! ${name} ${JSON.parse(read('package.json')).version}\n\n${read('LICENSE').trim()}\n*/`;
}

const names = [...readFileSync(`${FILE}.ts`, 'utf8').matchAll(/ from '([^/']+)/g)];

buildSync({
	entryPoints: [`${FILE}.ts`],
	outfile: `dist/${FILE}.js`,
	bundle: true,
	platform: 'node',
	target: 'node20',
	banner: { js: names.map(([, name]) => notice(name)).join('\n') },
	logLevel: 'warning',
});
