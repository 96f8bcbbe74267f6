// What n8n runs on: the install in the cache, or with N8N_IMAGE a container image.
import { envWithNode, installHost } from './cache.cts';
import { openImage } from './container.cts';
import type { Command } from './Process.cts';

export interface Host {
	/** Where n8n's program is, as the host's own Node sees it. */
	cli: string;
	/** n8n itself, with its data in `userFolder`. */
	n8nCommand(args: string[], userFolder: string, settings: Record<string, string>): Command;
	/** The Node that n8n runs on, working in `userFolder`. */
	nodeCommand(args: string[], userFolder: string): Command;
	/** Lets n8n write to what the launcher has put into `userFolder`. */
	handOver?(userFolder: string): void;
}

async function openInstall(version?: string): Promise<Host> {
	const { node, cli } = await installHost(version);
	const command = (args: string[], cwd: string, settings = {}): Command => ({
		program: node,
		args,
		options: { cwd, env: { ...envWithNode(node), N8N_USER_FOLDER: cwd, ...settings } },
	});
	return {
		cli,
		n8nCommand: (args, userFolder, settings) => command([cli, ...args], userFolder, settings),
		nodeCommand: command,
	};
}

/** Installs or fetches it first, if need be. A `version` always means the install. */
export async function openHost(version?: string): Promise<Host> {
	const image = process.env.N8N_IMAGE;
	return image && !version ? await openImage(image) : await openInstall(version);
}
