// Finds the currency that a list names outside its table: in a title, a note, a section's heading or the sheet's name.
import type { SheetRow } from '../../../../../records/sheets';
import { textIn } from './cells';
import type { Line } from './Line';
import { currenciesIn } from './prices';

/** A currency with a number, unless that is a year. */
const AMOUNT =
	/(?:[a-z]{0,3}[$€£]|\b[a-z]{3}) ?(?!20\d\d\b)\d[\d.,]*|\b(?!20\d\d\b)\d[\d.,]* ?[a-z]{3}\b/gi;
const ABOUT_OTHER_THINGS =
	/\b(?:accept\w*|pay\w*|exchange|conver\w+|also|request|welcome|ask|call|contact|delivery|shipping)\b/i;
const ABOUT_PRICES =
	/\b(?:prices?|priced|pricing|pricelist|list|amounts?|currency|quoted|all in)\b|^\W*in\b/i;
const ONLY_A_CURRENCY = /^\W*(?:\w{1,3}|euros?|\w+ dollars?)\W*$|\([\w$€£ ]{1,4}\)/i;

/** "All prices in USD" names one. "Free delivery over US$50", "We accept USD" and "Euro Trading" do not. */
function currenciesStatedIn(text: string): string[] {
	return text
		.slice(0, 300)
		.replace(AMOUNT, ' ')
		.split(/(?<=\w\w|\$)[.;,!] | [-–|] /)
		.filter((part) => !ABOUT_OTHER_THINGS.test(part))
		.flatMap((part) =>
			currenciesIn(part).filter(
				(name) =>
					name !== 'another currency' ||
					/[€£]/.test(part) ||
					ABOUT_PRICES.test(part) ||
					ONLY_A_CURRENCY.test(part),
			),
		);
}

function onlyCurrencyIn(texts: string[]): string | undefined {
	const [only, other] = new Set(texts.flatMap(currenciesStatedIn));
	return other === undefined ? only : undefined;
}

/** Within the table, a lone cell may be a product such as "USD gift card", so it has to speak of prices. */
function noteIn({ row }: Line): string {
	const text = textIn(row).slice(0, 300);
	return ABOUT_PRICES.test(text) || ONLY_A_CURRENCY.test(text) ? text : '';
}

/** What stands above or below all the products holds for the sheet, and a section's heading for its section. */
export function stateCurrencies(lines: Line[], above: SheetRow[], sheetName = ''): void {
	const isLone = lines.map(({ loneText }) => loneText !== undefined);
	const [first, last] = [isLone.indexOf(false), isLone.lastIndexOf(false)];
	const around = lines
		.filter((_, at) => at < first || at > last)
		.map(noteIn)
		.filter((note) => ABOUT_PRICES.test(note));
	const ofSheet = onlyCurrencyIn([sheetName, ...above.map(textIn), ...around]);
	let ofSection: string | undefined;
	lines.forEach((line, at) => {
		if (!isLone[at]) line.statedCurrency = ofSection ?? ofSheet;
		else ofSection = onlyCurrencyIn([noteIn(line)]) ?? (isLone[at - 1] ? ofSection : undefined);
	});
}
