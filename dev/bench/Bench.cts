import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

import type { INode, IWorkflowSettings } from 'n8n-workflow';

import { N8n } from '../n8n/N8n.cts';
import { freePort, waitFor } from '../n8n/waiting.cts';
import { chain, withCredential } from '../n8n/workflows.cts';
import { Simulator } from '../simulator/Simulator.cts';

export interface Measurement {
	seconds: number;
	addedMb: number;
	/** The most requests in flight, those refused under a rate limit, or the slowest reply to an event. */
	peak: number;
}

/** Does the work once, checks that all of it was done, and returns the measurement's `peak`. */
export type Work = () => Promise<number>;

export function median(values: number[]): number {
	return [...values].sort((a, b) => a - b)[Math.floor(values.length / 2)];
}

/** One n8n with the probe loaded, connected to one simulator. */
export class Bench {
	private startedAt = 0;

	private constructor(
		readonly n8n: N8n,
		readonly simulator: Simulator,
		private readonly credentialId: string,
		private readonly probeUrl: string,
	) {}

	static async start(settings: Record<string, string>): Promise<Bench> {
		const simulator = await Simulator.start();
		// A busy n8n notices a closed connection late, and the HTTP Request node does not try again.
		simulator.server.keepAliveTimeout = 0;
		const port = String(await freePort());
		const env = {
			NODE_OPTIONS: `--import ${join(__dirname, 'probe.mjs')}`,
			BENCH_PROBE_PORT: port,
			EXECUTIONS_DATA_PRUNE: 'false',
		};
		const n8n = await N8n.launch({ env: { ...env, ...settings } });
		const credentialId = await n8n.api.connect(
			await n8n.api.createCredential(simulator.credential),
		);
		return new Bench(n8n, simulator, credentialId, `http://127.0.0.1:${port}`);
	}

	async stop(): Promise<void> {
		await this.n8n.dispose();
		await this.simulator.stop();
	}

	async publish(nodes: INode[], settings: IWorkflowSettings = {}): Promise<string> {
		const draft = withCredential(chain(randomUUID(), ...nodes), this.credentialId);
		const { id } = await this.n8n.api.createWorkflow({
			...draft,
			settings: { ...draft.settings, ...settings },
		});
		await this.n8n.api.publish(id);
		return id;
	}

	/** Also starts the clock again, so that preparing the input does not count as n8n's time. */
	resetTraffic(latencyMs: number): void {
		this.startedAt = performance.now();
		this.simulator.traffic.reset();
		this.simulator.traffic.latencyMs = latencyMs;
	}

	async countExecutions(filter: object): Promise<number> {
		const query = encodeURIComponent(JSON.stringify(filter));
		return (
			await this.n8n.api.call<{ count: number }>('GET', `/executions?limit=1&filter=${query}`)
		).count;
	}

	/** What n8n has used so far. */
	async cpuSeconds(): Promise<number> {
		return await this.probe('/cpu');
	}

	async measure(work: Work): Promise<Measurement> {
		await this.settle();
		await this.probe('/reset');
		this.startedAt = performance.now();
		const peak = await work();
		const seconds = (performance.now() - this.startedAt) / 1000;
		return { seconds, peak, addedMb: (await this.probe<number>('/added')) / 2 ** 20 };
	}

	/** Where the main thread's time goes, by package. */
	async profile(work: Work): Promise<string> {
		await this.settle();
		await this.probe('/profile');
		await work();
		const shares = await this.probe<Array<[string, number]>>('/shares');
		return shares
			.filter(([name], rank) => rank < 7 || name === 'n8n-nodes-inkress')
			.map(([name, share]) => `${name} ${(share * 100).toFixed(1)}%`)
			.join(', ');
	}

	/** Lets n8n finish storing the run before. After a run that kept it very busy, it answers 503 for a moment. */
	private async settle(): Promise<void> {
		await sleep(1000);
		await waitFor(
			'n8n to be ready',
			async () => (await fetch(`${this.n8n.url}/healthz/readiness`)).ok,
		);
	}

	private async probe<T>(command: string): Promise<T> {
		return (await (await fetch(this.probeUrl + command)).json()) as T;
	}
}
