import type { IExecuteFunctions } from 'n8n-workflow';

export function isAgentsTool(context: IExecuteFunctions): boolean {
	return context.getNode().type.endsWith('Tool');
}
