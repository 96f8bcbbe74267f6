// Inkress's checkout has no variants, so each variant becomes a product with a title of its own,
// such as "Area rug - Wool". This finds the rows that belong together, and gives them those titles.
import { loosely } from '../../../../../records/Catalogue';
import { addToGroup } from '../../../../../records/groups';
import { digest } from '../../../../../records/json';
import { MAX_LENGTHS } from '../../rules';
import { oneLine, shortened } from './cells';
import { anyHasColumn, type Layout, type Line } from './Line';
import { isNoOption, rowTypeOf } from './words';

const HOLDS_VARIANTS = 'It only groups other products, which are imported from their own rows.';
const ONLY_A_PICTURE = 'It only adds a picture to a product.';
/** How much of a title its options may take, and how much of a long name's end is kept. */
const [MAX_OPTIONS_LENGTH, TAIL_LENGTH] = [60, 12];

const typeOf = (line: Line): string | undefined => rowTypeOf(line.cell('rowType'));

export function groupBy(lines: Line[], keyOf: (line: Line) => string): Line[][] {
	const groups = new Map<string, Line[]>();
	for (const line of lines) {
		const key = keyOf(line);
		if (key) addToGroup(groups, key, line);
	}
	return [...groups.values()];
}

/** Shopify, Loyverse and Wix repeat a handle, and give what the variants share in one of its rows. */
function joinByHandle(lines: Line[]): void {
	for (const group of groupBy(lines, (line) => line.text('handle'))) {
		const head = group.find((line) => line.cell('title') !== undefined) ?? group[0];
		if (typeOf(head) === 'product' && group.some((line) => typeOf(line) === 'variant'))
			head.skipped = HOLDS_VARIANTS;
		for (const line of group.filter((other) => other !== head)) {
			line.head = head;
			const isBare = !line.text('sku') && !line.text('price') && !line.texts('option').length;
			if (isBare && typeOf(line) !== 'variant') line.skipped ??= ONLY_A_PICTURE;
		}
	}
}

/** WooCommerce names a variant's parent by its SKU, or as `id:41`. */
function joinByParent(lines: Line[]): void {
	const children = lines.filter((line) => line.text('parent'));
	const byName = new Map<string, Line>();
	for (const line of children.length ? lines : [])
		byName.set(line.text('sku'), line).set(`id:${line.text('rowId')}`, line);
	for (const line of children) line.head = byName.get(line.text('parent'));
}

/** A list that was typed by hand names a product once, and gives further sizes in the rows below. */
function joinByPosition(lines: Line[]): void {
	let head: Line | undefined;
	for (const line of lines) {
		const hasOptions = (): boolean => line.texts('option').length + line.texts('size').length > 0;
		if (line.text('title') || line.head || line.text('handle') || !hasOptions()) head = line;
		else if (head?.text('title') && head.layout === line.layout) line.head = head;
	}
}

const nameOf = (line: Line): string => line.text('title') || (line.head?.text('title') ?? '');

function optionsOf(line: Line): string[] {
	const [type, options] = [typeOf(line), line.texts('option')];
	// Where rows have types, those of other products list their choices and are no variants.
	if (type === 'product' || (type === 'simple' && line.hasColumn('parent'))) return [];
	if (options.length === 1 && isNoOption(options[0])) return [];
	// WooCommerce's names mostly end in the options already.
	const said = loosely(nameOf(line))
		.split(/ - |, /)
		.slice(1);
	return options.filter((option) => !said.includes(loosely(option)));
}

export function fitted(name: string, options: string[]): string {
	const ending = options.length ? ` - ${oneLine(options.join(', '))}` : '';
	const whole = oneLine(name) + ending;
	if (whole.length <= MAX_LENGTHS.Title) return whole;
	const end = shortened(ending, MAX_OPTIONS_LENGTH, TAIL_LENGTH);
	return shortened(oneLine(name), MAX_LENGTHS.Title - end.length, TAIL_LENGTH) + end;
}

function giveTitles(lines: Line[]): void {
	const withOptions = lines.filter((line) => line.hasColumn('option'));
	const options = new Map(withOptions.map((line) => [line, optionsOf(line)]));
	const partsOf = (line: Line): string[] => options.get(line) ?? [];
	const wholeOf = (line: Line): string => loosely([nameOf(line), ...partsOf(line)].join('\0'));
	/** Adds to the options of the rows that `keyOf` cannot tell apart, where the additions differ. */
	const tellApart = (some: Line[], keyOf: typeof wholeOf, more: (line: Line) => string[]): void => {
		for (const group of groupBy(some, keyOf)) {
			if (group.length === 1 || new Set(group.map((line) => more(line).join())).size === 1)
				continue;
			for (const line of group) options.set(line, [...partsOf(line), ...more(line)]);
		}
	};
	const sized = lines.filter((line) => line.hasColumn('size'));
	for (const line of sized.filter((one) => one.texts('size').length))
		line.titles = {
			plain: fitted(nameOf(line), partsOf(line)),
			sized: fitted(nameOf(line), [...partsOf(line), ...line.texts('size')]),
		};
	tellApart(sized, wholeOf, (line) => line.texts('size'));

	const heads = new Set(lines.map(({ head }) => head));
	const variants = lines.filter((line) => line.head ?? heads.has(line));
	tellApart(variants, wholeOf, (line) => line.texts('sku'));

	const titleOf = (line: Line): string => fitted(nameOf(line), partsOf(line));
	for (const line of lines) line.title = titleOf(line);
	const long = lines.filter(({ title }) => title?.includes('…'));
	tellApart(long, titleOf, (line) => [digest(wholeOf(line)).slice(0, 4)]);
	for (const line of long) line.title = titleOf(line);
	for (const [line, parts] of options) {
		if (!parts.length) continue;
		const plain = line.titles?.plain;
		line.formerTitle = plain && plain !== line.title ? plain : fitted(nameOf(line), []);
	}
	for (const line of long.filter((one) => !nameOf(one).includes('…')))
		line.notes.push(
			`Its title was shortened to the ${MAX_LENGTHS.Title} characters that Inkress allows.`,
		);
}

export function foldVariants(lines: Line[], layouts: Layout[]): void {
	for (const line of lines.filter((one) => one.hasColumn('rowType'))) {
		// In a list that was typed by hand, "Media" or "Variable" may be the type of a product with a price.
		const type = line.text('price') && !line.hasColumn('parent') ? undefined : typeOf(line);
		if (type === 'holder') line.skipped = HOLDS_VARIANTS;
		if (type === 'picture') line.skipped = ONLY_A_PICTURE;
	}
	if (anyHasColumn(layouts, 'handle')) joinByHandle(lines);
	if (anyHasColumn(layouts, 'parent')) joinByParent(lines);
	if (anyHasColumn(layouts, 'option', 'size')) joinByPosition(lines);
	giveTitles(lines.filter((line) => !line.skipped && nameOf(line)));
}
