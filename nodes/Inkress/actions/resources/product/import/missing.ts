// The products that a list lacks, and hiding them.
import { isArchived, loosely, skuOf, type Catalogue } from '../../../../records/Catalogue';
import { InkressError } from '../../../../records/InkressError';
import type { JsonObject } from '../../../../records/json';
import { PRODUCT } from '../../../../records/shapes';
import { textOf, type SheetRow } from '../../../../records/sheets';
import type { List } from './list';
import { labelOf } from './list/sheetLines';
import { describePlace, type Step } from './plan';

function isInStore(product: JsonObject): boolean {
	return product.public === true && PRODUCT.columns.status.read(product) === 'published';
}

/** A row that was refused still shows that the merchant sells what it names. */
export function findMissing(catalogue: Catalogue, steps: Step[]): JsonObject[] {
	const listed = new Set<unknown>();
	for (const { source, group, refusal } of steps) {
		if (group?.product) listed.add(group.product.id);
		if (!refusal) continue;
		const { sku = '', title = '' } = source;
		const named = [catalogue.findAll({ sku }), catalogue.findAll({ title })];
		for (const { id } of [...named.flat(), ...catalogue.withOtherZeros(sku)]) listed.add(id);
	}
	return catalogue.products.filter((product) => !listed.has(product.id) && !isArchived(product));
}

/** A list that lacks most of the shop is far more often a part of it, or the wrong file. */
function checkHiding(catalogue: Catalogue, toHide: JsonObject[]): void {
	const inStore = catalogue.products.filter(isInStore).length;
	if (toHide.length * 2 <= inStore) return;
	throw new InkressError(
		'over_limit',
		`The list lacks ${toHide.length} of the ${inStore} products in the store, so it would hide most of the shop`,
		"Check that it is the whole list. To import only a part, set the Inkress node's option 'Missing Products' to 'Keep'.",
	);
}

/** Why the list may have the products after all. */
function doubtAbout(
	products: JsonObject[],
	{ rows, unread, unreadFile }: List,
): string | undefined {
	const unidentified = rows.find(({ isUnidentified }) => isUnidentified);
	if (unidentified)
		return `${describePlace(unidentified, true)} was refused and could be one of the missing products`;
	if (unreadFile) return `"${unreadFile}" was left out and could have the missing products`;

	// A variant's row has its title without the options.
	const namesOf = (one: JsonObject): unknown[] => [
		skuOf(one),
		one.title,
		String(one.title).split(' - ')[0],
	];
	const names = new Set(products.flatMap(namesOf).map(loosely));
	names.delete('');
	const namesOne = ({ cells }: SheetRow): boolean =>
		cells.some((cell) => names.has(loosely(textOf(cell))));
	for (const sheet of unread) {
		const row = sheet.rows.find(namesOne);
		if (row)
			return `${describePlace({ row: row.number, sheet: labelOf(sheet) }, true)} was left out and names one of the missing products`;
	}
	return undefined;
}

export function chooseToHide(
	catalogue: Catalogue,
	missing: JsonObject[],
	list: List,
): JsonObject[] {
	const toHide = missing.filter(isInStore);
	const doubt = toHide.length > 0 && doubtAbout(toHide, list);
	if (!doubt) checkHiding(catalogue, toHide);
	else
		list.notes.push(
			`No product was hidden, because ${doubt}. Correct or remove it, and import the list again.`,
		);
	return doubt ? [] : toHide;
}
