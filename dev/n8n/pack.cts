import { mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

import { run } from './commands.cts';

export const ROOT = join(__dirname, '..', '..');

/** Removed when this process ends. */
export function scratchFolder(purpose: string): string {
	const folder = mkdtempSync(join(tmpdir(), `inkress-${purpose}-`));
	process.once('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
	return folder;
}

/** Builds the pack and returns the path of its tarball in `folder`. */
export async function packTarball(folder: string, cwd = ROOT): Promise<string> {
	await run(
		'npm',
		['pack', '--pack-destination', folder],
		{ cwd },
		'Building and packing the nodes',
	);
	return join(folder, readdirSync(folder).filter((name) => name.endsWith('.tgz'))[0]);
}

/** The commit of each release, by the format version of what it stores. */
export const RELEASES = { 1: '520e544', 2: '5df72f6' };

/** The source of a release, from the git history, with today's development dependencies. */
export async function checkOutRelease(commit: string): Promise<string> {
	const cwd = scratchFolder('release');
	await run('git', ['archive', '--output', join(cwd, 'source.tar'), commit], { cwd: ROOT });
	await run('tar', ['-xf', 'source.tar'], { cwd });
	symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'));
	return cwd;
}

/** Installs a tarball or git URL where n8n looks for community packs, with n8n's own peer. */
export async function installPack(userFolder: string, source: string): Promise<void> {
	const cwd = join(userFolder, '.n8n', 'nodes');
	rmSync(cwd, { recursive: true, force: true });
	mkdirSync(cwd, { recursive: true });
	writeFileSync(
		join(cwd, 'package.json'),
		JSON.stringify({ name: 'installed-nodes', private: true }),
	);
	await run('npm', ['install', '--legacy-peer-deps', source], { cwd });
}
