import { spawn, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';

/** A fault in the machine or its settings. The message says what to do, and needs no stack. */
export class LaunchError extends Error {}

/** Runs a command to its end and returns what it printed. With a label, it shows progress. */
export async function run(
	command: string,
	args: string[],
	options: SpawnOptions = {},
	label?: string,
): Promise<string> {
	const startedAt = Date.now();
	if (label) console.log(`${label} ...`);
	const ticker = setInterval(() => {
		if (label) console.log(`  still working, ${Math.round((Date.now() - startedAt) / 1000)} s`);
	}, 15_000);

	const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
	const stop = (): boolean => child.kill();
	process.once('exit', stop);
	let output = '';
	for (const stream of [child.stdout, child.stderr])
		stream?.on('data', (chunk) => (output += chunk));
	try {
		const [code] = await once(child, 'close');
		if (code !== 0)
			throw new Error(`${command} ${args.join(' ')} ended with ${code}:\n${output.slice(-4000)}`);
		return output;
	} finally {
		clearInterval(ticker);
		process.off('exit', stop);
	}
}
