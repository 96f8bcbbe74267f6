// Which expressions need to be worked out for only one of a node's items.
import { readsOnlySharedItems } from '../../../nodes/Inkress/parameters/singleItemReads';

const OUTPUTS = { Form: [1], Sheet: [50], If: [1, 1] };
function evaluate(expression) {
	const [, name, output] = /'(\w+)'\)\.all\((\d+)\)/.exec(expression);
	return OUTPUTS[name][output];
}

test.each([
	["={{ $('Form').item.json.dry }}", true],
	["={{ $node['Form'].json.dry }}", true],
	["={{ $('Sheet').first().json.currency }}", true],
	['={{ $vars.currency }}', true],
	["={{ $('Sheet').item.json.currency }}", false],
	["={{ $node['Sheet'].json.currency }}", false],
	["={{ $('If').item.json.currency }}", false],
	["={{ $('Form').first().json.list[$itemIndex] }}", false],
	["={{ $('Form').item.json.dry || $json.dry }}", false],
	['={{ $($vars.name).item.json.dry }}', false],
	['={{ $input.item.json.dry }}', false],
])('%s: %s', (expression, isShared) =>
	expect(readsOnlySharedItems(expression, evaluate)).toBe(isShared),
);
