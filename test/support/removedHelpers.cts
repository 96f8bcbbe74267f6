import { WorkflowDataProxy } from 'n8n-workflow';

/** Hides `$getPairedItem` from nodes and expressions, as n8n 3 does. Today's engine needs it for error outputs. */
export function removeGetPairedItem() {
	const { getDataProxy } = WorkflowDataProxy.prototype;
	const isEngine = () => new Error().stack.split('\n')[3].includes('n8n-core');
	const get = (data, name) => (name === '$getPairedItem' && !isEngine() ? undefined : data[name]);
	jest.spyOn(WorkflowDataProxy.prototype, 'getDataProxy').mockImplementation(function (...given) {
		return new Proxy(getDataProxy.apply(this, given), { get });
	});
}
