// PostgreSQL and Redis for n8n's queue mode, on free loopback ports and with throwaway data.
import { chownSync, existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';

import { run } from './commands.cts';
import { scratchFolder } from './pack.cts';
import { Process } from './Process.cts';
import { freePort } from './waiting.cts';

/** Debian keeps PostgreSQL's server programs off the PATH. */
function postgresProgram(name: string): string {
	const root = '/usr/lib/postgresql';
	const newest = existsSync(root) && Math.max(...readdirSync(root).map(Number));
	return newest ? join(root, String(newest), 'bin', name) : name;
}

/** PostgreSQL refuses to run as root. */
async function unprivileged(): Promise<{ uid: number; gid: number } | undefined> {
	if (process.getuid?.() !== 0) return undefined;
	return {
		uid: Number(await run('id', ['-u', 'postgres'])),
		gid: Number(await run('id', ['-g', 'postgres'])),
	};
}

export async function startQueueServices(): Promise<{
	env: Record<string, string>;
	stop(): Promise<void>;
}> {
	const cwd = scratchFolder('queue');
	const user = await unprivileged();
	if (user) chownSync(cwd, user.uid, user.gid);
	const [postgresPort, redisPort] = [String(await freePort()), String(await freePort())];

	await run(
		postgresProgram('initdb'),
		['-D', 'data', '-U', 'n8n', '-A', 'trust', '-E', 'UTF8', '--locale=C'],
		{ cwd, ...user },
	);
	const postgres = new Process(
		postgresProgram('postgres'),
		['-D', 'data', '-h', '127.0.0.1', '-p', postgresPort, '-k', cwd],
		{ cwd, ...user },
	);
	const redis = new Process(
		'redis-server',
		['--bind', '127.0.0.1', '--port', redisPort, '--save', ''],
		{ cwd },
	);
	await postgres.ready('PostgreSQL', () => postgres.output.includes('ready to accept connections'));
	await redis.ready('Redis', () => redis.output.includes('Ready to accept connections'));

	return {
		env: {
			EXECUTIONS_MODE: 'queue',
			DB_TYPE: 'postgresdb',
			DB_POSTGRESDB_HOST: '127.0.0.1',
			DB_POSTGRESDB_PORT: postgresPort,
			DB_POSTGRESDB_USER: 'n8n',
			DB_POSTGRESDB_DATABASE: 'postgres',
			QUEUE_BULL_REDIS_HOST: '127.0.0.1',
			QUEUE_BULL_REDIS_PORT: redisPort,
		},
		async stop() {
			await Promise.all([postgres.stop('SIGINT'), redis.stop()]);
			rmSync(cwd, { recursive: true, force: true });
		},
	};
}
