// Short ways to write workflows in code.
import { randomUUID } from 'node:crypto';

import type { IConnections, INode, INodeParameters, IWorkflowSettings } from 'n8n-workflow';

export const PACK = 'n8n-nodes-inkress';

export interface WorkflowDraft {
	name: string;
	nodes: INode[];
	connections: IConnections;
	settings?: IWorkflowSettings;
}

export function node(
	name: string,
	type: string,
	parameters: object = {},
	more: Partial<INode> = {},
): INode {
	const id = randomUUID();
	return {
		id,
		name,
		type,
		typeVersion: 1,
		position: [0, 0],
		parameters: parameters as INodeParameters,
		webhookId: id,
		...more,
	};
}

/** Connects each node to the next. */
export function chain(name: string, ...nodes: INode[]): WorkflowDraft {
	const connections = Object.fromEntries(
		nodes
			.slice(1)
			.map((next, index) => [
				nodes[index].name,
				{ main: [[{ node: next.name, type: 'main' as const, index: 0 }]] },
			]),
	);
	const placed = nodes.map((one, index): INode => ({ ...one, position: [index * 240, 0] }));
	return { name, nodes: placed, connections, settings: { executionOrder: 'v1' } };
}

/** Gives the credential to every node that needs one of its kind, as importing in the editor does. */
export function withCredential(
	draft: WorkflowDraft,
	id: string,
	kind = 'inkressOAuth2Api',
): WorkflowDraft {
	const isInkress = kind === 'inkressOAuth2Api';
	const credentials = { [kind]: { id, name: isInkress ? 'Inkress simulator' : kind } };
	const needsIt = ({ type, parameters }: INode): boolean =>
		(isInkress && type.startsWith(PACK)) || parameters.nodeCredentialType === kind;
	return {
		...draft,
		nodes: draft.nodes.map((one) => (needsIt(one) ? { credentials, ...one } : one)),
	};
}

/** A webhook whose body's `items` become the workflow's items. It answers when the run ends. */
export function itemsFromWebhook(path: string): INode[] {
	const parameters = {
		path,
		httpMethod: 'POST',
		responseMode: 'lastNode',
		responseData: 'allEntries',
	};
	return [
		node('Start', 'n8n-nodes-base.webhook', parameters, { typeVersion: 2 }),
		node('Items', 'n8n-nodes-base.splitOut', { fieldToSplitOut: 'body.items' }),
	];
}
