// Whether a full stop or a comma starts the decimals. `1.500` cannot say, so the rest of its column does.
import { textOf, type Cell } from '../../../../../records/sheets';
import type { Field } from './columnNames';
import { anyHasColumn, type Layout, type Line } from './Line';

type Sign = '.' | ',';

const PRICES: Field[] = ['price', 'salePrice', 'compareAtPrice', 'surcharge'];
const NUMBERS: Field[] = [...PRICES, 'discountValue', 'stock', 'newStock'];
const MAX_LENGTH = 60;
const DIGITS = /\d(?:[\d.,'’\s]*\d)?/;
const OF_EITHER_MEANING = /^[1-9]\d{0,2}[.,]\d{3}$/;

const other = (sign: Sign): Sign => (sign === '.' ? ',' : '.');

function digitsOf(cell: Cell | undefined): string {
	return typeof cell === 'string' && cell.length <= MAX_LENGTH
		? (DIGITS.exec(cell)?.[0] ?? '')
		: '';
}

/** The decimal sign that a number shows beyond doubt. */
function signShownBy(digits: string): Sign | undefined {
	const last = /[.,](?=\d+$)/.exec(digits)?.[0] as Sign | undefined;
	if (!last || OF_EITHER_MEANING.test(digits)) return undefined;
	if (digits.indexOf(last) === digits.lastIndexOf(last)) return last;
	return /^\d{1,3}(?:[.,]\d{3})+$/.test(digits) ? other(last) : undefined;
}

/** The notation of one sheet. */
export class Notation {
	private readonly shown = new Map(NUMBERS.map((field) => [field, new Set<Sign>()]));

	private hasCommaInPrice = false;

	/** How many more prices show their decimal sign than could be read either way. */
	private clearPrices = 0;

	constructor(lines: Line[], layouts: Layout[]) {
		for (const [field, signs] of this.shown) {
			if (!anyHasColumn(layouts, field)) continue;
			for (const line of lines) {
				const digits = digitsOf(line.cell(field));
				if (!/[.,]/.test(digits)) continue;
				const sign = signShownBy(digits);
				if (sign) signs.add(sign);
				if (!PRICES.includes(field)) continue;
				this.clearPrices += sign ? 1 : -1;
				this.hasCommaInPrice ||= !sign && digits.includes(',');
			}
		}
	}

	/**
	 * The cell's text with its number written as `1500` or `1.5`, if the sheet settles which is meant.
	 * `isInDoubt` says that it does not.
	 */
	settle(field: Field, cell: Cell): { text: string; isInDoubt: boolean; isInferred: boolean } {
		const [text, digits] = [textOf(cell), digitsOf(cell)];
		if (!OF_EITHER_MEANING.test(digits)) return { text, isInDoubt: false, isInferred: false };
		const written = digits.at(-4) as Sign;
		const sign = this.signOf(field, written);
		// Prices seldom have three decimals, so one mistyped `12,50` must not turn every `1,500` into 1.5.
		const isUnlikely = sign === written && PRICES.includes(field) && this.clearPrices <= 0;
		if (!sign || isUnlikely) return { text, isInDoubt: true, isInferred: false };
		const plain = digits.replace(written, sign === written ? '.' : '');
		// The fourth decimal keeps the next reader from having the same doubt.
		const settled = text.replace(digits, sign === written ? `${plain}0` : plain);
		return { text: settled, isInDoubt: false, isInferred: sign === written };
	}

	/** The column decides, then the sheet's other numbers. Without either, `1,500` is as Jamaicans write it. */
	private signOf(field: Field, written: Sign): Sign | undefined {
		const own = [...(this.shown.get(field) ?? [])];
		const signs = own.length ? own : [...this.shown.values()].flatMap((some) => [...some]);
		if (signs.length) return signs.every((sign) => sign === signs[0]) ? signs[0] : undefined;
		return written === ',' || (this.hasCommaInPrice && !PRICES.includes(field)) ? '.' : undefined;
	}
}
