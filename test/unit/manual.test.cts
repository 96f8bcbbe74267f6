// The manual's links, and the lists in it that the code decides.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

import { ROOT } from '../../dev/n8n/pack.cts';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const filesIn = (folder, pattern) =>
	readdirSync(join(ROOT, folder), { recursive: true })
		.filter((name) => pattern.test(name))
		.map((name) => `${folder}/${name}`);
const prose = (page) => read(page).replace(/^```[^]*?^```/gm, '');
const PAGES = ['README.md', ...filesIn('docs', /\.md$/)];

/** As GitHub makes them. */
const anchorsOf = (page) =>
	[...prose(page).matchAll(/^#+ (.+)/gm)].map(([, heading]) =>
		heading
			.toLowerCase()
			.replace(/[^\p{L}\d _-]/gu, '')
			.replaceAll(' ', '-'),
	);

/** Each relative link, as a path from the root. */
const linksOf = (page) =>
	[...prose(page).matchAll(/\]\(([^)\s]+)\)|src="([^"]+)"/g)]
		.map(([, link, image]) => link ?? image)
		.filter((target) => !/^https?:/.test(target))
		.map((target) => (target.startsWith('#') ? page + target : join(dirname(page), target)));

function isBroken(link) {
	const [path, anchor] = link.split('#');
	return !existsSync(join(ROOT, path)) || (anchor && !anchorsOf(path).includes(anchor));
}

test.each(PAGES)('every link in %s leads to a file and a heading that exist', (page) => {
	expect(linksOf(page).filter(isBroken)).toEqual([]);
});

test('so does every link to the manual from the nodes, the credential and the examples', () => {
	const links = ['nodes', 'credentials', 'examples']
		.flatMap((folder) => filesIn(folder, /\.(?:ts|json)$/))
		.flatMap((file) => read(file).match(/docs\/[\w-]+\.md(?:#[\w-]+)?/g) ?? []);
	expect(links).toContain('docs/connecting.md');
	expect(links.filter(isBroken)).toEqual([]);
});

test('the README leads to every page, and some page shows every picture', () => {
	expect(PAGES.slice(1).filter((page) => !linksOf('README.md').includes(page))).toEqual([]);
	const shown = PAGES.flatMap(linksOf);
	expect(filesIn('docs', /\.png$/).filter((picture) => !shown.includes(picture))).toEqual([]);
});

test('Troubleshooting explains exactly the kinds of failure that there are', () => {
	const [type] = /type ErrorKind =[^;]+/.exec(read('nodes/Inkress/records/InkressError.ts'));
	const [, table] = read('docs/troubleshooting.md').split('## Kinds of failure');
	const firstColumn = table.match(/^\| `[^|]+/gm).join();
	expect(firstColumn.match(/\w+/g).sort()).toEqual(type.match(/(?<=')\w+(?=')/g).sort());
});
