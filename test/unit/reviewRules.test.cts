// What n8n's manual review looks for in the source. descriptions.test.cts has the rules for forms.
import { readdirSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';

import ts from 'typescript';

import { ROOT } from '../../dev/n8n/pack.cts';
import manifest from '../../package.json';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const sources = ['nodes', 'credentials']
	.flatMap((top) => readdirSync(join(ROOT, top), { recursive: true }).map((f) => join(top, f)))
	.filter((path) => path.endsWith('.ts'))
	.map((path) => ({ path: path.replaceAll(sep, '/'), text: read(path) }));

function sentencesIn({ path, text }) {
	const found = [];
	const visit = (node) => {
		if (ts.isStringLiteral(node) || ts.isTemplateLiteralToken(node)) found.push(node.text);
		ts.forEachChild(node, visit);
	};
	visit(ts.createSourceFile(path, text, ts.ScriptTarget.Latest));
	return found.filter((one) => one.split(' ').length > 3);
}
const sentences = sources.flatMap(sentencesIn);

test.each(manifest.n8n.nodes)(
	'the codex file of %s names its node, with no generic alias',
	(built) => {
		const path = built.replace('dist/', '').replace(/\.js$/, '');
		const { node, categories, alias } = JSON.parse(read(`${path}.json`));
		const [, name] = /^\t\tname: '(\w+)'/m.exec(read(`${path}.ts`));

		expect(node).toBe(`${manifest.name}.${name}`);
		expect(categories).toEqual(['Finance & Accounting', 'Sales']);
		expect(alias.filter((words) => !words.includes(' '))).toEqual([]);
	},
);

test('no message says "error", "problem", "failure" or "mistake", except in a name of n8n\'s', () => {
	const withoutNames = (text) => text.replace(/'On Error'|error (?:output|workflow)/gi, '');
	expect(sentences.length).toBeGreaterThan(300);
	expect(
		sentences.filter((text) => /\b(?:error|problem|failure|mistake)s?\b/i.test(withoutNames(text))),
	).toEqual([]);
});

test("a message that asks to connect again names n8n's button", () => {
	expect(
		sentences.filter((text) => /reconnect/i.test(text) && !text.includes("'Switch account'")),
	).toEqual([]);
});

test('Wait for Payment is one folder: nothing else parks an execution, and one file refers to it', () => {
	const outside = sources.filter(({ path }) => !path.includes('/order/wait/'));
	const matching = (pattern) =>
		outside.filter(({ text }) => pattern.test(text)).map(({ path }) => path);

	expect(matching(/\.(?:executeWorkflow|putExecutionToWait)\(/)).toEqual([]);
	expect(matching(/from '[^']*\/wait[/']/)).toEqual([
		'nodes/Inkress/actions/resources/order/index.ts',
	]);
});
