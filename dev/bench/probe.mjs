// Preloaded into the n8n under test. It reports heap use and where the CPU time goes.
import { createServer } from 'node:http';
import { Session } from 'node:inspector/promises';
import { setInterval } from 'node:timers';
import { isMainThread } from 'node:worker_threads';

const port = Number(process.env.BENCH_PROBE_PORT);
// n8n's own child processes must not take the port.
delete process.env.BENCH_PROBE_PORT;

const used = () => process.memoryUsage().heapUsed + process.memoryUsage().external;

/** Time by package, largest first, as [name, share]. Native and Node.js frames count for their caller. */
function summarise({ nodes, samples, timeDeltas }) {
	const names = new Map();
	for (const { id, callFrame, children = [] } of nodes) {
		const { url, functionName } = callFrame;
		const owner = /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(url)?.[1];
		const isEngine = /^\((?:idle|program|garbage collector)\)$/.test(functionName);
		names.set(id, owner ?? (isEngine ? functionName : (names.get(id) ?? 'Node.js')));
		for (const child of children) names.set(child, names.get(id));
	}
	const totals = new Map();
	samples.forEach((id, index) =>
		totals.set(names.get(id), (totals.get(names.get(id)) ?? 0) + timeDeltas[index]),
	);
	const all = timeDeltas.reduce((sum, delta) => sum + delta, 0);
	return [...totals].sort((a, b) => b[1] - a[1]).map(([name, time]) => [name, time / all]);
}

if (port && isMainThread) {
	const session = new Session();
	session.connect();
	let [baseline, peak] = [0, 0];
	setInterval(() => (peak = Math.max(peak, used())), 50).unref();

	const commands = {
		async '/reset'() {
			await session.post('HeapProfiler.collectGarbage');
			return (baseline = peak = used());
		},
		'/added': () => Math.max(peak, used()) - baseline,
		'/cpu': () => (process.cpuUsage().user + process.cpuUsage().system) / 1e6,
		async '/profile'() {
			await session.post('Profiler.enable');
			return await session.post('Profiler.start');
		},
		'/shares': async () => summarise((await session.post('Profiler.stop')).profile),
	};
	createServer(async (request, response) =>
		response.end(JSON.stringify(await commands[request.url]())),
	)
		.listen(port, '127.0.0.1')
		.unref();
}
