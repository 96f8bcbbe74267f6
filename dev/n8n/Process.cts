import { spawn, spawnSync, type ChildProcess, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';

import { waitFor } from './waiting.cts';

const GRACE_MS = 20_000;
const running = new Set<Process>();

process.once('exit', () => running.forEach((child) => child.signal('SIGKILL')));

/** Makes Ctrl-C end the program in order, which stops every process started here. */
export function exitOnSignals(): void {
	for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(0));
}

export interface Command {
	program: string;
	args: string[];
	options: SpawnOptions;
	/** A command line that kills what lives outside the process group, as a container does. */
	cleanUp?: string[];
}

/** A server in its own process group, so that stopping it also stops what it started. */
export class Process {
	output = '';

	private readonly child: ChildProcess;

	private readonly exited: Promise<unknown>;

	constructor(
		command: string,
		args: string[],
		options: SpawnOptions,
		private readonly cleanUp: string[] = [],
	) {
		this.child = spawn(command, args, {
			...options,
			detached: true,
			stdio: ['ignore', 'pipe', 'pipe'],
		});
		for (const stream of [this.child.stdout, this.child.stderr])
			stream?.on('data', (chunk) => (this.output += chunk));
		// Its input closes when this program ends, however it ends, and it then stops the group.
		const script = 'read _; kill -9 -$0; "$@"';
		const watchdog = spawn('sh', ['-c', script, String(this.pid), ...cleanUp], {
			detached: true,
			stdio: ['pipe', 'ignore', 'ignore'],
		});
		running.add(this);
		this.exited = once(this.child, 'exit')
			.catch((error: Error) => (this.output += error.message))
			.finally(() => {
				running.delete(this);
				// An engine's client can end while its container goes on.
				if (cleanUp.length) watchdog.stdin.destroy();
				else watchdog.kill();
			});
	}

	get pid(): number {
		return Number(this.child.pid);
	}

	async ready(what: string, isReady: () => boolean | Promise<boolean>): Promise<void> {
		await waitFor(
			what,
			async () => {
				if (!running.has(this)) throw new Error(`${what} ended while starting:\n${this.output}`);
				return await isReady();
			},
			180_000,
		);
	}

	signal(name: NodeJS.Signals): void {
		try {
			process.kill(-this.pid, name);
		} catch {
			// The group has already ended.
		}
		const [program, ...args] = this.cleanUp;
		if (program && name === 'SIGKILL') spawnSync(program, args, { stdio: 'ignore' });
	}

	async stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<void> {
		if (!running.has(this)) return;
		// An engine's client passes every other signal on to its container.
		if (signal === 'SIGKILL') this.signal(signal);
		else this.child.kill(signal);
		const force = setTimeout(() => this.signal('SIGKILL'), GRACE_MS);
		await this.exited;
		clearTimeout(force);
		this.signal('SIGKILL');
	}
}
