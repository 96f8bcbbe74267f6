import { node } from '../../dev/n8n/workflows.cts';
import { plainNode, startEngine, startingWith, TYPES } from './engine.cts';

/**
 * Runs `tool` under a stand-in for version 3 of n8n's AI Agent, which follows `source`.
 * `model(item, answers)` returns the arguments of an item's next call, or nothing when it is done.
 * Resolves to the tool's answers, by item and then by call.
 */
export async function runAgent(
	stand,
	{ source = node('Chat', 'pass'), tool, model, items = [{}] },
) {
	const answers = items.map(() => []);
	TYPES.agent = plainNode(async function ({ actionResponses = [] } = {}) {
		for (const { action, data } of actionResponses)
			answers[action.metadata.itemIndex].push(data.data.ai_tool[0].map(({ json }) => json));
		const actions = this.getInputData()
			.map(({ json }, itemIndex) => ({
				actionType: 'ExecutionNodeAction',
				type: 'ai_tool',
				nodeName: tool.name,
				id: `call-${itemIndex}-${answers[itemIndex].length}`,
				input: model(json, answers[itemIndex]),
				metadata: { itemIndex },
			}))
			.filter(({ input }) => input);
		return actions.length ? { actions, metadata: {} } : [this.getInputData()];
	});

	const into = (type) => ({ [type]: [[{ node: 'Agent', type, index: 0 }]] });
	const workflow = stand.build({
		name: 'agent',
		nodes: [source, node('Agent', 'agent'), tool],
		connections: { [source.name]: into('main'), [tool.name]: into('ai_tool') },
	});
	const start = startingWith(workflow, items);
	const { error } = (await startEngine(workflow, stand.credentials, start, 'trigger')).data
		.resultData;
	if (error) throw error;
	return answers;
}
