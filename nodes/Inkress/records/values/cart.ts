// A cart as people, models and other shops write one.
import { InkressError } from '../InkressError';
import { isObject, objectsIn, parseJson, type JsonObject } from '../json';
import { hasUnreadOption, optionsIn, type LineOptions } from '../lineOptions';
import { readJson } from './json';
import { readCount, readId } from './numbers';
import { isBlank, refusal, refuse, REFUSE_DOUBTS, type Doubt } from './refusal';
import { plainText, readCode, readText } from './text';

const ADVICE =
	'Write the cart like [{"id": 42, "quantity": 1}]. You can use "sku" or "title" in place of "id".';
/** In lower case and without separators. An earlier name wins. */
const ID_KEYS = ['productid', 'id', 'variantid', 'product'];
const SKU_KEYS = ['sku', 'productsku', 'productretailerid'];
const TITLE_KEYS = ['title', 'producttitle', 'productname', 'name'];
/** Shopify's `current_quantity` is what is left after an order was edited. */
const QUANTITY_KEYS = ['currentquantity', 'quantity', 'qty', 'count', 'units'];
/** Keys that hold a line's options, and keys that are one option each. */
const OPTION_LIST_KEYS = [
	...['properties', 'attributes', 'selectedoptions', 'variation'],
	...['customattributes', 'optionswithvalues', 'itemdata'],
];
const OPTION_KEY = /^(?:size|colou?r|flavou?r|scent|style|material|variant|variation|option)$/i;
const KNOWN_KEYS = [
	...ID_KEYS,
	...SKU_KEYS,
	...TITLE_KEYS,
	...QUANTITY_KEYS,
	...OPTION_LIST_KEYS,
	'options',
];
/** Keys that describe the product, its price or the row. Any other may hold a buyer's choice. */
const NO_CHOICE = new RegExp(
	[
		'price|total|cost(?!ume)|amount|discount|tax|currency|stock(?!ing)|frozen$',
		'(?:^|image|img|photo|picture|thumbnail|product|page|item)url$',
		'^(?:description|teaser|category|image|permalink|slug|vendor|brand|barcode|tags|tagids)$',
		'^(?:status|public|unlimited|unitsremaining|unitssold|(?:created|inserted|updated)at)$',
		'^(?:row|line)(?:id|no|number)?$|^(?:index|uid|(?:order|cart|category|merchant)id)$',
	].join('|'),
);
const LIST_KEYS = ['products', 'items', 'lines', 'cart', 'lineitems', 'productitems'];
/** Keys that only the lines of WooCommerce, Shopify and WhatsApp have. A builder's own sheet may have `vendor`. */
const OTHER_SHOP_KEYS = [
	...['variationid', 'subtotaltax', 'parentname'],
	...['varianttitle', 'admingraphqlapiid', 'fulfillablequantity'],
	'productretailerid',
];
/** An unknown key like these may be meant as the quantity, so no version sells one in its place. */
const LIKE_QUANTITY = /amount|quant|qty|count$|^(?:n|no|num|number)$|pcs|pieces|many/;

/** Inkress's largest ID. Shopify's are larger, and Inkress's database may fail on a search for one. */
export const MAX_ID = 2 ** 31 - 1;

export type ProductName = { sku: string } | { title: string };

/** It has at least one of `id`, `sku` and `title`. */
export interface CartLine {
	id?: number;
	sku?: string;
	title?: string;
	/** The title without the variation, as WooCommerce gives it. */
	parentTitle?: string;
	quantity: number;
	options?: LineOptions;
	/** Its ID and title are those of another shop, and only its SKU is shared. */
	isFromOtherShop?: true;
	/** That shop's other keys. One is a choice only if the product asks for an option of its name. */
	otherKeys?: string[];
}

/** A line's values under any of some keys, blank ones included. */
type Finder = (keys: string[]) => unknown[];

export const plainKey = (key: string): string => key.toLowerCase().replace(/[^\p{L}\d]/gu, '');

function byPlainKey(object: JsonObject): Array<[string, unknown]> {
	return Object.entries(object).map(([key, value]) => [plainKey(key), value]);
}

const filled = (values: unknown[]): unknown[] => values.filter((value) => !isBlank(value));

/** An object, a list of names and values, or text such as "Size: L, Colour: Blue". */
function readOptions(value: unknown, doubt: Doubt): LineOptions {
	const given = (typeof value === 'string' && parseJson(value)) || value;
	const advice = 'Give each option its name, as in "Size: L, Colour: Blue".';
	if (hasUnreadOption(given))
		doubt(refusal('Options', value, 'has a choice that would be left out of the order', advice));
	if (isBlank(given) || isObject(given) || (Array.isArray(given) && given.every(isObject)))
		return optionsIn(given);
	const pairs = String(given)
		.split(/[,;\n](?=[^,;\n:=]+[:=])/)
		.map((part) => /^([^:=]+)[:=]([^]*)$/.exec(part));
	if (pairs.every((pair) => pair !== null))
		return optionsIn(pairs.map(([, name, chosen]) => ({ name, value: chosen })));
	doubt(refusal('Options', value, 'does not say which option is meant', advice));
	return {};
}

/** What the buyer chose in the other shop. A name that starts with _ is that shop's own note. */
function otherShopOptions(find: Finder): LineOptions {
	const chosen = find(['metadata']).flatMap((given) =>
		Object.entries(
			optionsIn(
				isObject(given) ? given : objectsIn(given).filter(({ key }) => !/^_/.test(String(key))),
			),
		),
	);
	const variant = filled(find(['varianttitle'])).filter((title) => title !== 'Default Title');
	return {
		...optionsIn({ Variant: variant }),
		...Object.fromEntries(chosen.filter(([name]) => !name.startsWith('_'))),
	};
}

/** WooCommerce's cart calls an option's name its `attribute`. */
function withNames(given: unknown): unknown {
	return isObject(given) ? given : objectsIn(given).map((one) => ({ name: one.attribute, ...one }));
}

/** The options that any line may have outside `options`. A name that starts with _ is a shop's own note. */
function optionsBeside(line: JsonObject, find: Finder): LineOptions {
	const listed = find(OPTION_LIST_KEYS)
		.map((given) => (typeof given === 'string' && parseJson(given)) || given)
		.flatMap((given) => Object.entries(optionsIn(withNames(given))))
		.filter(([name]) => !name.startsWith('_'))
		.map(([name, value]) => [name.replace(/^attribute_(?:pa_)?/, ''), value]);
	const single = Object.entries(line)
		.filter(([key, value]) => OPTION_KEY.test(key.trim()) && typeof value !== 'object')
		.map(([key, value]) => [key.trim().replace(/^./, (first) => first.toUpperCase()), value]);
	return optionsIn(Object.fromEntries([...single, ...listed]));
}

/** The keys whose values do not reach the order, and may be something that the buyer chose. */
function unreadKeys(line: JsonObject): string[] {
	const isRead = (key: string, value: unknown): boolean => {
		const plain = plainKey(key);
		if (OPTION_KEY.test(key.trim()) && typeof value !== 'object') return true;
		if (!OPTION_LIST_KEYS.includes(plain)) return KNOWN_KEYS.includes(plain);
		if (typeof value === 'string' && plain === 'properties') return true;
		const given = (typeof value === 'string' && parseJson(value)) || value;
		return [given].flat().every(isObject) && !hasUnreadOption(withNames(given));
	};
	const isEmpty = (value: unknown): boolean =>
		isBlank(isObject(value) ? Object.keys(value) : value) || value === false;
	return Object.entries(line)
		.filter(([key, value]) => !key.startsWith('_') && !isEmpty(value) && !isRead(key, value))
		.map(([key]) => key)
		.filter((key) => !NO_CHOICE.test(plainKey(key)));
}

export function choiceLeftOut(key: string): InkressError {
	return new InkressError(
		'invalid_value',
		`A cart line has "${key}", which would be left out of the order`,
		`If the customer chose it, move it into the line's "options", as in "options": {"${key}": "…"}. If not, take it out of the line.`,
	);
}

function readNames(find: Finder, isFromOtherShop: boolean): Omit<CartLine, 'quantity'> {
	const [[chosen], [sku], [title]] = [ID_KEYS, SKU_KEYS, TITLE_KEYS].map((keys) =>
		filled(find(keys)),
	);
	// The form's product is a resource locator.
	if (isObject(chosen) && chosen.mode === 'sku') return { sku: readCode(chosen.value, 'Product') };
	if (isObject(chosen) && chosen.mode === 'title')
		return { title: readText(chosen.value, 'Product') };

	const id = isObject(chosen) ? (chosen.value ?? chosen.id) : chosen;
	const beside = {
		...(plainText(sku) && { sku: plainText(sku) }),
		...(plainText(title) && { title: String(title).trim() }),
	};
	// Another shop's ID may be of any form, such as gid://shopify/Product/7.
	const isUsable = chosen !== undefined && !(isFromOtherShop && !/^\d{1,15}$/.test(String(id)));
	if (!isUsable && sku !== undefined) return { ...beside, sku: readCode(sku, 'SKU') };
	if (!isUsable && title !== undefined) return { title: readText(title, 'Title') };
	return { id: readId(id, 'Product'), ...beside };
}

/** Nothing for a quantity of 0, which is how a form says that a product is not wanted. */
function readLine(line: unknown, position: number, doubt: Doubt, laterDoubt: Doubt): CartLine[] {
	const entries = byPlainKey(isObject(line) ? line : { id: line });
	const find: Finder = (keys) =>
		keys.flatMap((key) => entries.filter(([name]) => name === key).map(([, value]) => value));
	const has = (keys: string[]): boolean => filled(find(keys)).length > 0;
	const fault = (reason: string): ReturnType<typeof refusal> =>
		refusal('Products', `line ${position}`, reason, ADVICE);
	const disagree = (keys: string[]): boolean => new Set(filled(find(keys)).map(String)).size > 1;

	const [given] = filled(find(QUANTITY_KEYS));
	if (given === undefined) {
		const unknown = entries
			.map(([name]) => name)
			.filter((name) => !KNOWN_KEYS.includes(name) && !OPTION_KEY.test(name));
		const likely = unknown.find((name) => LIKE_QUANTITY.test(name) && !name.includes('discount'));
		const noQuantity = fault(`has the unknown key "${likely ?? unknown[0]}" and no quantity`);
		if (likely) throw noQuantity;
		if (find(QUANTITY_KEYS).length) doubt(refusal('Quantity', given, '', 'Enter 1 or more.'));
		else if (unknown.length) doubt(noQuantity);
	}
	if (disagree(['quantity', 'qty'])) doubt(fault('has two different quantities'));
	const quantity = given === undefined ? 1 : readCount(given, 'Quantity', 0);
	if (quantity === 0) return [];

	// In a line that was read from an order, `id` is the line's own.
	const hasLineId = disagree(['id', 'productid', 'variantid']);
	const hasShopFormat =
		find(OTHER_SHOP_KEYS).length > 0 ||
		find(['variation']).some(Array.isArray) ||
		find(ID_KEYS).some((id) => String(id).startsWith('gid://'));
	const isFromOtherShop = hasShopFormat || (hasLineId && has(SKU_KEYS));
	if (hasLineId && !has(['productid']) && !isFromOtherShop) doubt(fault('has two different IDs'));
	if (isFromOtherShop && !has([...SKU_KEYS, ...TITLE_KEYS]))
		laterDoubt(fault("has another shop's ID, and no SKU or title"));
	const options = {
		...(isFromOtherShop && otherShopOptions(find)),
		...(isObject(line) && optionsBeside(line, find)),
		...readOptions(
			find(['properties']).find((given) => typeof given === 'string'),
			laterDoubt,
		),
		...readOptions(find(['options'])[0], laterDoubt),
	};
	const unread = (isObject(line) ? unreadKeys(line) : []).filter(
		(key) => !(isFromOtherShop && plainKey(key) === 'metadata'),
	);
	// A shop has its own place for choices, and adds other keys to its lines at any time.
	if (unread.length && !hasShopFormat) laterDoubt(choiceLeftOut(unread[0]));
	const parentTitle = plainText(find(['parentname'])[0]);
	return [
		{
			...readNames(find, isFromOtherShop),
			...(parentTitle && { parentTitle }),
			quantity,
			...(Object.keys(options).length > 0 && { options }),
			...(isFromOtherShop && { isFromOtherShop }),
			...(hasShopFormat && unread.length > 0 && { otherKeys: unread }),
		},
	];
}

/** `laterDoubt` takes what is refused only from version 1.2 on. */
export function readCart(value: unknown, doubt = REFUSE_DOUBTS, laterDoubt = doubt): CartLine[] {
	const parsed = readJson(value, 'Products', ADVICE);
	const inner =
		isObject(parsed) &&
		byPlainKey(parsed).find(([key, list]) => LIST_KEYS.includes(key) && Array.isArray(list));
	const lines = [inner ? inner[1] : (parsed ?? [])].flat();
	if (lines.length === 0)
		refuse('Products', value, 'is not a list of products', `Add at least one product. ${ADVICE}`);
	const wanted = lines.flatMap((line: unknown, at) => readLine(line, at + 1, doubt, laterDoubt));
	if (wanted.length === 0)
		refuse('Quantity', 0, 'leaves nothing to order', 'Enter 1 or more for at least one product.');
	return wanted;
}
