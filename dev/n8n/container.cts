// n8n from a container image, which is the only way that n8n 3 comes.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { lchownSync, readdirSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';

import { LaunchError, run } from './commands.cts';
import { findEngine, type Engine } from './containerEngine.cts';
import type { Host } from './Host.cts';
import type { Command } from './Process.cts';

/** The home and the ID of the user `node` in n8n's image. */
const HOME = '/home/node';
const NODE_USER = 1000;

/** The variables of the caller's own that an installed n8n would have obeyed too. */
const PASSED_ON = /^(?:N8N_(?!IMAGE$|VERSION$)|EXECUTIONS_|GENERIC_TIMEZONE$|TZ$)/;

/** Prints where n8n is in the image, and whether it reaches a port on this machine's loopback. */
const PROBE = `
	const { existsSync, realpathSync } = require('node:fs');
	const cli = process.env.PATH.split(':').map((folder) => folder + '/n8n').find(existsSync);
	if (cli) console.log('cli=' + realpathSync(cli));
	require('node:net').connect(process.argv[1], '127.0.0.1').on('error', () => {}).pipe(process.stdout);`;

interface Caller {
	uid: number;
	gid: number;
	env: NodeJS.ProcessEnv;
}

export class Container implements Host {
	cli = '';

	constructor(
		private readonly engine: Engine,
		private readonly image: string,
		private readonly caller: Caller = {
			uid: process.getuid?.() ?? NODE_USER,
			gid: process.getgid?.() ?? NODE_USER,
			env: process.env,
		},
	) {}

	n8nCommand(args: string[], userFolder: string, settings: Record<string, string>): Command {
		const all = {
			...Object.fromEntries(Object.entries(this.caller.env).filter(([key]) => PASSED_ON.test(key))),
			// Without it, n8n 3 loads only the packs that n8n has verified.
			N8N_UNVERIFIED_PACKAGES_ENABLED: 'true',
			// The name that n8n is moving to.
			N8N_WEBHOOK_URL: settings.WEBHOOK_URL,
			...settings,
			N8N_USER_FOLDER: HOME,
		};
		// By name only, so that no value shows in the list of processes.
		const flags = Object.keys(all).map((key) => `--env=${key}`);
		return this.command(flags, args, userFolder, all);
	}

	nodeCommand(args: string[], userFolder?: string): Command {
		return this.command(['--entrypoint=node'], args, userFolder);
	}

	/** Root can give the folder to the image's user, and still change and remove what n8n writes. */
	handOver(userFolder: string): void {
		if (this.engine.isRootless || this.caller.uid !== 0) return;
		for (const path of ['.', ...readdirSync(userFolder, { recursive: true, encoding: 'utf8' })]) {
			try {
				lchownSync(join(userFolder, path), NODE_USER, NODE_USER);
			} catch (error) {
				// A running n8n may have removed the file since.
				if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
			}
		}
	}

	/** Anyone but root could not remove the files of the user `node`, so n8n runs as the caller. */
	private get user(): string {
		const { uid, gid } = this.caller;
		if (this.engine.isRootless) return '0:0';
		return uid === 0 ? `${NODE_USER}:${NODE_USER}` : `${uid}:${gid}`;
	}

	private command(flags: string[], args: string[], userFolder?: string, env = {}): Command {
		const { program } = this.engine;
		const name = `inkress-n8n-${randomUUID()}`;
		// `z` lets the container use the folder under SELinux.
		const folder = [`--volume=${userFolder}:${HOME}:z`, `--workdir=${HOME}`, `--env=HOME=${HOME}`];
		return {
			program,
			args: [
				...['run', '--rm', `--name=${name}`, `--user=${this.user}`],
				// n8n and the simulator then share one loopback, and no port is published.
				'--network=host',
				// Podman's `rm --force` would otherwise let n8n shut down in order, which a crash does not.
				'--stop-signal=SIGKILL',
				...(userFolder ? folder : []),
				...flags,
				this.image,
				...args,
			],
			options: { env: { ...this.caller.env, ...env } },
			cleanUp: [program, 'rm', '--force', name],
		};
	}
}

/** Runs the image once, which also makes the engine fetch it, and checks that n8n can work there. */
export async function openImage(image: string, env = process.env): Promise<Host> {
	const engine = await findEngine(env);
	const host = new Container(engine, image);
	const loopback = createServer((socket) => socket.on('error', () => {}).end('reached\n'));
	await once(loopback.listen(0, '127.0.0.1'), 'listening');
	const { program, args } = host.nodeCommand([
		'-e',
		PROBE,
		String((loopback.address() as AddressInfo).port),
	]);
	const output = await run(program, args, { env }, `Opening ${image} with ${program}`)
		.catch(({ message }: Error) => {
			const said = message.replace(/^[^]*? ended with \S+\n/, '');
			throw new LaunchError(`${program} could not run ${image}. Check N8N_IMAGE.\n${said}`);
		})
		.finally(() => loopback.close());

	host.cli = /^cli=(.+)$/m.exec(output)?.[1] ?? '';
	if (!host.cli) throw new LaunchError(`The image ${image} has no n8n in it. Check N8N_IMAGE.`);
	if (!/^reached$/m.test(output)) {
		throw new LaunchError(
			`A container of ${program} cannot reach this machine's 127.0.0.1, where the simulator listens. ` +
				'In Docker Desktop, turn on host networking. Or unset N8N_IMAGE to run n8n without a container.',
		);
	}
	return host;
}
