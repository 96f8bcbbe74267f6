// Finds the one product that each cart line means, and adds up the lines that mean the same.
import { hasScope, requireScope } from '../../../api/connection';
import { listByIds } from '../../../api/orderParts';
import { PRODUCTS } from '../../../api/tables';
import type { Parameters } from '../../../parameters/form';
import {
	describeName,
	describeProduct,
	hasName,
	skuOf,
	type Catalogue,
} from '../../../records/Catalogue';
import { InkressError, orError } from '../../../records/InkressError';
import { at, objectsIn, type JsonObject } from '../../../records/json';
import { optionsKey, type LineOptions } from '../../../records/lineOptions';
import { MAX_ID, type CartLine, type Doubt, type ProductName } from '../../../records/values';
import { choiceLeftOut, plainKey } from '../../../records/values/cart';
import type { Run } from '../../runner/Operation';
import { readCatalogue } from '../product/readCatalogue';

/** A line that is ready to send. */
export interface SoldLine {
	id: number;
	quantity: number;
	options?: LineOptions;
	/** Missing if the node could not read it. Inkress then judges the ID. */
	product?: JsonObject;
}

const ADVICE =
	"Check the product's whole title or its SKU in Inkress, or with 'Product: Get Many', and use that in the cart.";

/** The name that decides, where a line has both. */
function nameOf({ sku, title }: CartLine): ProductName | undefined {
	if (sku !== undefined) return { sku };
	return title === undefined ? undefined : { title };
}

/** A variation that is no product of its own is its parent, with the rest of its title as an option. */
function withKnownTitle(line: CartLine, catalogue: Catalogue): CartLine {
	const { sku, title = '', parentTitle, options } = line;
	if (sku !== undefined || !parentTitle || catalogue.findAll({ title }).length) return line;
	const Variant = title.replace(parentTitle, '').replace(/^[\s–-]+/, '');
	return { ...line, title: parentTitle, options: options ?? (Variant ? { Variant } : undefined) };
}

function twoProducts(first: string, second: string): InkressError {
	return new InkressError(
		'invalid_value',
		`A cart line does not name one product: ${first}, but ${second}`,
		'Correct the line, or keep only one of its ID, its SKU and its title.',
	);
}

function naming(name: ProductName, product: JsonObject | undefined): string {
	return `its ${describeName(name)} is ${product ? describeProduct(product) : 'not in the catalogue'}`;
}

/** `byId` is the product that has the line's ID, if any. */
function productOf(
	line: CartLine,
	byId: JsonObject | undefined,
	catalogue: Catalogue,
	doubt: Doubt,
): JsonObject | undefined {
	const name = nameOf(line);
	if (!name) return byId;
	// Beside an ID of Inkress's, a name only has to agree, so it may be one that several products share.
	const lookUp = (): JsonObject | undefined =>
		byId && !line.isFromOtherShop ? catalogue.findAll(name)[0] : catalogue.find(name);
	const named = byId && hasName(byId, name) ? byId : lookUp();
	if (named && line.isFromOtherShop) return named;
	if (byId && byId.id !== named?.id) {
		const conflict = twoProducts(`its ID is ${describeProduct(byId)}`, naming(name, named));
		// A title, or a SKU that no product has, may be a mere label, which older versions pass over.
		if ('sku' in name && (named || (line.isFromOtherShop && skuOf(byId)))) throw conflict;
		doubt(conflict);
		return byId;
	}
	if (named && line.title !== undefined && !hasName(named, { title: line.title })) {
		const title = { title: line.title };
		let titled: JsonObject | undefined;
		// Several products may have the title, and any one shows the conflict.
		catalogue.find(title, (product) => !(titled ??= product));
		if (titled) doubt(twoProducts(naming(name, named), naming(title, titled)));
	}
	return named;
}

/** A key of another shop's line that is named like one of the product's options, and is not read as one. */
function strayChoice(line: CartLine, product: JsonObject | undefined): string | undefined {
	const chosen = Object.keys(line.options ?? {}).map(plainKey);
	const open = objectsIn(at(product, 'data.customer_inputs'))
		.map(({ name }) => plainKey(String(name)))
		.filter((name) => !chosen.includes(name));
	return line.otherKeys?.find((key) => open.includes(plainKey(key)));
}

/** Inkress checks stock line by line, so a product's lines become one. */
function addedUp(lines: SoldLine[]): SoldLine[] {
	const byChoice = new Map<string, SoldLine>();
	for (const line of lines) {
		const key = `${line.id} ${optionsKey(line.options)}`;
		const first = byChoice.get(key);
		byChoice.set(key, first ? { ...first, quantity: first.quantity + line.quantity } : line);
	}
	return [...byChoice.values()];
}

/** Call it while planning. The products of all items are then read together, by what it returns. */
export function cartResolver(
	lines: CartLine[],
	parameters: Parameters,
	run: Run,
): () => Promise<SoldLine[]> {
	const { client, once } = run;
	const doubt = parameters.doubtFrom(1.2);
	// Older versions sell by ID without reading products, so there a failed read must not stop them.
	const mustRead =
		parameters.version >= 1.2 || lines.some((line) => !line.id || line.isFromOtherShop);
	if (mustRead) requireScope(client.connection, PRODUCTS.readScope);
	const ids = once('cartIds', () => new Set<number>());
	// Another shop's ID counts only in older versions, where a workflow may have put Inkress's in its place.
	for (const { id, isFromOtherShop } of lines)
		if (id && id <= MAX_ID && !(isFromOtherShop && parameters.version >= 1.2)) ids.add(id);

	const readById = async (): Promise<Map<number, JsonObject>> => {
		const products = await listByIds(client, PRODUCTS, 'id', [...ids]);
		return new Map(products.map((product) => [Number(product.id), product]));
	};
	const read = async (): Promise<[Map<number, JsonObject>, Catalogue | undefined]> => {
		const byId = await once('cartProducts', readById);
		return [byId, lines.some(nameOf) ? await readCatalogue(run) : undefined];
	};

	return async () => {
		const found = hasScope(client.connection, PRODUCTS.readScope) && (await orError(read()));
		if (found instanceof InkressError && mustRead) throw found;
		const [byId, catalogue] = Array.isArray(found) ? found : [];
		const missing: string[] = [];
		const sold = lines.map((given): SoldLine => {
			const line = catalogue ? withKnownTitle(given, catalogue) : given;
			const own = byId?.get(Number(line.id));
			const product = catalogue ? productOf(line, own, catalogue, doubt) : own;
			const name = nameOf(line);
			if (catalogue && name && !product) missing.push(describeName(name));
			const stray = strayChoice(line, product);
			if (stray) doubt(choiceLeftOut(stray));
			const { quantity, options } = line;
			return { id: Number(product?.id ?? line.id), quantity, options, product };
		});
		if (missing.length === 0) return addedUp(sold);
		const message = `The catalogue has no product with the ${missing.join(', or the ')}`;
		throw new InkressError('not_found', message, ADVICE);
	};
}
