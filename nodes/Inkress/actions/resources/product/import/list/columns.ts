// Decides which column of a table holds which field.
import { loosely } from '../../../../../records/Catalogue';
import { InkressError } from '../../../../../records/InkressError';
import { columnLetter, isFilled, textOf, type SheetRow } from '../../../../../records/sheets';
import { COLUMN_NAMES, type Field } from './columnNames';
import {
	canMean,
	isAmount,
	isCurrentPrice,
	isFormerPrice,
	isInPercent,
	isUsualPrice,
	meaningsOf,
	type Meaning,
} from './headings';
import { availabilityOf, rowTypeOf, statusOf, yesOrNo } from './words';

/** The fields whose column the builder can choose, by their labels under Columns. */
export const CHOOSABLE = {
	category: 'Category',
	currency: 'Currency',
	description: 'Description',
	image: 'Picture',
	price: 'Price',
	salePrice: 'Sale Price',
	sku: 'SKU',
	status: 'Status',
	stock: 'Stock',
	title: 'Title',
} satisfies Partial<Record<Field, string>>;

/** The builder's choices. Each is a heading, or a column's letter. */
export interface ColumnChoices {
	chosen: Partial<Record<Field, string>>;
	ignored: string[];
}

/** The columns of each field. Only options, sizes and prices by size have more than one. */
export type Columns = Partial<Record<Field, number[]>>;

interface Candidate extends Meaning {
	column: number;
}

const MAX_GAP = 10;
const isBareQuantity = (heading: string): boolean => /^(?:qty|quantity)\W*$/i.test(heading);
const FIELDS = Object.keys(COLUMN_NAMES) as Field[];
const mostly = (texts: string[], is: (text: string) => unknown): boolean =>
	texts.filter((text) => is(text) !== undefined && is(text) !== false).length * 2 >= texts.length;
const isCode = (text: string): boolean => /^(?=.*\d)[^\sa-z]+$/.test(text);
/** Line numbers start at 1, and may start again in each section or skip a few lines that were deleted. */
const isCounting = (texts: string[]): boolean => {
	const numbers = texts.filter((text) => /^\d+\.?$/.test(text));
	const follows = (text: string, at: number): boolean => {
		const step = Number(text) - Number(numbers[at - 1]);
		return !text.startsWith('0') && (Number(text) === 1 || (step >= 0 && step <= MAX_GAP));
	};
	return numbers.length > 0 && numbers.every(follows);
};
const isCost = (heading: string): boolean =>
	/\b(?:cost|purchase|buy(?:ing)?|wholesale)\b/i.test(heading);
const isMoney = (text: string): boolean =>
	/^(?:[a-z]{0,3} ?\$|jmd|usd)? ?\d[\d.,'’\s]{0,20}(?:jmd|usd|each|ea|e\+\d\d)?$/i.test(text);
const isMeasure = (text: string): boolean =>
	/^[\d.,/]{1,9} ?(?:[mk]?g|grams?|[mc]?l|lit(?:re|er)s?|(?:fl\.? ?)?oz|lbs?|gal|-?pack|pk)\.?$/i.test(
		text,
	);
/** Under a bare "Quantity", `500g` and `1 L` say how much is in the pack. */
const holdsPackSizes = (texts: string[], heading: string): boolean =>
	isBareQuantity(heading) && texts.length > 0 && mostly(texts, isMeasure);

/** For headings that mean different things in different lists, the filled cells decide. */
const FITS: Partial<
	Record<Field, (texts: string[], candidate: Candidate, heading: string) => boolean>
> = {
	// "Item No" may only number the lines, and those numbers shift when a line is added.
	sku: (texts, { rank }) => rank < 2 || !isCounting(texts),
	title: (texts) => !isCounting(texts),
	price: (texts, { isLoose }) => !isLoose || mostly(texts, (text) => /\d/.test(text)),
	// A bare "Sale" may only say yes or no.
	salePrice: (texts, { rank }) =>
		!rank ||
		!texts.length ||
		texts.some((text) => !/^[01](?:[.,]0+)?$/.test(text) && (isMoney(text) || /\d ?%/.test(text))),
	stock: (texts, _, heading) => !holdsPackSizes(texts, heading),
	size: (texts, _, heading) => !isBareQuantity(heading) || holdsPackSizes(texts, heading),
	inStock: (texts) => mostly(texts, (text) => availabilityOf(text) ?? yesOrNo(text) !== undefined),
	rowType: (texts) => texts.length > 0 && mostly(texts, rowTypeOf),
	status: (texts) => mostly(texts, statusOf),
};

/** The column that a choice names, if the table has it. */
export function findChosen(headings: string[], choice: string): number | undefined {
	const named = headings.findIndex((heading) => loosely(heading) === loosely(choice));
	if (named >= 0) return named;
	const letter = choice.replace(/^column /i, '').toUpperCase();
	const lettered = headings.findIndex((_, column) => columnLetter(column) === letter);
	return lettered >= 0 ? lettered : undefined;
}

/** Also each further column with the same heading, which would otherwise be read in its place. */
function findIgnored(headings: string[], ignored: string[]): Set<number | undefined> {
	const names = new Set(ignored.map(loosely));
	const named = [...headings.keys()].filter((column) => names.has(loosely(headings[column])));
	return new Set([...named, ...ignored.map((choice) => findChosen(headings, choice))]);
}

function describe(headings: string[], { column }: Candidate): string {
	return `"${headings[column]}" (column ${columnLetter(column)})`;
}

function refuseRivals(headings: string[], rivals: Candidate[]): never {
	const label = (CHOOSABLE as Partial<Record<Field, string>>)[rivals[0].field];
	const names = rivals.slice(0, 6).map((rival) => describe(headings, rival));
	throw new InkressError(
		'invalid_value',
		`More than one column could be ${label ? `the ${label === 'SKU' ? label : label.toLowerCase()}` : 'meant'}: ${names.join(' and ')}`,
		label
			? `Remove one of them from the list. Or, in the Inkress node, add the option 'Columns' and enter the right heading or letter under '${label}'.`
			: "Remove one of them from the list. Or, in the Inkress node, add the option 'Columns' and enter its heading under 'Ignore'.",
	);
}

function asPrice(column: number): Candidate {
	return { field: 'price', rank: 0, isLoose: false, isBulk: false, location: '', column };
}

function narrowed(all: Candidate[], keeps: (candidate: Candidate) => boolean): Candidate[] {
	const kept = all.filter(keeps);
	return kept.length ? kept : all;
}

/** Beside the price of a case, "Unit" may be the price of one piece, or the number of pieces. */
function withoutBulk(
	prices: Candidate[],
	units: Candidate[],
	textsOf: (candidate: Candidate) => string[],
): Candidate[] {
	if (!prices.some(({ isBulk }) => isBulk)) return prices;
	const singles = prices.filter((one) => !one.isBulk && textsOf(one).length);
	if (singles.length) return singles;
	const [unit] = units.filter((one) => textsOf(one).length && mostly(textsOf(one), isMoney));
	if (!unit) return prices;
	const rival = { ...prices[0], column: unit.column };
	return textsOf(unit).some((text) => /\$|[.,]\d/.test(text)) ? [rival] : [...prices, rival];
}

/** Under "Available" or "In stock", 1 and 0 may be counts, or yes and no. */
function withoutSwitches(
	stocks: Candidate[],
	headings: string[],
	textsOf: (candidate: Candidate) => string[],
): Candidate[] {
	const counts = stocks.filter((one) => {
		const isEither = canMean(headings[one.column], 'inStock');
		const texts = isEither && !one.location ? textsOf(one) : [];
		const isCount = (text: string): boolean => text !== '1' && text !== '0' && /\d/.test(text);
		return !texts.includes('1') || texts.some(isCount);
	});
	if (counts.length || !stocks.length) return counts;
	throw new InkressError(
		'invalid_value',
		`${describe(headings, stocks[0])} has no numbers but 1 and 0, which could be counts, or yes and no`,
		"If they mean yes and no, end the heading with a question mark. If they are counts, change it to Stock, or add the option 'Columns' in the Inkress node and enter its heading under 'Stock'.",
	);
}

/** A lone "Sale Price" is what the shop sells for if it stands beside a cost or a full price, and may be a discount otherwise. */
function settleLoneSalePrice(columns: Columns, headings: string[]): void {
	const [column] = columns.salePrice ?? [];
	if (column === undefined || columns.price || isInPercent(headings[column])) return;
	const isBesideFormer = isFormerPrice(headings[columns.compareAtPrice?.[0] ?? -1] ?? '');
	if (!isBesideFormer && !/^\W*(?:sale|now\b)/i.test(headings[column])) return;
	if (!columns.compareAtPrice && !headings.some(isCost))
		throw new InkressError(
			'invalid_value',
			`The only price in the list is "${headings[column]}", which could be the usual price or a reduced one`,
			"If it is the usual price, change its heading to Price. If it is a reduced one, change it to Discounted Price. Or choose the column under the Inkress node's option 'Columns'.",
		);
	columns.price = [column];
	delete columns.salePrice;
}

/** Beside a quantity or a cost, "Amount" may be their product. */
function checkAmount(columns: Columns, headings: string[]): void {
	const heading = headings[columns.price?.[0] ?? -1];
	if (isAmount(heading) && (columns.stock || headings.some(isCost)))
		throw new InkressError(
			'invalid_value',
			`"${heading}" could be the price of one piece, or the total of the row`,
			"If it is the price, change its heading to Price. Or, in the Inkress node, add the option 'Columns' and enter its heading under 'Price' or 'Ignore'.",
		);
}

/** `namesCurrency` says whether a heading names the currency that the builder chose. */
export function chooseColumns(
	headings: string[],
	rows: SheetRow[],
	{ chosen, ignored }: ColumnChoices,
	namesCurrency: (heading: string) => boolean,
): Columns {
	const columns: Columns = {};
	const taken = findIgnored(headings, ignored);
	const locations = new Set<string>();
	const meanings = headings.map(meaningsOf);
	const take = (field: Field, column: number): void => {
		(columns[field] ??= []).push(column);
		taken.add(column);
		for (const { location } of meanings[column]) if (location) locations.add(location);
	};
	for (const field of FIELDS) {
		const column = chosen[field] === undefined ? undefined : findChosen(headings, chosen[field]);
		if (column !== undefined) take(field, column);
	}

	const textsOf = ({ column }: Candidate): string[] =>
		rows.map(({ cells }) => textOf(cells[column])).filter(isFilled);
	const hasCells = ({ column }: Candidate): boolean =>
		rows.some(({ cells }) => isFilled(cells[column]));
	const all = meanings.flatMap((some, column) => some.map((meaning) => ({ ...meaning, column })));
	// "Item" holds codes only if it looks so, and another column can be the title.
	const isTitleInstead = (one: Candidate): boolean =>
		meanings[one.column].some(({ field }) => field === 'title') &&
		!(
			all.some(({ field, column }) => field === 'title' && column !== one.column) &&
			mostly(textsOf(one), isCode)
		);

	const units = headings.flatMap((heading, column): Candidate[] =>
		/^(?:unit|single|piece)(?: ?\(.*\))?$/i.test(heading) && !taken.has(column)
			? [asPrice(column)]
			: [],
	);

	for (const field of FIELDS.filter((name) => chosen[name] === undefined)) {
		let rivals = all.filter(
			(one) =>
				one.field === field &&
				!taken.has(one.column) &&
				!(field === 'sku' && isTitleInstead(one)) &&
				(FITS[field]?.(textsOf(one), one, headings[one.column]) ?? true),
		);
		if (field === 'price') {
			const named = narrowed(rivals, ({ column }) => !isAmount(headings[column]));
			rivals = withoutBulk(named, units, textsOf).filter(
				(one) => !isAmount(headings[one.column]) || mostly(textsOf(one), isMoney),
			);
		}
		if (field === 'salePrice' && columns.price?.some((at) => !meanings[at][0]?.isBulk))
			rivals = rivals.filter(({ isBulk }) => !isBulk);
		if (field === 'stock') rivals = withoutSwitches(rivals, headings, textsOf);
		if (field !== 'option' && field !== 'size') {
			rivals = narrowed(rivals, ({ location }) => locations.has(location));
			// An export's own price column stays the price, even if only a market's column is filled.
			rivals = narrowed(rivals, (one) => hasCells(one) || (field === 'price' && !one.rank));
			const best = Math.min(...rivals.map(({ rank }) => rank));
			rivals = rivals.filter(({ rank }) => rank === best);
			rivals = narrowed(rivals, ({ column }) => namesCurrency(headings[column]));
			if (field === 'image' || !rivals.some(hasCells)) rivals = rivals.slice(0, 1);
			if (rivals.length > 1) refuseRivals(headings, rivals);
		}
		// "Option1" comes before "Option2" in a title, wherever their columns stand.
		const numberOf = ({ column }: Candidate): number =>
			Number(/\d+/.exec(headings[column])?.[0] ?? 0);
		if (field === 'option') rivals.sort((a, b) => numberOf(a) - numberOf(b));
		for (const { column } of rivals) take(field, column);
	}
	if (columns.salePrice && !columns.price) {
		const free = [...headings.keys()].filter((column) => !taken.has(column));
		const [usual, former, current] = [isUsualPrice, isFormerPrice, isCurrentPrice].map((is) =>
			free
				.filter((column) => is(headings[column]))
				.map(asPrice)
				.filter((one) => mostly(textsOf(one), (text) => /\d/.test(text))),
		);
		const [full, rival] = usual.length || !former.length ? usual : [...former, ...current];
		if (rival) refuseRivals(headings, [full, rival]);
		if (full) take(usual.length ? 'price' : 'compareAtPrice', full.column);
	}
	if (chosen.salePrice === undefined) settleLoneSalePrice(columns, headings);
	if (chosen.price === undefined) checkAmount(columns, headings);
	return columns;
}
