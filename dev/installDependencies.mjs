// Lets `npm start` and `npm test` work on a fresh clone. It runs before anything is installed.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';

// `npm start` uses the shell's `exec`, so that a signal sent to npm reaches the demo.
if (process.platform === 'win32' && process.env.npm_lifecycle_event === 'start') {
	console.error('The demo needs Linux or macOS. On Windows, use WSL.');
	process.exit(1);
}

const marker = 'node_modules/.installed-from';
const wanted = createHash('sha256').update(readFileSync('package-lock.json')).digest('hex');

if (!existsSync(marker) || readFileSync(marker, 'utf8') !== wanted) {
	console.log('Installing the development dependencies (about a minute) ...');
	// Some of n8n's tooling has install scripts that need Node 24, and none of them is needed here.
	const { status } = spawnSync('npm ci --ignore-scripts --loglevel=error', {
		stdio: 'inherit',
		shell: true,
	});
	if (status !== 0) process.exit(status ?? 1);
	writeFileSync(marker, wanted);
}
