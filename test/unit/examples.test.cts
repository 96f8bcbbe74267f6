import { readdirSync, readFileSync } from 'node:fs';

import { ROOT } from '../../dev/n8n/pack.cts';
import { Inkress } from '../../nodes/Inkress/Inkress.node';
import { InkressTrigger } from '../../nodes/Inkress/InkressTrigger.node';
import { InkressPollTrigger } from '../../nodes/InkressPoll/InkressPollTrigger.node';

const files = readdirSync(`${ROOT}/examples`).filter((name) => name.endsWith('.json'));
const readme = readFileSync(`${ROOT}/README.md`, 'utf8');
const NEWEST = new Map(
	[new Inkress(), new InkressTrigger(), new InkressPollTrigger()].map(({ description }) => [
		description.name,
		Math.max(...[description.version].flat()),
	]),
);

/** What a builder gets by dragging a field in, and the few helpers that read as words. */
const FIELD = String.raw`(?:\.\w+|\['[^']+'\])+`;
const PLAIN = [
	String.raw`\$json${FIELD}(?:\.round\(2\))?`,
	String.raw`\$\('[^']+'\)\.(?:item|first\(\))${FIELD}`,
	String.raw`\$execution\.mode`,
	String.raw`\$(?:now|today)\.minus\(\d+, 'days'\)`,
	String.raw`\$fromAI\('[^']+'(?:, '[^']+')*\)`,
].map((pattern) => new RegExp(`^ *${pattern} *$`));

function codeIn(value) {
	if (typeof value === 'object' && value) return Object.values(value).flatMap(codeIn);
	if (typeof value !== 'string' || !value.startsWith('=')) return [];
	return [...value.matchAll(/\{\{([^]*?)\}\}/g)]
		.map(([, expression]) => expression)
		.filter((expression) => !PLAIN.some((plain) => plain.test(expression)));
}

test.each([
	'$json.total.toFixed(2)',
	"$json.name.replace(/a/, '')",
	'$input.all().map((item) => item.json)',
	'$json.total * 100',
	"$json.n === 1 ? 'a' : 'b'",
	'{ id: $json.id }',
])('%s counts as code', (expression) => {
	expect(codeIn({ values: [`=Pay {{ ${expression} }}`] })).toHaveLength(1);
});

describe.each(files)('%s', (file) => {
	const { nodes, connections } = JSON.parse(readFileSync(`${ROOT}/examples/${file}`, 'utf8'));
	const kindOf = ({ type }) => type.split('.').at(-1);
	const note = nodes.find((one) => kindOf(one) === 'stickyNote');
	const named = (name) => nodes.find((one) => one.name === name);

	test('has no code and no credential, and is in the README', () => {
		expect(nodes.filter((one) => /^(?:code|function)/.test(kindOf(one)))).toEqual([]);
		expect(nodes.flatMap(({ parameters }) => codeIn(parameters))).toEqual([]);
		expect(nodes.filter(({ credentials }) => credentials)).toEqual([]);
		expect(readme).toContain(`examples/${file}`);
	});

	test("uses our nodes' newest versions, and no agent that n8n 3 has dropped", () => {
		const isOld = (one) =>
			kindOf(one) === 'agent'
				? one.typeVersion < 3
				: one.typeVersion < NEWEST.get(kindOf(one).replace(/Tool$/, ''));
		expect(nodes.filter(isOld)).toEqual([]);
	});

	test('fails on every path from an error output', () => {
		const after = (name, output) =>
			(connections[name]?.main ?? [])
				.filter((_, index) => output === undefined || index === output)
				.flatMap((links) => (links.length ? links.map((link) => link.node) : [undefined]));
		const alwaysFails = (name, output) => {
			if (!name || kindOf(named(name)) === 'filter') return false;
			if (kindOf(named(name)) === 'stopAndError') return true;
			const next = after(name, output);
			const needed = kindOf(named(name)) === 'if' ? 2 : 1;
			return next.length >= needed && next.every((one) => alwaysFails(one));
		};
		const handled = nodes.filter(({ onError, continueOnFail }) => onError || continueOnFail);
		expect(handled.filter(({ name }) => !alwaysFails(name, 1))).toEqual([]);
	});

	test('has a note that opens with what you get and how to try it, and covers no node', () => {
		const { content, height } = note.parameters;
		const [title, gain, trial] = content.split(/\n+/);
		expect([title, gain, trial]).toEqual([
			expect.stringMatching(/^## /),
			expect.stringMatching(/^[A-Z].*\.$/),
			expect.stringMatching(/^To try it, .*\.$/),
		]);
		const tops = nodes.filter((one) => one !== note).map(({ position }) => position[1]);
		expect(note.position[1] + height).toBeLessThan(Math.min(...tops));
	});
});

test("the weekly payout's test shows only the account that a real run would pay", () => {
	const { nodes, connections } = JSON.parse(
		readFileSync(`${ROOT}/examples/weekly-payout.json`, 'utf8'),
	);
	const ends = connections['Published run?'].main.flat().map(({ node }) => node);
	expect(nodes.filter(({ name }) => ends.includes(name))).toMatchObject([
		{ executeOnce: true },
		{ executeOnce: true },
	]);
});
