// Tells apart rows that share a title and have no SKU, by their category, section or handle.
import { textOf } from '../../../../../records/sheets';
import type { Line } from './Line';
import { fitted, groupBy } from './variants';
import { isPlaceholder } from './words';

/** Read from the raw cell, since this runs for every row. */
function cellText(line: Line | undefined, field: 'sku' | 'category' | 'handle'): string {
	const column = line?.layout.columns[field]?.[0];
	return column === undefined ? '' : textOf(line?.row.cells[column]).trim();
}

/** `firstSection` is the heading of a section that begins above the first table. */
export function tellNamesakesApart(lines: Line[], firstSection = ''): void {
	const sections = new Map<Line, string>();
	let section = firstSection;
	for (const line of lines) {
		if (line.skipped) continue;
		if (line.loneText !== undefined) section = line.loneText;
		else if (line.title && !cellText(line, 'sku'))
			sections.set(line, section.endsWith(':') ? section.slice(0, -1) : section);
	}
	const unnamed = [...sections.keys()];
	const marks = [
		(line: Line): string => cellText(line, 'category') || cellText(line.head, 'category'),
		(line: Line): string => sections.get(line) ?? '',
		(line: Line): string => cellText(line, 'handle'),
	];
	for (const markOf of marks) {
		for (const group of groupBy(unnamed, ({ title = '' }) => title.toLowerCase())) {
			if (group.length === 1 || !group.map(markOf).every((mark) => mark && !isPlaceholder(mark)))
				continue;
			if (new Set(group.map((line) => markOf(line).toLowerCase())).size === 1) continue;
			for (const line of group) {
				const plain = String(line.title);
				line.title = fitted(plain, [markOf(line)]);
				line.titles = { plain, sized: line.title };
				line.formerTitle = plain;
			}
		}
	}
	// An earlier list may have had a namesake, and the product then has its mark in its title.
	for (const line of unnamed) {
		const mark = marks.find((markOf) => markOf(line))?.(line);
		if (mark) line.titles ??= { plain: String(line.title), sized: `${line.title} - ${mark}` };
	}
}
