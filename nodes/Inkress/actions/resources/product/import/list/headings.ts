// Says which fields a heading can stand for, by the table in columnNames.ts.
import {
	BULK,
	COLUMN_NAMES,
	CURRENT_PRICES,
	FORMER_PRICES,
	NEVER_A_PRICE,
	NEVER_STOCK,
	OTHER_SHEETS,
	PRICE_KINDS,
	USUAL_PRICES,
	type Field,
} from './columnNames';

/** Anything longer is a sentence, such as a note above the list. */
const MAX_LENGTH = 80;
const CURRENCY_WORDS = /\b(?:in )?(?:jmd|usd|(?:us|ja?)(?= ?\$))\b/g;
const BESIDE_COST = /\b(?:prices?|unit|each|per|our|case|value|to|us)\b|\//g;
const BRACKETED = /\([^)]*\)|\[[^\]]*\]/g;

export interface Meaning {
	field: Field;
	/** The line of its field's names. A lower one wins. */
	rank: number;
	/** It matched a name with a `*`. */
	isLoose: boolean;
	/** It speaks of a case, a dozen or the like. */
	isBulk: boolean;
	/** Which shop or place the column is about, if the heading says so. */
	location: string;
}

function wordsOf(text: string): string {
	return text
		.replaceAll('#', ' no ')
		.replace(/[?/]/g, ' $& ')
		.replace(/[^\p{L}?/*]+/gu, ' ')
		.trim();
}

const NAMES = Object.entries(COLUMN_NAMES).flatMap(([field, lines]) =>
	lines.flatMap((line, rank) =>
		line.split(', ').map((name) => ({ field: field as Field, rank, words: wordsOf(name) })),
	),
);
const joined = (words: string): string => words.replaceAll(' ', '');
const EXACT = new Map<string, typeof NAMES>();
for (const name of NAMES)
	EXACT.set(joined(name.words), [...(EXACT.get(joined(name.words)) ?? []), name]);

/** The longest first, so that "Summer Sale Price" is a sale price. */
const LOOSE = NAMES.filter(({ words }) => words.includes('*'))
	.sort(
		(a, b) => b.words.replaceAll('*', '').trim().length - a.words.replaceAll('*', '').trim().length,
	)
	.map((name) => ({ ...name, pattern: new RegExp(`^${name.words.replaceAll('*', '(.+)')}$`) }));

const anyOf = (words: string): RegExp => new RegExp(`\\b(?:${words.replaceAll(', ', '|')})\\b`);
const IN_BULK = anyOf(BULK);
const COST_WORDS = new RegExp(anyOf(NEVER_A_PRICE), 'g');
const NEVER: Partial<Record<Field, RegExp>> = {
	price: anyOf(NEVER_A_PRICE),
	salePrice: anyOf(NEVER_A_PRICE),
	stock: anyOf(NEVER_STOCK),
};

function simplified(heading: string): string {
	return heading
		.normalize('NFKD')
		.replace(/[\p{M}\p{Cf}*]/gu, '')
		.replace(/([a-z])([A-Z][a-z])/g, '$1 $2')
		.toLowerCase();
}

export function meaningsOf(heading: string): Meaning[] {
	if (heading.length > MAX_LENGTH) return [];
	const text = simplified(heading);
	// Square brackets hold a shop's name, which may well be "Old Harbour".
	const shop = /\[([^\]]*)\]/.exec(text)?.[1] ?? '';
	const said = /\b(?:cost|wholesale)\b/.test(shop) ? text : text.replace(`[${shop}]`, '');
	const bare = text.replace(BRACKETED, ' ');
	const words = wordsOf(bare.replace(CURRENCY_WORDS, ' ')) || wordsOf(bare);
	const key = joined(words);
	const exact = EXACT.get(key) ?? EXACT.get(key.replace(/[?/]+$/, ''));
	const loose = exact ? undefined : LOOSE.find(({ pattern }) => pattern.test(words));
	const location = loose?.pattern.exec(words)?.[1] ?? wordsOf(shop);

	return (exact ?? (loose ? [loose] : []))
		.filter(({ field }) => (field === 'stock' && loose) || !NEVER[field]?.test(wordsOf(said)))
		.map(({ field, rank }) => ({
			field,
			rank,
			isLoose: !exact,
			isBulk: IN_BULK.test(wordsOf(said)),
			location,
		}));
}

export function countHeadings(cells: string[]): number {
	return cells.filter((cell) => meaningsOf(cell).some(({ isLoose }) => !isLoose)).length;
}

/** Whether a heading is from the last line of the title's names, as "Description" is. */
export function isStandInTitle(heading = ''): boolean {
	const last = COLUMN_NAMES.title.length - 1;
	return meaningsOf(heading).some(({ field, rank }) => field === 'title' && rank === last);
}

/** Whether a heading is from the last line of the price's names: "Amount", which may also be a total or a count. */
export function isAmount(heading = ''): boolean {
	const last = COLUMN_NAMES.price.length - 1;
	return meaningsOf(heading).some(({ field, rank }) => field === 'price' && rank === last);
}

export function canMean(heading: string, ...fields: Field[]): boolean {
	return meaningsOf(heading).some(({ field }) => fields.includes(field));
}

export function isNameHeading(heading: string): boolean {
	return canMean(heading, 'sku', 'title');
}

/** Whether all of a cell is a heading that is never a price. "Unit cost" is one, and "At cost" is not. */
export function isCostHeading(cell: string): boolean {
	if (cell.length > MAX_LENGTH) return false;
	const words = wordsOf(simplified(cell).replace(CURRENCY_WORDS, ' '));
	const rest = words.replace(COST_WORDS, '');
	return rest !== words && !rest.replace(BESIDE_COST, '').trim();
}

export function isPriceHeading(heading: string): boolean {
	return canMean(heading, 'price');
}

/** Whether a cell says only which price is meant, as "Wholesale" or "US$" does. */
export function isPriceKind(cell: string): boolean {
	return cell.length <= MAX_LENGTH && PRICE_KINDS.split(', ').includes(wordsOf(simplified(cell)));
}

function isOneOf(names: string, heading: string): boolean {
	const text = simplified(heading.slice(0, MAX_LENGTH));
	if (text.match(BRACKETED)?.some((aside) => NEVER.price?.test(wordsOf(aside)))) return false;
	const bare = text.replace(BRACKETED, ' ');
	return names.split(', ').includes(wordsOf(bare.replace(CURRENCY_WORDS, ' ')));
}

export const isUsualPrice = (heading: string): boolean => isOneOf(USUAL_PRICES, heading);
export const isFormerPrice = (heading: string): boolean => isOneOf(FORMER_PRICES, heading);
export const isCurrentPrice = (heading: string): boolean => isOneOf(CURRENT_PRICES, heading);

/** A heading that has its own figure, as "Sale price (20% off)" does, says nothing of its cells. */
export const isInPercent = (heading: string): boolean => /(?<!\d ?)(?:%|percent)/i.test(heading);

export function isOtherSheet(name = ''): boolean {
	const words = wordsOf(simplified(name));
	return words === 'old' || words === 'sales' || anyOf(OTHER_SHEETS).test(words);
}
