// Starts a real n8n on loopback with the pack installed.
import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';

import { EditorApi } from './EditorApi.cts';
import { openHost, type Host } from './Host.cts';
import { installPack, packTarball, scratchFolder } from './pack.cts';
import { Process } from './Process.cts';
import { freePort } from './waiting.cts';

export interface LaunchOptions {
	/** An n8n release. By default the image in N8N_IMAGE, or N8N_VERSION, or the pinned one. */
	version?: string;
	/** A tarball or git URL. By default INKRESS_TARBALL, or a fresh build. */
	pack?: string;
	port?: number;
	env?: Record<string, string>;
	/** Runs on the user folder before n8n first starts. */
	prepare?(userFolder: string): Promise<void>;
}

/** Each of these would call n8n's own servers. */
const TURNED_OFF = [
	'DIAGNOSTICS',
	'VERSION_NOTIFICATIONS',
	'VERSION_NOTIFICATIONS_WHATS_NEW',
	'TEMPLATES',
	'DYNAMIC_BANNERS',
	'VERIFIED_PACKAGES',
	'LICENSE_AUTO_RENEW',
	'PERSONALIZATION',
];

export class N8n {
	readonly api: EditorApi;

	main!: Process;

	private readonly processes: Process[] = [];

	private constructor(
		readonly host: Host,
		readonly userFolder: string,
		private readonly port: number,
		private readonly env: Record<string, string>,
	) {
		this.api = new EditorApi(this.url);
	}

	static async launch({
		version,
		pack,
		port,
		env = {},
		prepare,
	}: LaunchOptions = {}): Promise<N8n> {
		const host = await openHost(version);
		const n8n = new N8n(host, scratchFolder('n8n'), await freePort(port), env);
		try {
			await installPack(
				n8n.userFolder,
				pack ?? process.env.INKRESS_TARBALL ?? (await packTarball(n8n.userFolder)),
			);
			await prepare?.(n8n.userFolder);
			await n8n.start();
			await n8n.api.setUpOwner();
			return n8n;
		} catch (error) {
			await n8n.dispose();
			throw error;
		}
	}

	/** By name, because Inkress allows a plain http redirect only to localhost. */
	get url(): string {
		return `http://localhost:${this.port}`;
	}

	/** In queue mode another process receives the webhooks. */
	get webhookUrl(): string {
		return this.env.WEBHOOK_URL ?? this.url;
	}

	/** What every process has printed, those that have ended included. */
	get log(): string {
		return this.processes.map(({ output }) => output).join('\n');
	}

	async start(): Promise<void> {
		this.main = await this.spawn(['start'], this.port, /Editor is now accessible/);
	}

	async restart(signal?: NodeJS.Signals): Promise<void> {
		await this.main.stop(signal);
		await this.start();
	}

	/** Also starts queue mode's `worker` and `webhook` processes. */
	async spawn(args: string[], port: number, readyLine: RegExp): Promise<Process> {
		const settings = {
			NODE_ENV: 'production',
			N8N_LISTEN_ADDRESS: '127.0.0.1',
			N8N_PORT: String(port),
			N8N_EDITOR_BASE_URL: this.url,
			WEBHOOK_URL: this.url,
			N8N_SECURE_COOKIE: 'false',
			N8N_RUNNERS_BROKER_PORT: String(await freePort()),
			N8N_DISABLED_MODULES: 'mcp-registry,instance-ai',
			...Object.fromEntries(TURNED_OFF.map((name) => [`N8N_${name}_ENABLED`, 'false'])),
			...this.env,
		};
		this.host.handOver?.(this.userFolder);
		const command = this.host.n8nCommand(args, this.userFolder, settings);
		const child = new Process(command.program, command.args, command.options, command.cleanUp);
		this.processes.push(child);
		await child.ready(`n8n ${args[0]}`, () => readyLine.test(child.output));
		return child;
	}

	/** Runs a script on n8n's own Node, in the user folder, and returns what it printed. */
	async runScript(script: string, ...values: string[]): Promise<string> {
		this.host.handOver?.(this.userFolder);
		const { program, args, options } = this.host.nodeCommand(
			['-e', script, ...values],
			this.userFolder,
		);
		return (await promisify(execFile)(program, args, { cwd: options.cwd, env: options.env }))
			.stdout;
	}

	/** Changes one row of n8n's SQLite database behind its back. */
	async changeRow(statement: string, ...values: string[]): Promise<void> {
		const script = `
			const [statement, ...values] = JSON.parse(require('node:fs').readFileSync(process.argv[1]));
			const database = new (require('node:sqlite').DatabaseSync)('.n8n/database.sqlite', { timeout: 10000 });
			require('node:assert').equal(database.prepare(statement).run(...values).changes, 1);`;
		const file = `${randomUUID()}.json`;
		writeFileSync(join(this.userFolder, file), JSON.stringify([statement, ...values]));
		await this.runScript(script, file);
	}

	/** n8n's editor API ignores static data. */
	async setStaticData(workflowId: string, data: object): Promise<void> {
		await this.changeRow(
			'UPDATE workflow_entity SET staticData = ? WHERE id = ?',
			JSON.stringify(data),
			workflowId,
		);
	}

	async dispose(): Promise<void> {
		await Promise.all(this.processes.map(async (child) => await child.stop('SIGKILL')));
		rmSync(this.userFolder, { recursive: true, force: true, maxRetries: 3 });
	}
}
