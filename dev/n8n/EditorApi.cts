// Drives n8n through the API that its editor uses.
import { randomUUID } from 'node:crypto';

import { parse } from 'flatted';
import type { IDataObject, INode, IRunExecutionData } from 'n8n-workflow';

import { approveConsent } from '../simulator/byHand.cts';
import { waitFor } from './waiting.cts';
import type { WorkflowDraft } from './workflows.cts';

/** The login of a throwaway n8n that listens on loopback only. */
export const OWNER = { email: 'demo@example.test', password: 'Inkress-demo-1' };

export interface StoredWorkflow extends WorkflowDraft {
	id: string;
	versionId: string;
}

export interface ExecutionSummary {
	id: string;
	status: string;
	mode: string;
	startedAt: string;
	stoppedAt: string | null;
}

export interface Execution extends ExecutionSummary {
	data: IRunExecutionData;
}

export function outputOf({ data }: Execution, nodeName: string, output = 0): IDataObject[] {
	const runs = data.resultData.runData[nodeName] ?? [];
	return runs.flatMap((run) => run.data?.main?.[output] ?? []).map(({ json }) => json);
}

export function isOver({ status }: ExecutionSummary): boolean {
	return !['new', 'running'].includes(status);
}

export class EditorApi {
	cookie = '';

	constructor(private readonly url: string) {}

	async fetch(path: string, init: RequestInit = {}): Promise<Response> {
		const headers = { cookie: this.cookie, 'content-type': 'application/json' };
		return await fetch(new URL(path, this.url), { headers, redirect: 'manual', ...init });
	}

	async call<T>(method: string, path: string, body?: object): Promise<T> {
		const response = await this.fetch(`/rest${path}`, {
			method,
			body: body && JSON.stringify(body),
		});
		const text = await response.text();
		if (!response.ok) throw new Error(`${method} ${path} answered ${response.status}: ${text}`);
		this.cookie =
			response.headers
				.getSetCookie()
				.find((cookie) => cookie.startsWith('n8n-auth='))
				?.split(';')[0] ?? this.cookie;
		return (JSON.parse(text) as { data: T }).data;
	}

	async setUpOwner(): Promise<void> {
		await this.call('POST', '/owner/setup', { ...OWNER, firstName: 'Demo', lastName: 'Owner' });
	}

	async createCredential(
		data: object,
		type = 'inkressOAuth2Api',
		name = 'Inkress simulator',
	): Promise<string> {
		return (await this.call<{ id: string }>('POST', '/credentials', { name, type, data })).id;
	}

	/** A credential for this n8n's own public API, which may only retry executions. */
	async createRetryCredential(): Promise<string> {
		const key = { label: randomUUID(), expiresAt: null, scopes: ['execution:retry'] };
		const { rawApiKey } = await this.call<{ rawApiKey: string }>('POST', '/api-keys', key);
		const data = { apiKey: rawApiKey, baseUrl: `${this.url}/api/v1` };
		return await this.createCredential(data, 'n8nApi', 'This n8n');
	}

	/** Goes through the simulator's consent page as a merchant would. */
	async connect(credentialId: string, merchantId?: number): Promise<string> {
		const consentUrl = await this.call<string>('GET', `/oauth2-credential/auth?id=${credentialId}`);
		const callbackUrl = await approveConsent(consentUrl, merchantId);
		const page = await (await this.fetch(callbackUrl)).text();
		if (!/success/i.test(page)) throw new Error(`n8n did not finish connecting: ${page}`);
		return credentialId;
	}

	async createWorkflow(draft: WorkflowDraft): Promise<StoredWorkflow> {
		return await this.call('POST', '/workflows', draft);
	}

	/** Resolves once the triggers are running, and rejects with n8n's message if one is not. */
	async publish(id: string): Promise<void> {
		const { versionId } = await this.call<StoredWorkflow>('GET', `/workflows/${id}`);
		await this.call('POST', `/workflows/${id}/activate`, { versionId });
		const failures = await this.publicationFailures(id);
		if (failures.length) throw new Error(failures.join('\n'));
	}

	async unpublish(id: string): Promise<void> {
		await this.call('POST', `/workflows/${id}/deactivate`, {});
		await this.publicationFailures(id);
	}

	/** Waits for publishing to end. Older releases have no such status, and end before they reply. */
	async publicationFailures(id: string): Promise<string[]> {
		type Status = { status: string; triggers: Array<{ errorMessage: string | null }> };
		const { triggers } = await waitFor(
			'publishing',
			async () => {
				const status = await this.call<Status>('GET', `/workflows/${id}/publication-status`).catch(
					(): Status => ({ status: 'unknown', triggers: [] }),
				);
				return status.status !== 'in_progress' && status;
			},
			// After a restart, n8n first publishes every active workflow again, five at a time.
			300_000,
		);
		return triggers.flatMap(({ errorMessage }) => errorMessage ?? []);
	}

	/** As the editor's Execute button does. A webhook trigger then listens, and there is no ID yet. */
	async runInEditor(
		workflow: StoredWorkflow,
		trigger: INode = workflow.nodes[0],
	): Promise<string | undefined> {
		const body = { workflowData: workflow, triggerToStartFrom: { name: trigger.name } };
		return (
			await this.call<{ executionId?: string }>('POST', `/workflows/${workflow.id}/run`, body)
		).executionId;
	}

	/** Oldest first. Older n8n releases have no cursor, and give only the last 100. */
	async listExecutions(workflowId: string): Promise<ExecutionSummary[]> {
		const filter = encodeURIComponent(JSON.stringify({ workflowId }));
		const found = new Map<string, ExecutionSummary>();
		let page: { results: ExecutionSummary[]; nextCursor?: string | null } | undefined;
		do {
			const cursor = page?.nextCursor ? `&cursor=${encodeURIComponent(page.nextCursor)}` : '';
			page = await this.call<NonNullable<typeof page>>(
				'GET',
				`/executions?filter=${filter}&limit=100${cursor}`,
			);
			for (const execution of page.results) found.set(execution.id, execution);
		} while (page.nextCursor);
		return [...found.values()].sort((a, b) => Number(a.id) - Number(b.id));
	}

	async execution(id: string): Promise<Execution> {
		const stored = await waitFor(
			`execution ${id}`,
			async () => {
				const execution = await this.call<ExecutionSummary & { data: string }>(
					'GET',
					`/executions/${id}`,
				);
				return isOver(execution) && execution;
			},
			600_000,
		);
		return { ...stored, data: parse(stored.data) as IRunExecutionData };
	}

	/** Waits for those that are still running. */
	async executions(workflowId: string): Promise<Execution[]> {
		const executions: Execution[] = [];
		for (const { id } of await this.listExecutions(workflowId))
			executions.push(await this.execution(id));
		return executions;
	}

	/** Without those that ended at the trigger: repeats, and the one that publishing starts. */
	async runs(workflowId: string): Promise<Execution[]> {
		const wentOn = ({ status, data }: Execution): boolean =>
			status !== 'success' || Object.keys(data.resultData.runData).length > 1;
		return (await this.executions(workflowId)).filter(wentOn);
	}

	async retry(executionId: string, loadWorkflow = false): Promise<Execution> {
		const { id } = await this.call<{ id: string }>('POST', `/executions/${executionId}/retry`, {
			loadWorkflow,
		});
		return await this.execution(id);
	}
}
