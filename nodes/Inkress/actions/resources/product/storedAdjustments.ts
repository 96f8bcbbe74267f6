// STORED FORMAT. A product's latest stock adjustments, kept in its `data` as one text of
// "mark:change:before" entries. Anyone can read a product, so a mark is a hash and names no order.
import { at, nest, type JsonObject } from '../../../records/json';

const PATH = 'data.n8n_stock_adjustments';
const MAX_KEPT = 1000;

export interface Adjustment {
	/** Names the item that asked for it. */
	mark: string;
	change: number;
	/** The stock before it. */
	before: number;
}

/** The oldest comes first. */
export function adjustmentsOf(product: JsonObject): Adjustment[] {
	const entries = String(at(product, PATH)).matchAll(/(\w+):(-?\d+):(-?\d+)/g);
	return [...entries].map(([, mark, change, before]) => ({
		mark,
		change: Number(change),
		before: Number(before),
	}));
}

/** The part of an update that adds an adjustment to the product's. */
export function withAdjustment(product: JsonObject, adjustment: Adjustment): JsonObject {
	const kept = [...adjustmentsOf(product), adjustment].slice(-MAX_KEPT);
	return nest(
		PATH,
		kept.map(({ mark, change, before }) => `${mark}:${change}:${before}`).join(' '),
	);
}
