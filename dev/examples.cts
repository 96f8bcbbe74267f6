import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';

import type { StoredWorkflow } from './n8n/EditorApi.cts';
import type { N8n } from './n8n/N8n.cts';
import { ROOT } from './n8n/pack.cts';
import { withCredential, type WorkflowDraft } from './n8n/workflows.cts';

/** Imports every example, and returns them by file name. */
export async function importExamples(
	{ api }: N8n,
	credentialId: string,
	only = /./,
): Promise<Record<string, StoredWorkflow>> {
	const folder = join(ROOT, 'examples');
	const imported: Record<string, StoredWorkflow> = {};
	const retryCredentialId = await api.createRetryCredential();
	for (const file of readdirSync(folder).filter(
		(name) => name.endsWith('.json') && only.test(name),
	)) {
		const draft = JSON.parse(readFileSync(join(folder, file), 'utf8')) as WorkflowDraft;
		imported[basename(file, '.json')] = await api.createWorkflow(
			withCredential(withCredential(draft, credentialId), retryCredentialId, 'n8nApi'),
		);
	}
	return imported;
}

export function formUrl(n8n: N8n, path = 'pay'): string {
	return `${n8n.url}/form/${path}`;
}

/** Fills in a published form as its user would. Returns the address of the page that follows, if any. */
export async function submitForm(
	n8n: N8n,
	path: string,
	answers: Array<string | File>,
): Promise<string | undefined> {
	const body = new FormData();
	answers.forEach((answer, index) => body.set(`field-${index}`, answer));
	const reply = await fetch(formUrl(n8n, path), { method: 'POST', body });
	const text = await reply.text();
	if (!reply.ok) throw new Error(`The form answered ${reply.status}: ${text}`);
	return (JSON.parse(text) as { formWaitingUrl?: string }).formWaitingUrl;
}
