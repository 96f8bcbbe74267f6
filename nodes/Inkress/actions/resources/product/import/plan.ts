// Holds each row of the list against the catalogue: which product it is, and what that should become.
// Nothing is sent here, so that every row is checked before the first is written.
import { isArchived, loosely, skuOf, type Catalogue } from '../../../../records/Catalogue';
import { CURRENCIES, PRODUCT_STATUSES } from '../../../../records/codes';
import { InkressError } from '../../../../records/InkressError';
import { differingPaths, type JsonObject } from '../../../../records/json';
import { PRODUCT } from '../../../../records/shapes';
import { checkGroup, findProduct, PriceList, type Group, type Row } from '../PriceList';
import { checkBounds, currencyOf, inCurrency, salePriceOf } from '../rules';
import type { RowResult } from '../writeRow';
import type { Categories } from './Categories';
import { wasHiddenByImport } from './hiddenMark';
import type { Place } from './list/Line';
import { NO_PRODUCT, refusalOf, type Listing, type ListRow } from './list/readLine';
import { findFormerlyUnsized, withKnownSizes } from './sizes';

/** One row on its way. It ends with a `result`, a `refusal`, or a reason why it was `skipped`. */
export interface Step {
	source: ListRow;
	row?: Row;
	group?: Group;
	/** The product just before the row was written. */
	before?: JsonObject;
	result?: RowResult;
	refusal?: InkressError;
	skipped?: string;
}

export interface Shop {
	catalogue: Catalogue;
	categories: Categories;
	/** For prices that name none. */
	currency?: string;
}

export function describePlace({ row, sheet }: Place, hasSeveralSheets: boolean): string {
	return hasSeveralSheets && sheet ? `row ${row} of "${sheet}"` : `row ${row}`;
}

function stockValues({ stock }: Listing, product: JsonObject | undefined): JsonObject {
	if (typeof stock === 'number') return { units_remaining: stock };
	// "In stock" does not throw away a count that says the same.
	const isCounted = stock === 'in' && Number(product?.units_remaining) > 0;
	return stock === undefined || isCounted ? {} : { unlimited: true };
}

function statusOf(listing: Listing, product: JsonObject | undefined): number | undefined {
	const isRestored = listing.isArchived === false && product !== undefined && isArchived(product);
	const status = listing.isArchived ? 'archived' : (listing.status ?? (isRestored && 'published'));
	return status ? PRODUCT_STATUSES.codeOf(status) : undefined;
}

function withoutUndefined(values: JsonObject): JsonObject {
	const defined: JsonObject = {};
	for (const name in values) if (values[name] !== undefined) defined[name] = values[name];
	return defined;
}

function valuesFor(
	{ sku, title, hasStandInTitle, listing = {} }: ListRow,
	product: JsonObject | undefined,
	{ categories, currency: chosen }: Shop,
): JsonObject {
	const { price, sale, category } = listing;
	const comesBack = wasHiddenByImport(product);
	const values = withoutUndefined({
		title: product && sku && hasStandInTitle ? undefined : title,
		price,
		teaser: listing.teaser,
		image: listing.image,
		status: statusOf(listing, product),
		public: listing.isPublic ?? (comesBack || undefined),
		category_id:
			category &&
			categories.resolve(category, product && PRODUCT.columns.category_id.read(product)),
		...stockValues(listing, product),
		data: withoutUndefined({
			sku,
			description: listing.description,
			discounted_price: sale || (salePriceOf(product) ? sale : undefined),
			hidden_by_import: comesBack ? false : undefined,
		}),
	});
	checkBounds(values);
	const currency = listing.currency ?? chosen;
	if (!currency && product) return values;
	return inCurrency(values, CURRENCIES.codeOf(currency ?? currencyOf(product)), product);
}

function saysTheSame({ listing }: ListRow, other: ListRow): boolean {
	const said = withoutUndefined({ ...listing, sale: listing?.sale || undefined });
	return !differingPaths({ ...other.listing }, said).length;
}

/** A row without a SKU that has the title of a row with one would make a twin of that product. */
function skipRepeat(step: Step, namesake: ListRow, hasSeveralSheets: boolean): void {
	const place = describePlace(namesake, hasSeveralSheets);
	if (!saysTheSame(step.source, namesake))
		throw new InkressError(
			'invalid_value',
			`The row has no SKU, and the title of ${place} with other values`,
			'If it is another product, give it a SKU or a title of its own. Otherwise remove one of the rows.',
		);
	step.skipped = `It repeats ${place}.`;
}

/** Most prices that name no currency are meant in JMD, so one that is kept in another is pointed out. */
function noteKeptCurrency({ listing, notes }: ListRow, product: JsonObject | undefined): void {
	if (!product || listing?.price === undefined || listing.currency) return;
	if (listing.price !== Number(product.price) && currencyOf(product) !== 'JMD')
		notes.push(`The list names no currency, so the price stays in ${currencyOf(product)}.`);
}

export function planSteps(listed: ListRow[], shop: Shop): Step[] {
	const { catalogue } = shop;
	const rows = withKnownSizes(listed, catalogue);
	const formerlyUnsized = findFormerlyUnsized(rows, catalogue);
	const list = new PriceList();
	const hasSeveralSheets = rows.some(({ sheet }) => sheet !== rows[0].sheet);
	const listedSkus = new Set(
		rows.every(({ sku }) => sku)
			? []
			: rows.flatMap(({ sku, skipped }) => (sku && !skipped ? loosely(sku) : [])),
	);
	const isTitledOnly = ({ sku, listing, isLoneCell }: ListRow): boolean =>
		!sku && !!listing && !isLoneCell;
	const withSku = rows.some(isTitledOnly) ? rows.filter(({ sku, listing }) => sku && listing) : [];
	const namesakes = new Map(withSku.map((row) => [loosely(row.title), row]));
	/** A title alone means a product without a SKU first, and never one that another row names by its SKU. */
	const byTitle = (title: string): JsonObject | undefined =>
		catalogue.find({ title }, (product) => !skuOf(product) && !isArchived(product)) ??
		catalogue.find({ title }, (product) => !listedSkus.has(loosely(skuOf(product))));

	const plan = (step: Step): void => {
		const { sku, title = '' } = step.source;
		const row: Row = {
			place: describePlace(step.source, hasSeveralSheets),
			name: sku === undefined ? { title } : { sku },
			sku,
			title: step.source.title,
			values: {},
		};
		const product =
			formerlyUnsized.get(step.source) ??
			(sku === undefined ? byTitle(title) : findProduct(catalogue, row));
		if (step.source.isLoneCell && !product) return void (step.skipped = NO_PRODUCT);
		const namesake = isTitledOnly(step.source) && namesakes.get(loosely(title));
		// The product may be about to get the namesake's SKU.
		const isShared = (other: ListRow): boolean =>
			!catalogue.findAll({ sku: String(other.sku) }).length && saysTheSame(step.source, other);
		if (namesake && (!product || isShared(namesake)))
			return skipRepeat(step, namesake, hasSeveralSheets);
		if (!shop.currency) noteKeptCurrency(step.source, product);
		row.values = valuesFor(step.source, product, shop);
		step.row = row;
		step.group = list.add(row, product);
	};
	const steps = rows.map((source) => {
		const step: Step = { source, skipped: source.skipped, refusal: source.refusal };
		if (source.listing) step.refusal = refusalOf(() => plan(step));
		return step;
	});
	for (const step of steps) {
		const { group } = step;
		if (group) step.refusal = refusalOf(() => checkGroup(group));
	}
	return steps;
}
