// `npm test`. The end-to-end tests mostly wait for n8n's clock, so the quick tests run beside them. They
// get half the cores and a low priority, because a starved n8n misses the stories' time limits.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants, setPriority } from 'node:os';
import { PassThrough } from 'node:stream';

const jest = (options, stdio) =>
	spawn(process.execPath, ['node_modules/jest/bin/jest.js', ...options], { stdio });

const e2e = jest(['--selectProjects', 'e2e', '--runInBand'], 'pipe');
// The memory limit makes even a single worker a process of its own, which Jest renews as it grows.
const quick = jest(
	['--selectProjects', 'unit', 'node', '--maxWorkers=50%', '--workerIdleMemoryLimit=2GB'],
	'inherit',
);
setPriority(quick.pid, constants.priority.PRIORITY_BELOW_NORMAL);
const [quickEnd, e2eEnd] = [once(quick, 'close'), once(e2e, 'close')];

// Held back until the quick tests have ended, so that the two reports do not mix.
const e2eReport = new PassThrough({ highWaterMark: 2 ** 26 });
for (const stream of [e2e.stdout, e2e.stderr]) stream.pipe(e2eReport, { end: false });

const [quickStatus] = await quickEnd;
e2eReport.pipe(process.stdout);
const [e2eStatus] = await e2eEnd;
process.exitCode = quickStatus === 0 && e2eStatus === 0 ? 0 : 1;
