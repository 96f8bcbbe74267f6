// Finds Podman or Docker. The launcher gives both the same command lines.
import { LaunchError, run } from './commands.cts';

export interface Engine {
	program: string;
	/** Then a container's root is the person who started it. */
	isRootless: boolean;
}

const ENGINES = ['podman', 'docker'];
const ANSWER_MS = 30_000;

/** CONTAINER_ENGINE, or else the first engine that answers. */
export async function findEngine(env = process.env): Promise<Engine> {
	const faults: string[] = [];
	for (const program of env.CONTAINER_ENGINE ? [env.CONTAINER_ENGINE] : ENGINES) {
		try {
			const info = await run(program, ['info'], { env, signal: AbortSignal.timeout(ANSWER_MS) });
			return { program, isRootless: /^\s*rootless(?:: true)?$/m.test(info) };
		} catch (error) {
			const { code, message } = error as NodeJS.ErrnoException;
			const lines = message.trim().split('\n');
			const reason = lines.find((line) => /error|cannot|denied/i.test(line)) ?? lines.at(-1);
			faults.push(
				`  ${program} ${code === 'ENOENT' ? 'is not installed.' : `does not answer: ${reason}`}`,
			);
		}
	}
	throw new LaunchError(
		[
			'N8N_IMAGE needs Podman or Docker, and none that was tried works.',
			...faults,
			'Install or start one of them, or unset N8N_IMAGE to run n8n without a container.',
		].join('\n'),
	);
}
