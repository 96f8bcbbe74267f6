// Which order an item waits for: the one that it came from, or one that the builder names.
import type { INodeProperties } from 'n8n-workflow';

import type { Parameters } from '../../../../parameters/form';
import { shownFor } from '../../../../parameters/outputChoice';
import { InkressError } from '../../../../records/InkressError';
import { readChoice } from '../../../../records/values';
import type { Run } from '../../../runner/Operation';
import { describeOrder, orderLocator, readOrderName, type OrderName } from '../target';
import type { ItemOrigin } from './itemOrigin';

const orderSource: INodeProperties = {
	displayName: 'Wait For',
	name: 'orderSource',
	type: 'options',
	noDataExpression: true,
	options: [
		{
			name: "This Item's Order",
			value: 'item',
			description: 'The order that this item came from, also when a mail node stands between',
		},
		{
			name: 'Another Order',
			value: 'named',
			description: 'An order that you name by its ID or reference',
		},
	],
	default: 'item',
};

export const awaitedOrderProperties: INodeProperties[] = [
	{ ...orderSource, displayOptions: { show: { '@version': [{ _cnd: { gte: 1.2 } }] } } },
	{ ...orderSource, default: 'named', displayOptions: { show: { '@version': [1, 1.1] } } },
	shownFor({ orderSource: ['named'] }, orderLocator),
];

const NAME_IT = "Set 'Wait For' to 'Another Order', and give its ID or reference by an expression.";

function orderOfItem(origins: ItemOrigin[]): OrderName {
	const ids = [...new Set(origins.map(({ id }) => id))];
	if (ids.length === 1 && ids[0]) return { id: ids[0] };
	if (ids.length === 0)
		throw new InkressError(
			'invalid_value',
			'This item did not come from an Inkress order, so there is no order to wait for',
			`Put this node after one that creates or gets the order. Or: ${NAME_IT}`,
		);
	const unclear = origins.find(({ id }) => !id);
	throw new InkressError(
		'invalid_value',
		unclear
			? `This item cannot be traced to one order from the node "${unclear.node}"`
			: `This item came from several orders: ${ids.join(' and ')}`,
		`Keep one item for each order, and let no failed item through. Or: ${NAME_IT}`,
	);
}

/** Whether the order cannot follow the item: it is typed or picked, or every item reads the same one. */
function isFixed(parameters: Parameters): boolean {
	const expression = parameters.expressionOf(orderLocator.name);
	const readsOneItem = /\.(?:first|last)\(|\.all\(\)\[\d/.test(expression);
	return !expression.includes('$') || (readsOneItem && parameters.rows.length > 1);
}

export function readAwaitedOrder(
	parameters: Parameters,
	{ hint }: Run,
	originsOf: (index: number) => ItemOrigin[],
): OrderName {
	const source = readChoice(parameters.get(orderSource.name), 'Wait For', ['item', 'named']);
	if (source === 'item') return orderOfItem(originsOf(parameters.index));

	const name = readOrderName(parameters);
	if (!isFixed(parameters)) return name;
	const other = originsOf(parameters.index).find(({ id, reference }) =>
		'id' in name ? id !== name.id : reference !== name.reference,
	);
	const fixed = `'Order' is fixed to ${describeOrder(name)}`;
	const advice = "Set 'Wait For' to 'This Item's Order', so that each item waits for its own.";
	if (other) {
		const origin = other.id ? `order ${other.id}` : `the node "${other.node}"`;
		const message = `${fixed}, but this item came from ${origin}`;
		parameters.doubtFrom(1.2)(new InkressError('invalid_value', message, advice));
	}
	hint(`${fixed}, so every item goes on once that one is paid. ${advice}`);
	return name;
}
