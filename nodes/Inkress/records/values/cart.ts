// A cart as people and models write one.
import { isObject, type JsonObject } from '../json';
import { readJson } from './json';
import { readCount, readId } from './numbers';
import { isBlank, refusal, refuse, REFUSE_DOUBTS, type Doubt } from './refusal';
import { readCode, readText } from './text';

const ADVICE =
	'As JSON, write [{"id": 42, "quantity": 1}]. "sku" or "title" can stand in place of "id".';
/** In lower case and without separators. An earlier name wins. */
const ID_KEYS = ['productid', 'id', 'variantid', 'product'];
const SKU_KEYS = ['sku', 'productsku'];
const TITLE_KEYS = ['title', 'producttitle', 'productname', 'name'];
const QUANTITY_KEYS = ['quantity', 'qty', 'count', 'units'];
const KNOWN_KEYS = [...ID_KEYS, ...SKU_KEYS, ...TITLE_KEYS, ...QUANTITY_KEYS];
const LIST_KEYS = ['products', 'items', 'lines', 'cart'];

export type ProductName = { sku: string } | { title: string };
export type CartLine = ({ id: number } | ProductName) & { quantity: number };

function byPlainKey(object: JsonObject): Array<[string, unknown]> {
	return Object.entries(object).map(([key, value]) => [
		key.toLowerCase().replace(/[^a-z\d]/g, ''),
		value,
	]);
}

function readLine(line: unknown, position: number, doubt: Doubt): CartLine {
	const entries = byPlainKey(isObject(line) ? line : { id: line });
	const valuesOf = (keys: string[]): unknown[] =>
		keys.flatMap((key) => entries.filter(([name]) => name === key).map(([, value]) => value));
	const given = (keys: string[]): unknown[] => valuesOf(keys).filter((value) => !isBlank(value));
	const fault = (reason: string): ReturnType<typeof refusal> =>
		refusal('Products', `line ${position}`, reason, ADVICE);
	const disagree = (keys: string[]): boolean => new Set(given(keys).map(String)).size > 1;

	const quantities = valuesOf(QUANTITY_KEYS);
	const unknown = entries.find(([name]) => !KNOWN_KEYS.includes(name))?.[0];
	if (unknown !== undefined && quantities.length === 0)
		throw fault(`has the unknown key "${unknown}" and no quantity`);
	if (disagree(['quantity', 'qty'])) doubt(fault('has two different quantities'));
	// In a line that was read from an order, `id` is the line's own and `variant_id` the product's.
	if (!given(['productid']).length && disagree(['id', 'variantid']))
		doubt(fault('has two different IDs'));
	const quantity = quantities.length ? readCount(quantities[0], 'Quantity', 1) : 1;

	const [[chosen], [sku], [title]] = [ID_KEYS, SKU_KEYS, TITLE_KEYS].map(given);
	if (chosen === undefined && sku !== undefined) return { sku: readCode(sku, 'SKU'), quantity };
	if (chosen === undefined && title !== undefined)
		return { title: readText(title, 'Title'), quantity };
	if (!isObject(chosen)) return { id: readId(chosen, 'Product'), quantity };
	// The form's product is a resource locator.
	if (chosen.mode === 'sku') return { sku: readCode(chosen.value, 'Product'), quantity };
	if (chosen.mode === 'title') return { title: readText(chosen.value, 'Product'), quantity };
	return { id: readId(chosen.value ?? chosen.id, 'Product'), quantity };
}

export function readCart(value: unknown, doubt = REFUSE_DOUBTS): CartLine[] {
	const parsed = readJson(value, 'Products', ADVICE);
	const inner =
		isObject(parsed) &&
		byPlainKey(parsed).find(([key, list]) => LIST_KEYS.includes(key) && Array.isArray(list));
	const lines = [inner ? inner[1] : (parsed ?? [])].flat();
	if (lines.length === 0)
		refuse('Products', value, 'is not a list of products', `Add at least one product. ${ADVICE}`);
	return lines.map((line: unknown, index) => readLine(line, index + 1, doubt));
}
