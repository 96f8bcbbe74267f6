// Shell scripts stand in for the engines, so that none need be installed.
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';

import { Container, openImage } from '../../../dev/n8n/container.cts';
import { findEngine } from '../../../dev/n8n/containerEngine.cts';
import { scratchFolder } from '../../../dev/n8n/pack.cts';
import { Process } from '../../../dev/n8n/Process.cts';
import { waitFor } from '../../../dev/n8n/waiting.cts';

const IMAGE = 'example.test/n8n:3';
const folder = scratchFolder('engines');

afterAll(() => rmSync(folder, { recursive: true }));

function container({ uid = 1001, isRootless = false, env = {} } = {}) {
	return new Container({ program: 'docker', isRootless }, IMAGE, { uid, gid: 50, env });
}

/** An environment whose PATH has only these scripts. */
function withPrograms(scripts) {
	const PATH = mkdtempSync(`${folder}/bin-`);
	for (const [name, script] of Object.entries(scripts))
		writeFileSync(`${PATH}/${name}`, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
	return { PATH };
}

describe('the command line', () => {
	test("mounts the user folder, publishes no port, and ends in the image and n8n's arguments", () => {
		const { program, args, cleanUp } = container().n8nCommand(['worker'], '/data/a b', {});
		expect([program, args[0], ...args.slice(-2)]).toEqual(['docker', 'run', IMAGE, 'worker']);
		expect(args).toEqual(
			expect.arrayContaining(['--rm', '--network=host', '--volume=/data/a b:/home/node:z']),
		);
		expect(args.filter((arg) => /^(?:-p|--publish)/i.test(arg))).toEqual([]);
		expect(args).toContain(`--name=${cleanUp.at(-1)}`);
		expect(container().n8nCommand([], '/data', {}).cleanUp).not.toEqual(cleanUp);
	});

	test("passes n8n's settings by name, lets an unverified pack load, and keeps other variables out", () => {
		const env = { N8N_IMAGE: IMAGE, N8N_LOG_LEVEL: 'debug', N8N_PORT: '1', NPM_TOKEN: 'private' };
		const settings = { N8N_PORT: '5678', WEBHOOK_URL: 'http://localhost:5678' };
		const { args, options } = container({ env }).n8nCommand(['start'], '/data', settings);
		const passed = args
			.filter((arg) => arg.startsWith('--env='))
			.map((arg) => arg.split('=').slice(1))
			.map(([name, value = options.env[name]]) => [name, value]);

		expect(Object.fromEntries(passed)).toEqual({
			...settings,
			HOME: '/home/node',
			N8N_USER_FOLDER: '/home/node',
			N8N_LOG_LEVEL: 'debug',
			N8N_UNVERIFIED_PACKAGES_ENABLED: 'true',
			N8N_WEBHOOK_URL: settings.WEBHOOK_URL,
		});
		expect(args.join(' ')).not.toContain('localhost');
	});

	test.each([
		['root', { uid: 0 }, '1000:1000'],
		['another user', { uid: 1001 }, '1001:50'],
		['the user of a rootless engine', { isRootless: true }, '0:0'],
	])('for %s, n8n writes files that they can remove', (_who, caller, user) => {
		expect(container(caller).n8nCommand([], '/data', {}).args).toContain(`--user=${user}`);
		expect(container(caller).nodeCommand([], '/data').args).toContain(`--user=${user}`);
	});
});

describe('the engine', () => {
	const DOWN = 'echo Client:; echo Cannot connect to the daemon >&2; echo more >&2; exit 1';

	test.each([
		[{ podman: 'echo "    rootless: false"', docker: '' }, {}, 'podman', false],
		[{ podman: 'echo "    rootless: true"' }, {}, 'podman', true],
		[{ podman: DOWN, docker: 'echo "  rootless"' }, {}, 'docker', true],
		[{ podman: '', docker: '' }, { CONTAINER_ENGINE: 'docker' }, 'docker', false],
	])('is the chosen one, or the first that answers (%#)', async (all, env, program, isRootless) => {
		expect(await findEngine({ ...withPrograms(all), ...env })).toEqual({ program, isRootless });
	});

	test('when none works, the message says why of each, and the way out', async () => {
		await expect(findEngine(withPrograms({ docker: DOWN }))).rejects.toThrow(
			/podman is not installed.\n.*docker does not answer: Cannot connect.*\n.*unset N8N_IMAGE/,
		);
	});

	test.each([
		['is not found', 'echo manifest unknown; exit 125', /could not run .*\nmanifest unknown/],
		['has no n8n', 'echo reached', /has no n8n in it/],
		['cannot reach loopback', 'echo cli=/n8n', /turn on host networking/],
	])('an image that %s is refused', async (_fault, script, message) => {
		const log = jest.spyOn(console, 'log').mockImplementation(() => {});
		const env = withPrograms({ podman: `[ $1 = info ] && exit\n${script}` });
		await expect(openImage(IMAGE, env)).rejects.toThrow(message);
		log.mockRestore();
	});
});

test('a container is removed when it is killed, and when its client ends alone', async () => {
	const start = (name, script) =>
		new Process('sh', ['-c', script], {}, ['sh', '-c', `echo gone >> ${folder}/${name}`]);

	await start('killed', 'sleep 60').stop('SIGKILL');
	expect(readFileSync(`${folder}/killed`, 'utf8')).toContain('gone');
	start('ended', 'exit 1');
	await waitFor('the removal', () => existsSync(`${folder}/ended`));
});
