// Reads a row's price, its sale price and their currency.
import { CURRENCIES } from '../../../../../records/codes';
import { DAY_MS } from '../../../../../records/durations';
import { InkressError } from '../../../../../records/InkressError';
import { numberCell, textOf, type Cell } from '../../../../../records/sheets';
import { readAmount, readDate, readName, refuse } from '../../../../../records/values';
import type { Field } from './columnNames';
import { isFormerPrice, isInPercent } from './headings';
import type { Line } from './Line';
import type { Notation } from './Notation';
import { checkIsNumber, readScientific } from './numberCells';
import { rowTypeOf } from './words';

const PRICE_FIELDS = ['price', 'salePrice', 'compareAtPrice'] as const;
const PER_UNIT = /(?<=\d)\s?(?:each|ea\.?|(?:\/\s?|per )[a-z]{1,10}\.?|[.,][-–])$/i;
const PERCENT_OFF = /^(?:save |less |[-−–] ?)?(\d{1,3}(?:[.,]\d{1,9})?) ?%(?: ?off)?!?$/i;
const CURRENCY_MARKS: Array<[string, RegExp]> = [
	['USD', /(?<![a-z])(?:usd(?![a-z])|u\.?s\.? ?(?:\$|dollars?))|\$ ?us(?![a-z])|\(us\)/i],
	['JMD', /(?<![a-z])(?:jmd(?![a-z])|j[am]? ?\$|jamaican dollars?)|\$ ?ja?(?![a-z])/i],
	[
		'another currency',
		/[€£¥₹₦]|(?<![a-z])(?:(?:eur|euros?|gbp|cad|aud|ttd|bbd|xcd|kyd|mxn|cny|jpy|inr)(?![a-z])|(?:ca?|au?|tt|ec|bds|ci)\$)/i,
	],
];

export interface PriceContext {
	notation: Notation;
	/** The sale column looks like percentages without their sign. */
	hasBarePercentages: boolean;
	now: number;
	timezone: string;
}

export interface Prices {
	price?: number;
	/** 0 ends a sale. Nothing if the list does not speak of sales. */
	sale?: number;
	/** Nothing if the list names none. */
	currency?: string;
}

interface PriceCell {
	field: (typeof PRICE_FIELDS)[number];
	cell: Cell;
}

/** The currencies that a heading, a cell, a number format or a note names. */
export function currenciesIn(text: string): string[] {
	if (!/[^\d.,$ ]/.test(text)) return [];
	return CURRENCY_MARKS.filter(([, mark]) => mark.test(text)).map(([name]) => name);
}

/** The cells, their formats, their headings and the Currency column must all agree. */
function readCurrency(line: Line, cells: PriceCell[]): string | undefined {
	const { columns, currencies } = line.layout;
	const named: string[] = [];
	for (const { field, cell } of cells) {
		const mark = typeof cell === 'string' ? cell.slice(0, 60) : (cell.mark ?? '');
		named.push(...currenciesIn(mark), ...(currencies[columns[field]?.[0] ?? -1] ?? []));
	}
	const stated = line.inherited('currency');
	if (stated !== undefined && textOf(stated) !== '$')
		named.push(readName(textOf(stated), line.label('currency'), CURRENCIES));
	const currency = named.at(0) ?? line.statedCurrency;
	const rival = named.find((name) => name !== currency);
	if (rival === undefined && (!currency || CURRENCIES.names.includes(currency))) return currency;
	throw new InkressError(
		'invalid_value',
		rival
			? `The row gives its prices both in ${currency} and in ${rival}`
			: 'The price is in a currency other than JMD and USD',
		'Give the prices in JMD or in USD. Check that the heading and the cells name the same currency.',
	);
}

function readMoney(line: Line, field: Field, cell: Cell, notation: Notation): number {
	const label = line.label(field);
	checkIsNumber(cell, label);
	if (typeof cell === 'object') return readAmount(cell.number, label);
	if (/^\d{1,9}(?:\.\d\d?)?$/.test(cell)) return Number(cell);
	const scientific = readScientific(cell, label);
	if (scientific !== undefined) return readAmount(scientific, label);

	const { text, isInDoubt, isInferred } = notation.settle(field, cell);
	if (isInDoubt)
		refuse(
			label,
			cell,
			`could mean ${cell.replace(/\D/g, '')} or ${Number(/\d+[.,]\d+/.exec(cell)?.[0].replace(',', '.'))}`,
			'Write it with two decimals, such as 1500.00, or without a full stop or a comma.',
		);
	const plain = text
		.slice(0, 200)
		.replace(PER_UNIT, '')
		.replace(/^(\d+),(\d{3,})$/, '$1.$2');
	const amount = readAmount(plain, label, currenciesIn(plain)[0]);
	if (/\/|per /i.test(text)) line.notes.push(`"${cell}" was read as a price of ${amount}.`);
	if (isInferred)
		line.notes.push(`"${cell}" was read as ${amount}, to match the list's other decimals.`);
	return amount;
}

/** A sale is given as its price, or as the percentage that comes off the price. */
function readSale(
	line: Line,
	cell: Cell,
	price: number | undefined,
	context: PriceContext,
): number {
	const { notation, hasBarePercentages } = context;
	const [label, text] = [line.label('salePrice'), textOf(cell)];
	const percent = PERCENT_OFF.exec(text)?.[1].replace(',', '.');
	const number = percent ? Number(percent) : readMoney(line, 'salePrice', cell, notation);
	if (!number) return 0;
	const isBare = /^[\d.,]+$/.test(text) && !(typeof cell === 'object' && cell.mark);
	const doubt = isBare && doubtAbout(number, label, hasBarePercentages ? Infinity : price);
	if (doubt)
		refuse(
			label,
			text,
			doubt,
			'Write a percentage with its sign, such as 20%, and a price with its sign, such as $20.',
		);
	if (!percent && !(isBare && isInPercent(label))) {
		if (line.isOneOfSizes)
			refuse(label, text, 'stands for several sizes', 'Give each size a row of its own.');
		return number;
	}
	if (price === undefined)
		refuse(label, text, 'is a percentage, and the row has no price', 'Enter the usual price too.');
	const sale = Math.round(price * (100 - number)) / 100;
	if (sale <= 0) refuse(label, text, 'leaves nothing to pay', 'Lower the discount.');
	line.notes.push(`"${text}" under "${label}" was read as ${number}% off the price of ${price}.`);
	return sale;
}

/** A sheet node gives 20% as 0.2, and people leave the sign out. Few sales take three quarters off. */
function doubtAbout(number: number, label: string, price = 0): string | false {
	if (isInPercent(label))
		return number < 1 && `could mean ${number}% or ${numberCell(number * 100).text}%`;
	const most = Math.min(price / 4, /price/i.test(label) ? 1 : 100);
	return number < most && 'could be a price or a percentage';
}

/** A cheap product's 50 passes for a price by itself, but not among other rows' percentages. */
export function hasBarePercentages(lines: Line[]): boolean {
	const saleOf = (line: Line): number => Number(textOf(line.cell('salePrice')));
	const priceOf = (line: Line): number => Number(textOf(line.cell('price')).replace(/[^\d.]/g, ''));
	const sales = lines.filter(saleOf);
	const doubted = sales.filter((line) =>
		doubtAbout(saleOf(line), line.label('salePrice'), priceOf(line)),
	);
	return doubted.length > 0 && doubted.length * 2 >= sales.length;
}

/** Whether today is within the dates that the list gives for the sale. */
function isSaleOn(line: Line, { now, timezone }: PriceContext): boolean {
	const [starts, ends] = (['saleStarts', 'saleEnds'] as const).map((field) => {
		const text = line.text(field);
		if (!text) return undefined;
		const time = readDate(text.replace(/ (\d:)/, ' 0$1'), line.label(field), timezone);
		return field === 'saleEnds' && !text.includes(':') ? time + DAY_MS : time;
	});
	const isOn = now >= (starts ?? now) && now <= (ends ?? now);
	if (!isOn) line.notes.push('Its sale is over or has not begun, so the sale price was left out.');
	else if (ends)
		line.notes.push('Inkress does not end a sale by date. Import the list again then.');
	return isOn;
}

function discounted(line: Line, price: number, notation: Notation): number {
	const cell = line.inherited('discountValue');
	const value = cell === undefined ? 0 : readMoney(line, 'discountValue', cell, notation);
	const isPercent = /percent/i.test(textOf(line.inherited('discountMode')));
	const sale = Math.round((price - (isPercent ? (price * value) / 100 : value)) * 100) / 100;
	if (sale <= 0)
		refuse(line.label('discountValue'), value, 'leaves nothing to pay', 'Lower the discount.');
	return value ? sale : 0;
}

/** Wix gives the price in the product's row, and what each variant adds or takes off in its own. */
function surchargeOf(line: Line, notation: Notation): number {
	const cell = line.cell('surcharge');
	if (cell === undefined || rowTypeOf(line.cell('rowType')) !== 'variant') return 0;
	const size = readMoney(line, 'surcharge', textOf(cell).replace(/^[-+]/, ''), notation);
	return textOf(cell).startsWith('-') ? -size : size;
}

export function readPrices(line: Line, context: PriceContext): Prices {
	const cells: PriceCell[] = [];
	for (const field of PRICE_FIELDS) {
		const isShared = field === 'price' && line.hasColumn('surcharge');
		const cell = isShared ? line.inherited(field) : line.cell(field);
		if (cell !== undefined) cells.push({ field, cell });
	}
	const currency = cells.length ? readCurrency(line, cells) : undefined;
	const amounts: Partial<Record<Field, number>> = {};
	for (const { field, cell } of cells)
		amounts[field] =
			field === 'salePrice'
				? readSale(line, cell, amounts.price, context)
				: readMoney(line, field, cell, context.notation);

	// Under Was and Now, a product that is not reduced may have only the first.
	if (amounts.compareAtPrice && amounts.price === undefined) {
		const label = line.label('compareAtPrice');
		if (/\bwas\b/i.test(label) || isFormerPrice(label)) amounts.price = amounts.compareAtPrice;
	}

	const sale = amounts.salePrice && isSaleOn(line, context) ? amounts.salePrice : 0;
	if (amounts.price === undefined)
		return { sale: line.hasColumn('salePrice') ? sale : undefined, currency };
	const price = Math.round((amounts.price + surchargeOf(line, context.notation)) * 100) / 100;
	if (price <= 0)
		refuse(
			line.label('price'),
			price,
			'would give the product away',
			'Enter its price, or remove the row.',
		);

	const { compareAtPrice: full = 0 } = amounts;
	if (full > price) return { price: full, sale: sale && sale < price ? sale : price, currency };
	if (line.hasColumn('discountMode') && line.hasColumn('discountValue'))
		return { price, sale: sale || discounted(line, price, context.notation), currency };
	const speaksOfSales = line.hasColumn('salePrice') || line.hasColumn('compareAtPrice');
	return { price, sale: speaksOfSales ? (sale === price ? 0 : sale) : undefined, currency };
}
