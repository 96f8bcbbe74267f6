// Makes a product of each size, where a row has one price for each.
import { isFilled } from '../../../../../records/sheets';
import { Line, type Layout } from './Line';
import { sizeIn } from './sizeHeadings';
import { fitted } from './variants';
import { isPlaceholder } from './words';

interface Size {
	column: number;
	name: string;
	layout: Layout;
}

function sizesOf(layout: Layout): Size[] {
	const { price = [] } = layout.columns;
	if (price.length < 2) return [];
	return price.map((column) => ({
		column,
		name: sizeIn(layout.headings[column]) ?? '',
		layout: { ...layout, columns: { ...layout.columns, price: [column] } },
	}));
}

export function splitBySize(lines: Line[], layouts: Layout[]): Line[] {
	const byLayout = new Map(layouts.map((layout) => [layout, sizesOf(layout)]));
	if (![...byLayout.values()].flat().length) return lines;
	return lines.flatMap((line) => {
		const { cells } = line.row;
		const sizes = (byLayout.get(line.layout) ?? []).filter(
			({ column }) => isFilled(cells[column]) && !isPlaceholder(cells[column]),
		);
		if (line.skipped || !sizes.length) return line;
		return sizes.map(({ name, layout }) => {
			const sized = new Line(layout, line.row);
			sized.head = line.head;
			sized.statedCurrency = line.statedCurrency;
			sized.relabelled = line.relabelled;
			sized.title = line.title && fitted(line.title, [name]);
			sized.skuEnding = `-${name}`;
			sized.formerTitle = line.title;
			sized.isOneOfSizes = sizes.length > 1;
			sized.sharesStock = line.sharesStock || sizes.length > 1;
			sized.notes.push(...line.notes);
			return sized;
		});
	});
}
