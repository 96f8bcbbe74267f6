import { node } from '../../dev/n8n/workflows.cts';

/**
 * Leads the error output of the node called "Inkress" back to its input, through `again`.
 * By default that lets three passes through.
 */
export function withErrorLoop(draft, again = node('Again', 'loop', { value: 4 })) {
	const to = (name) => [{ node: name, type: 'main', index: 0 }];
	draft.nodes.find(({ name }) => name === 'Inkress').onError = 'continueErrorOutput';
	draft.nodes.push(again);
	draft.connections.Inkress = { main: [draft.connections.Inkress?.main[0] ?? [], to(again.name)] };
	draft.connections[again.name] = { main: [to('Inkress')] };
	return draft;
}
