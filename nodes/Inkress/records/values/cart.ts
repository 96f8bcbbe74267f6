// A cart as people and models write one.
import { at, isObject, type JsonObject } from '../json';
import { readJson } from './json';
import { readCount, readId } from './numbers';
import { refuse } from './refusal';

const ADVICE = 'As JSON, write [{"id": 42, "quantity": 1}].';
/** In lower case and without separators. An earlier name wins. */
const ID_KEYS = ['productid', 'variantid', 'product', 'id'];
const QUANTITY_KEYS = ['quantity', 'qty', 'count', 'units'];
const LIST_KEYS = ['products', 'items', 'lines', 'cart'];

export interface CartLine extends JsonObject {
	id: number;
	quantity: number;
}

function byPlainKey(object: JsonObject): Array<[string, unknown]> {
	return Object.entries(object).map(([key, value]) => [
		key.toLowerCase().replace(/[^a-z\d]/g, ''),
		value,
	]);
}

function readLine(line: unknown, position: number): CartLine {
	const entries = byPlainKey(isObject(line) ? line : { id: line });
	const valuesOf = (keys: string[]): unknown[] =>
		keys.flatMap((key) => entries.filter(([name]) => name === key).map(([, value]) => value));
	const quantities = new Set(
		valuesOf(QUANTITY_KEYS).map((value) => readCount(value, 'Quantity', 1)),
	);
	const unknown = entries.find(([name]) => ![...ID_KEYS, ...QUANTITY_KEYS].includes(name))?.[0];

	if (quantities.size > 1)
		refuse('Products', `line ${position}`, 'has two different quantities', ADVICE);
	if (unknown !== undefined && quantities.size === 0) {
		refuse(
			'Products',
			`line ${position}`,
			`has the unknown key "${unknown}" and no quantity`,
			ADVICE,
		);
	}
	const id = valuesOf(ID_KEYS).find((value) => value !== undefined && value !== null);
	// The form's product is a resource locator.
	return {
		id: readId(isObject(id) ? (at(id, 'value') ?? id.id) : id, 'Product'),
		quantity: [...quantities][0] ?? 1,
	};
}

export function readCart(value: unknown): CartLine[] {
	const parsed = readJson(value, 'Products', ADVICE);
	const inner =
		isObject(parsed) &&
		byPlainKey(parsed).find(([key, list]) => LIST_KEYS.includes(key) && Array.isArray(list));
	const lines = [inner ? inner[1] : (parsed ?? [])].flat();
	if (lines.length === 0)
		refuse('Products', value, 'is not a list of products', `Add at least one product. ${ADVICE}`);
	return lines.map((line: unknown, index) => readLine(line, index + 1));
}
