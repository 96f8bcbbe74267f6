import * as n8nWorkflow from 'n8n-workflow';

import { PACK } from '../../dev/n8n/workflows.cts';
import { skipPauses } from './clock.cts';

/** The action node as a second n8n process loads it, with memory of its own. Returns what moves a workflow there. */
export async function loadOtherProcess() {
	let inkress;
	jest.doMock('n8n-workflow', () => n8nWorkflow);
	await jest.isolateModulesAsync(async () => {
		inkress = new (await import('../../nodes/Inkress/Inkress.node')).Inkress();
		skipPauses((await import('../../nodes/Inkress/api/Throttle')).Throttle);
	});
	return (workflow) => {
		const { getByName } = workflow.nodeTypes;
		workflow.nodeTypes.getByNameAndVersion = (type) =>
			type === `${PACK}.inkress` ? inkress : getByName(type);
		return workflow;
	};
}
