import { EditorApi, outputOf } from '../../dev/n8n/EditorApi.cts';
import { ROOT } from '../../dev/n8n/pack.cts';
import { Process } from '../../dev/n8n/Process.cts';
import { waitFor } from '../../dev/n8n/waiting.cts';

let demo;
let api;
const printed = (pattern) => pattern.exec(demo.output)[1];

beforeAll(async () => {
	demo = new Process('npm', ['start'], { cwd: ROOT });
	await demo.ready('the demo', () => demo.output.includes('Press Ctrl-C'));
	api = new EditorApi(printed(/Editor +(\S+)/));
	await api.call('POST', '/login', {
		emailOrLdapLoginId: printed(/Login +(\S+)/),
		password: printed(/Login +\S+ \/ (\S+)/),
	});
});
afterAll(() => demo.signal('SIGINT'));

test('npm start sells, gets paid and fulfils, and leaves no run waiting', async () => {
	expect(demo.output).toMatch(/signed orders.paid webhook started .* is now prepared/);
	const statuses = new Set();
	for (const { id } of await api.call('GET', '/workflows'))
		for (const { status } of await api.executions(id)) statuses.add(status);
	expect([...statuses]).toEqual(['success']);
});

test('the step about reminders gives one, with its pay link', async () => {
	const id = printed(/To see its reminder[^]*?\/workflow\/(\w+)/);
	const run = await api.execution(await api.runInEditor(await api.call('GET', `/workflows/${id}`)));
	expect(JSON.stringify(outputOf(run, 'Send the reminder'))).toMatch(/6,?000.*\/pay\//);
});

test('SIGINT to npm alone stops everything', async () => {
	const addresses = [/Editor +(\S+)/, /Simulator +(\S+)/].map(printed);
	const answering = async () =>
		(await Promise.allSettled(addresses.map((address) => fetch(address)))).filter(
			({ value }) => value,
		).length;

	expect(await answering()).toBe(2);
	process.kill(demo.pid, 'SIGINT');
	await waitFor('the servers to stop', async () => (await answering()) === 0);
});
