// `npm test`: the quick tests, beside the end-to-end tests. The stories are left to `npm run test:e2e`,
// because they wait minutes for n8n's clock. The quick tests get the lowest priority, so that n8n is not starved.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants, setPriority } from 'node:os';
import { PassThrough } from 'node:stream';

const jest = (options, stdio) =>
	spawn(process.execPath, ['node_modules/jest/bin/jest.js', ...options], { stdio });

const e2e = jest(
	['--selectProjects', 'e2e', '--runInBand', '--testPathIgnorePatterns=stories.test'],
	'pipe',
);
// Jest renews a worker that has grown past the memory limit.
const quick = jest(
	['--selectProjects', 'unit', 'node', '--maxWorkers=3', '--workerIdleMemoryLimit=2GB'],
	'inherit',
);
setPriority(quick.pid, constants.priority.PRIORITY_LOW);
const [quickEnd, e2eEnd] = [once(quick, 'close'), once(e2e, 'close')];

// Held back until the quick tests have ended, so that the two reports do not mix.
const e2eReport = new PassThrough({ highWaterMark: 2 ** 26 });
for (const stream of [e2e.stdout, e2e.stderr]) stream.pipe(e2eReport, { end: false });

const [quickStatus] = await quickEnd;
e2eReport.pipe(process.stdout);
const [e2eStatus] = await e2eEnd;
process.exitCode = quickStatus === 0 && e2eStatus === 0 ? 0 : 1;
