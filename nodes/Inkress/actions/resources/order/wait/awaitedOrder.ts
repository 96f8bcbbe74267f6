// Which order an item waits for: the one that it came from, or one that the builder names.
import type { INodeProperties } from 'n8n-workflow';

import type { Parameters } from '../../../../parameters/form';
import { shownFor } from '../../../../parameters/outputChoice';
import { readsByPosition } from '../../../../parameters/singleItemReads';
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
			name: 'Another Order',
			value: 'named',
			description: 'An order that you name by its ID or reference',
		},
		{
			name: "This Item's Order",
			value: 'item',
			description:
				'The order that an earlier node created or found, even if other nodes come between',
		},
	],
	required: true,
	default: 'item',
};

export const awaitedOrderProperties: INodeProperties[] = [
	{ ...orderSource, displayOptions: { show: { '@version': [{ _cnd: { gte: 1.2 } }] } } },
	{ ...orderSource, default: 'named', displayOptions: { show: { '@version': [1, 1.1] } } },
	shownFor({ orderSource: ['named'] }, orderLocator),
];

const NAME_IT =
	"You can also set 'Wait For' to 'Another Order', and drag the order's ID into 'Order'.";

function orderOfItem(origins: ItemOrigin[]): OrderName {
	const ids = [...new Set(origins.map(({ id }) => id))];
	if (origins.every(({ isPartial }) => isPartial))
		throw new InkressError(
			'invalid_value',
			'This item did not come from an Inkress order, so there is no order to wait for',
			`Put this node after one that creates or gets the order. ${NAME_IT}`,
		);
	if (ids.length === 1 && ids[0]) return { id: ids[0] };
	const unclear = origins.find(({ id }) => !id);
	throw new InkressError(
		'invalid_value',
		unclear
			? `This item cannot be traced to one order from the node "${unclear.node}"`
			: `This item came from several orders: ${ids.join(' and ')}`,
		`Give this node one item for each order, and send it no item that an earlier node could not handle. ${NAME_IT}`,
	);
}

/** Whether the order is typed or picked, or comes from a variable. */
function isConstant(expression: string): boolean {
	return !/\$(?!vars\b|env\b)/.test(expression);
}

/** Whether the order is read by its place in a list, which need not be this item's place. */
function isByPosition(expression: string, { rows }: Parameters): boolean {
	const readsInputList = /\$input\s*\.\s*(?:first|last|all)\(|\$items\(\)/.test(expression);
	return readsByPosition(expression) || (readsInputList && rows.length > 1);
}

export function readAwaitedOrder(
	parameters: Parameters,
	{ hint }: Run,
	originsOf: (index: number) => ItemOrigin[],
): OrderName {
	const source = readChoice(parameters.get(orderSource.name), 'Wait For', ['item', 'named']);
	if (source === 'item') return orderOfItem(originsOf(parameters.index));

	const name = readOrderName(parameters);
	const expression = parameters.expressionOf(orderLocator.name);
	const isAlwaysSame = isConstant(expression);
	if (!isAlwaysSame && !isByPosition(expression, parameters)) return name;
	const isNamed = ({ id, reference }: ItemOrigin): boolean =>
		'id' in name ? id === name.id : reference === name.reference;
	const origins = originsOf(parameters.index);
	// An expression may choose among the item's own orders.
	if (!isAlwaysSame && origins.some(isNamed)) return name;
	const other = origins.find((origin) => !isNamed(origin));
	const fixed = `'Order' is fixed to ${describeOrder(name)}`;
	const advice = "Set 'Wait For' to 'This Item's Order', so that each item waits for its own.";
	if (other) {
		const origin = other.id ? `order ${other.id}` : `the node "${other.node}"`;
		const message = `${fixed}, but this item came from ${origin}`;
		parameters.doubtFrom(1.2)(new InkressError('invalid_value', message, advice));
	}
	const isSameForAll =
		parameters.rows.length > 1 && /\.(?:first|last)\(|\.all\(\)\[\d/.test(expression);
	if (isAlwaysSame || isSameForAll)
		hint(`${fixed}, so every item goes on once that one is paid. ${advice}`);
	return name;
}
