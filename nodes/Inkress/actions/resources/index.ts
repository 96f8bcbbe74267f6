import type { Operation, Resource } from '../runner/Operation';
import { address } from './address';
import { category } from './category';
import { connection } from './connection';
import { customer } from './customer';
import { financialAccount } from './financialAccount';
import { merchant } from './merchant';
import { order } from './order';
import { orderDetail } from './orderDetail';
import { orderLine } from './orderLine';
import { payout } from './payout';
import { product } from './product';
import { productTag } from './productTag';
import { variant } from './variant';
import { wallet } from './wallet';
import { webhook } from './webhook';
import { webhookDelivery } from './webhookDelivery';

/** The most used come first. A resource's first operation is its default. */
export const RESOURCES: Resource[] = [
	order,
	customer,
	product,
	payout,
	wallet,
	financialAccount,
	orderLine,
	orderDetail,
	address,
	variant,
	category,
	productTag,
	merchant,
	webhook,
	webhookDelivery,
	connection,
];

/** By `resource.operation`. */
export const OPERATIONS = new Map<string, Operation>(
	RESOURCES.flatMap(({ value, operations }) =>
		operations.map((operation) => [`${value}.${operation.value}`, operation] as const),
	),
);
