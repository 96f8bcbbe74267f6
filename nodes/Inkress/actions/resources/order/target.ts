// How a builder names one order: by ID or by reference.
import { findByReference } from '../../../api/references';
import { notFound } from '../../../api/refusals';
import { ORDERS } from '../../../api/tables';
import type { Parameters } from '../../../parameters/form';
import { located, locator } from '../../../parameters/locator';
import { at, type JsonObject } from '../../../records/json';
import { readCode, readId } from '../../../records/values';
import { byId, type Target } from '../../table/operations';

export const orderLocator = locator('orderId', 'order', {
	displayName: 'Order',
	required: true,
	modes: [
		{
			displayName: 'By Reference',
			name: 'reference',
			type: 'string',
			placeholder: 'e.g. shop-5521',
		},
	],
}).property;

export type OrderName = { id: number } | { reference: string };

export function readOrderName(parameters: Parameters): OrderName {
	const chosen = parameters.get(orderLocator.name);
	return at(chosen, 'mode') === 'reference'
		? { reference: readCode(located(chosen), 'Order', parameters.doubt) }
		: { id: readId(located(chosen), 'Order') };
}

export function describeOrder(name: OrderName): string {
	return 'id' in name ? `order ${name.id}` : `an order with the reference "${name.reference}"`;
}

export function noSuchOrder(name: OrderName): Error {
	return notFound(describeOrder(name));
}

export const byIdOrReference: Target = {
	properties: [orderLocator],
	read(parameters, run) {
		const name = readOrderName(parameters);
		if ('id' in name) return byId(ORDERS, name.id, run);

		const { reference } = name;
		const typed = String(located(parameters.get(orderLocator.name))).trim();
		const find = async (): Promise<JsonObject> => {
			const found =
				(await findByReference(run.client, ORDERS, reference)) ??
				(typed !== reference && (await findByReference(run.client, ORDERS, typed)));
			if (!found) throw noSuchOrder(name);
			return found;
		};
		return { lane: `reference:${reference}`, find, id: async () => Number((await find()).id) };
	},
};
