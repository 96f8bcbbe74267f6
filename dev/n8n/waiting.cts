import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

/** Asks until the answer is truthy. */
export async function waitFor<T>(
	what: string,
	ask: () => T | Promise<T>,
	timeoutMs = 60_000,
): Promise<Exclude<T, false | null | undefined>> {
	const deadline = Date.now() + timeoutMs;
	for (;;) {
		const answer = await ask();
		if (answer) return answer as Exclude<T, false | null | undefined>;
		if (Date.now() > deadline) throw new Error(`Gave up waiting for ${what}`);
		await sleep(100);
	}
}

/**
 * Below the ports that the system hands out. n8n binds its port long after it is chosen, and a server
 * of another test could be given one of those meanwhile.
 */
const QUIET_PORTS = [10_100, 32_768] as const;

/** `preferred` if it is free, and any free port otherwise. */
export async function freePort(preferred = randomInt(...QUIET_PORTS)): Promise<number> {
	const server = createServer().listen(preferred, '127.0.0.1');
	try {
		await once(server, 'listening');
	} catch (error) {
		if ((error as NodeJS.ErrnoException).code !== 'EADDRINUSE') throw error;
		return await freePort();
	}
	await new Promise((resolve) => server.close(resolve));
	return preferred;
}
