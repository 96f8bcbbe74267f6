import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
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

/** `preferred` if it is free, and any free port otherwise. */
export async function freePort(preferred = 0): Promise<number> {
	const server = createServer().listen(preferred, '127.0.0.1');
	const isFree = await once(server, 'listening').then(
		() => true,
		() => false,
	);
	if (!isFree) return await freePort();
	const { port } = server.address() as AddressInfo;
	await new Promise((resolve) => server.close(resolve));
	return port;
}
